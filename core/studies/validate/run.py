from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...files.run_records import RECORD_NAME, file_of, read_record
from ...landscape.features import Features
from ...landscape.grid import Floats, Mask
from ...layers.rasters import RasterSource
from ...monitor import Monitor
from ...report.contents import Chart, Series
from ...toolkit.declaration import Job, RasterOutput, Results, Scene, Tool
from ...toolkit.recall import corrections_since, reasons
from ...toolkit.registry import find_tool
from ..common.footprints import totals
from ..common.observations import MappedObservations
from ..common.predictions import counted_per_animal, counts_output, observations_on
from ..common.study import recall_model
from ..common.yearly import as_matrix
from .by_year.run import run_by_year
from .inputs.habitat import habitat_at
from .regression import fit_poisson, fit_proportional, pearson_residuals, presence_chances
from .scores import crossed_glm
from .summaries import GLM, add_scores
from .verdict import auc_with_interval, honest_errors

_EQUAL = 0.005
_EMPTY = 1e-6
_FEWEST_FOR_A_RIVAL = 10
_LATEST = 9000
_CAVEAT = (
    "The errors allow for the sites' area, effort and visits, for extra variation and for clusters. They leave out "
    "any bias in where the sites were put, and in how easily animals are seen in each habitat."
)


def run(job: Job) -> Results:
    if (job["baseline"] is None) == (job["prediction"] is None):
        raise InputError("Give either a run (baseline) or a raster (prediction).")
    if job["match_years"]:
        return run_by_year(job)
    source = job["prediction"] or _counts_of(Path(job["baseline"]), job.monitor.part(0, 0.8))
    is_sum = job["site_value"] == "sum"
    survey, values = observations_on(job, source, "sum" if is_sum else "near")
    predicted = totals(survey.footprints, values)
    if not is_sum:
        predicted /= [footprint.mapped_cells(values) for footprint in survey.footprints]
    mapped = np.array([footprint.mapped_cells(values) for footprint in survey.footprints])
    density = _rounded(predicted / mapped * mapped.mean() if is_sum else predicted)
    exposure = survey.areas * (1 if survey.effort is None else survey.effort)
    visits, years = (
        np.ones(len(density)) if each is None else each for each in (survey.visits, survey.years)
    )
    sites = _Sites(
        density,
        # Reprojection leaves equal squares slightly unequal.
        exposure / exposure.mean() if np.ptp(exposure) > _EQUAL * exposure.mean() else np.ones(len(density)),
        visits,
        years,
        _places(survey.sites),
    )
    job.monitor.check()
    present = survey.values > 0
    results = Results({"site_count": len(predicted), "sites_left_out": survey.left_out}, caveat=_CAVEAT)
    has_both = present.any() and not present.all()
    chances = (
        presence_chances(density, present, sites.exposure * visits * years) if has_both else present * 1.0
    )
    if survey.are_counts:
        observed = survey.values
        fitted, residuals = _regress(sites, observed, results, job.monitor)
        job.monitor.check()
        _score(job, survey, predicted, sites, results)
    elif has_both:
        observed, fitted, residuals = present.astype(np.float64), chances, present - chances
    else:
        raise InputError(f"AUC needs presences and absences, but {survey.sites.name} has only one of them.")
    columns = {
        "observed": observed,
        "predicted": _rounded(predicted),
        "fitted": fitted,
        "residual": residuals,
    }
    job.monitor.check()
    results.scene = Scene(_backdrop(job))
    results.vectors["residuals"] = survey.sites.with_attributes(columns)
    scale = sites.exposure if survey.are_counts else 1
    results.charts[:0] = [_fit_chart(density, observed / scale, fitted / scale, survey.are_counts)]
    if has_both:
        value, low, high = auc_with_interval(
            density, present, sites.exposure * visits * years, chances, sites.places
        )
        results.numbers.update(auc=value, auc_low=low, auc_high=high)
        results.charts.append(_roc_chart(density, present))
        if not survey.are_counts and low <= 0.5:
            _warn_of_no_support(f"AUC {value:.2f}, from {low:.2f} to {high:.2f}", high < 0.5, job.monitor)
    return results


class _Sites(NamedTuple):
    predicted: Floats
    """For a site of mean size."""
    exposure: Floats
    """Area × effort, as a share of the mean."""
    visits: Floats
    years: Floats
    places: Floats


def _score(job: Job, survey: MappedObservations, predicted: Floats, sites: _Sites, results: Results) -> None:
    record = read_record(Path(job["baseline"])) if job["baseline"] else None
    tool = find_tool(record.tool) if record else None
    effort = (
        np.ones(len(predicted))
        if survey.effort is None
        else survey.effort / (job["standard_effort"] or survey.effort.mean())
    )
    expected = _rounded(predicted) * effort * counted_per_animal(job, tool) * job["detection_probability"]
    each_site, rivals = np.arange(len(predicted)), {}
    if len(predicted) >= _FEWEST_FOR_A_RIVAL and survey.grid and (maps := _habitat_maps(job, tool)):
        shares = as_matrix(survey.footprints, survey.grid)
        year = int(job["band"]) if (job["band"] or "").isdigit() else _LATEST
        habitat = habitat_at(
            *maps, shares, survey.grid, [year], record.parameters if record else {}, job.monitor
        )[:, 0]
        rivals[GLM] = sites.exposure * crossed_glm(habitat, survey.values, sites.exposure, each_site, 2)
    add_scores(results, survey.values, expected, rivals, each_site)


def _habitat_maps(job: Job, tool: Tool | None) -> tuple[list[RasterSource], list[int] | None] | None:
    """The run's input or output that says how good the land is, with its stated years, while it is still there."""
    if not (tool and tool.answer and tool.answer.habitat):
        return None
    path, name = Path(job["baseline"]), tool.answer.habitat
    given = read_record(path).parameters
    maps = given.get(name) or [str(path.with_name(name + RasterOutput.suffix))]
    return (list(maps), given.get(f"{name}_years")) if all(file_of(each).exists() for each in maps) else None


