from __future__ import annotations

from pathlib import Path

import numpy as np

from ...errors import InputError
from ...files.run_records import RECORD_NAME, read_record
from ...landscape.grid import Floats, Mask
from ...layers.rasters import RasterSource
from ...monitor import Monitor
from ...preparation.suitability.statistics import auc
from ...report.contents import Chart, Series
from ...toolkit.declaration import Job, RasterOutput, Results
from ...toolkit.registry import find_tool
from ..common.footprints import totals
from ..common.predictions import counts_output, observations_on
from ..common.study import recall_model
from .regression import fit_poisson, presence_chances

_OVERDISPERSED = 1.5


def run(job: Job) -> Results:
    if (job["baseline"] is None) == (job["prediction"] is None):
        raise InputError("Give either a run (baseline) or a raster (prediction).")
    source = job["prediction"] or _counts_of(Path(job["baseline"]), job.monitor.part(0, 0.8))
    is_sum = job["site_value"] == "sum"
    survey, values = observations_on(job, source, "sum" if is_sum else "near")
    predicted = totals(survey.footprints, values)
    if not is_sum:
        predicted /= [footprint.mapped_cells(values) for footprint in survey.footprints]
    # Rounding errors in the shares of cells would otherwise break ties.
    predicted = predicted.astype(np.float32).astype(np.float64)
    present = survey.values > 0
    results = Results({"site_count": len(predicted), "sites_left_out": survey.left_out})
    if survey.are_counts:
        observed = survey.values
        fitted, residuals = _regress(predicted, observed, results, job.monitor)
    elif present.all() or not present.any():
        raise InputError(f"AUC needs presences and absences, but {survey.sites.name} has only one of them.")
    else:
        observed, fitted = present.astype(np.float64), presence_chances(predicted, present)
        residuals = observed - fitted
    columns = {"observed": observed, "predicted": predicted, "fitted": fitted, "residual": residuals}
    results.vectors["residuals"] = survey.sites.with_attributes(columns)
    results.charts[:0] = [_fit_chart(predicted, observed, fitted, survey.are_counts)]
    if present.any() and not present.all():
        results.numbers["auc"] = auc(predicted, present)
        results.charts.append(_roc_chart(predicted, present))
    return results


def _counts_of(path: Path, monitor: Monitor) -> RasterSource:
    path = path / RECORD_NAME if path.is_dir() else path
    record = read_record(path)
    name = counts_output(find_tool(record.tool))
    stored = path.with_name(name + RasterOutput.suffix)
    if stored.name in record.outputs and stored.exists():
        return stored
    monitor.note(f"This run's {stored.name} is not beside {path.name}, so the model is run again.")
    tool, values = recall_model(str(path), monitor)
    return tool.run(Job(values, monitor)).rasters[name]


def _regress(predicted: Floats, counts: Floats, results: Results, monitor: Monitor) -> tuple[Floats, Floats]:
    """Adds the regression to `results`, and returns the fitted counts and the residuals."""
    fit = fit_poisson(predicted, counts)
    results.numbers.update(
        intercept=fit.coefficients[0],
        intercept_se=fit.standard_errors[0],
        slope=fit.coefficients[1],
        slope_se=fit.standard_errors[1],
        slope_p=fit.p_values[1],
        explained_deviance=fit.explained_deviance,
        dispersion=fit.dispersion,
    )
    results.tables["coefficients"] = {
        "term": ["intercept", "slope"],
        "estimate": fit.coefficients,
        "standard_error": fit.standard_errors,
        "z": fit.coefficients / fit.standard_errors,
        "p": fit.p_values,
        "quasi_poisson_error": fit.quasi_errors,
    }
    points = Series("site", predicted, fit.residuals, kind="points")
    level = Series("no residual", [predicted.min(), predicted.max()], [0, 0], kind="dashed")
    caption = "A curve or a funnel shows where the regression fits badly."
    results.charts.append(
        Chart("Residuals by prediction", "Prediction", "Deviance residual", [points, level], False, caption)
    )
    if fit.dispersion > _OVERDISPERSED:
        monitor.warn(
            f"The counts vary {fit.dispersion:.1f} times as much as Poisson counts, so the standard errors "
            "and p are too small. Use the quasi-Poisson errors."
        )
    return fit.fitted, fit.residuals


def _fit_chart(predicted: Floats, observed: Floats, fitted: Floats, are_counts: bool) -> Chart:
    order = np.argsort(predicted)
    return Chart(
        "Observed against predicted",
        "Prediction",
        "Count" if are_counts else "Presence",
        [
            Series("site", predicted, observed, kind="points"),
            Series("Poisson fit" if are_counts else "logistic fit", predicted[order], fitted[order]),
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