def _places(sites: Features) -> Floats:
    """To 10 cm, so that sites on a lattice keep their neighbours when they are reprojected."""
    corners = np.array([shape.bounds for shape in sites.geometries])
    middles = (corners[:, :2] + corners[:, 2:]) / 2
    return np.round(middles - middles[0], 1)


def _rounded(values: Floats) -> Floats:
    """Rounding errors in the shares of cells would otherwise break ties."""
    return values.astype(np.float32).astype(np.float64)


def _backdrop(job: Job) -> Mapping[str, Any] | None:
    return read_record(Path(job["baseline"])).parameters if job["baseline"] else None


def _counts_of(path: Path, monitor: Monitor) -> RasterSource:
    path = path / RECORD_NAME if path.is_dir() else path
    record = read_record(path)
    name = counts_output(find_tool(record.tool))
    stored = path.with_name(name + RasterOutput.suffix)
    if stored.name in record.outputs and stored.exists():
        if corrections := corrections_since(record):
            monitor.warn(
                f"{stored.name} was made before {record.tool} was corrected. Run it again (rerun), and validate "
                f"that. {reasons(corrections)}"
            )
        return stored
    monitor.note(f"This run's {stored.name} is not beside {path.name}, so the model is run again.")
    tool, values = recall_model(str(path), monitor)
    return tool.run(Job(values, monitor)).rasters[name]


def _regress(sites: _Sites, counts: Floats, results: Results, monitor: Monitor) -> tuple[Floats, Floats]:
    """Adds the regression to `results`, and returns the fitted counts and the residuals."""
    fit = fit_poisson(sites.predicted, counts, sites.exposure, sites.visits)
    errors = honest_errors(fit, sites.predicted, counts, sites.places)
    without_prediction = fit.fitted * np.exp(
        -fit.coefficients[1] * (sites.predicted - sites.predicted.mean())
    )
    fitted = fit_proportional(
        sites.predicted, counts, without_prediction if np.ptp(sites.visits) else sites.exposure
    )
    residuals = pearson_residuals(counts, fitted) * np.sqrt(sites.years)
    # A site that is predicted to be empty, and is, has no variation to judge.
    judged = int(np.count_nonzero(fitted > _EMPTY * fitted.mean()))
    dispersion = float((residuals**2).sum()) / max(judged - 2, 1)
    results.numbers.update(
        intercept=fit.coefficients[0],
        intercept_se=errors.standard_errors[0],
        slope=fit.coefficients[1],
        slope_se=errors.standard_errors[1],
        slope_p=errors.p_values[1],
        explained_deviance=fit.explained_deviance,
        dispersion=dispersion,
        independent_sites=len(counts) / errors.inflation,
    )
    results.tables["coefficients"] = {
        "term": ["intercept", "slope"],
        "estimate": fit.coefficients,
        "standard_error": errors.standard_errors,
        "z": fit.coefficients / errors.standard_errors,
        "p": errors.p_values,
        "quasi_poisson_error": fit.quasi_errors,
        "poisson_error": fit.standard_errors,
    }
    points = Series("site", sites.predicted, residuals, kind="points")
    level = Series("no residual", [sites.predicted.min(), sites.predicted.max()], [0, 0], kind="dashed")
    caption = (
        "A perfect map leaves a level band, mostly within ±2. A curve shows where it is too high or too low."
    )
    results.charts.append(
        Chart("Residuals by prediction", "Prediction", "Pearson residual", [points, level], False, caption)
    )
    if errors.is_overdispersed:
        monitor.note(
            "The counts vary more than Poisson counts around the regression, so its errors are robust ones."
        )
    if errors.inflation > 1:
        monitor.note(
            f"The residuals cluster, so the {len(counts):,} sites count as {len(counts) / errors.inflation:,.0f} "
            "independent ones."
        )
    is_clear = errors.p_values[1] < 0.05
    if not (is_clear and fit.coefficients[1] > 0):
        _warn_of_no_support(
            f"slope {fit.coefficients[1]:.3g}, p = {errors.p_values[1]:.2g}", is_clear, monitor
        )
    return fitted, residuals


def _warn_of_no_support(figures: str, is_reversed: bool, monitor: Monitor) -> None:
    monitor.warn(
        f"More was seen where less is predicted ({figures}). Check the band, and the model's habitat values."
        if is_reversed
        else f"The relation between prediction and survey is within chance ({figures}), so this survey does not "
        "support the map. Use more sites, farther apart, or check the model's habitat values."
    )


def _fit_chart(predicted: Floats, observed: Floats, fitted: Floats, are_counts: bool) -> Chart:
    order = np.argsort(predicted)
    return Chart(
        "Observed against predicted",
        "Prediction",
        "Count, for a site of mean size" if are_counts else "Presence",
        [
            Series("site", predicted, observed, kind="points"),
            Series("proportional fit" if are_counts else "logistic fit", predicted[order], fitted[order]),
        ],
        from_zero=False,
    )


def _roc_chart(predicted: Floats, present: Mask) -> Chart:
    _, levels = np.unique(-predicted, return_inverse=True)
    false, true = (
        np.append(0, np.cumsum(np.bincount(levels, weights=sites)) / sites.sum())
        for sites in (~present, present)
    )
    return Chart(
        "ROC curve",
        "Share of empty sites above the threshold",
        "Share of occupied sites above it",
        [Series("prediction", false, true), Series("chance", [0.0, 1.0], [0, 1], kind="dashed")],
        caption="AUC is the area under the curve.",
    )
