from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....errors import InputError
from ....landscape.grid import Floats
from ....layers.rasters import as_list
from ....report.contents import Chart, Series
from ....toolkit.declaration import Job, Results, Scene, Tool
from ...common.observations import Panel
from ...common.predictions import counted_per_animal, counts_output
from ...common.study import recall_model
from ...common.yearly import (
    EVERY_YEAR,
    YearlySurvey,
    names_patches,
    survey_of_map,
    survey_of_patches,
    tested_years,
)
from ..inputs.habitat import habitat_at
from ..scores import FLOOR, crossed_glm, habitat_glm, no_change
from ..summaries import GLM, NO_CHANGE, add_scores

_FEWEST_SITES = 5


class _Matched(NamedTuple):
    survey: YearlySurvey
    tested: Panel
    animals: Floats
    """Sites × tested years."""
    habitat: Floats | None = None
    """Sites × all years."""
    tool: Tool | None = None
    scene: Scene = Scene()


def run_by_year(job: Job) -> Results:
    matched = _match(job)
    survey, tested = matched.survey, matched.tested
    if not survey.are_counts:
        raise InputError(
            "Matching years needs counts (count_fields). For presences, choose a year with band, from_year and to_year."
        )
    known = np.isfinite(tested.counts)
    sites, years = np.nonzero(known)
    counts, effort = tested.counts[known], tested.effort[known]
    predicted = (
        (matched.animals[known] * counted_per_animal(job, matched.tool)).astype(np.float32)
        * job["detection_probability"]
        * effort
    )
    rivals = {name: values * effort for name, values in _rivals(job, matched).items()}
    results = Results(
        {
            "site_count": len(np.unique(sites)),
            "sites_left_out": survey.left_out,
            "dispersion": np.mean((counts - predicted) ** 2 / np.maximum(predicted, FLOOR)),
        },
        facts={"years": tested.years, "counts": len(counts)},
        scene=matched.scene,
        caveat="The comparison with the rivals treats sites as independent, and holds however their counts "
        "vary. It is a fair test only on counts that the model was not fitted to.",
    )
    add_scores(results, counts, predicted, rivals, sites)
    columns = {
        "observed": counts,
        "predicted": predicted,
        **{name.lower().replace(" ", "_"): values for name, values in rivals.items()},
    }
    names = survey.sites.column(job["site_field"]) if job["site_field"] else survey.sites.positions
    results.tables["site_years"] = {
        "site": [names[site] for site in sites.tolist()],
        "year": tested.years[years],
        **columns,
    }
    lines = {"counted": counts, "the model": predicted, **rivals}
    means = [
        Series(
            name,
            tested.years,
            np.bincount(years, values) / np.bincount(years),
            kind="points" if name == "counted" else "line",
        )
        for name, values in lines.items()
    ]
    results.charts.append(Chart("Counts by year", "Year", "Mean of the sites surveyed", means))
    if all(shape is not None for shape in survey.sites.geometries):
        surveyed = np.unique(sites)
        seen, expected = (
            np.bincount(sites, values)[surveyed] / np.bincount(sites)[surveyed]
            for values in (counts, predicted)
        )
        results.vectors["residuals"] = survey.sites.select(surveyed.tolist()).with_attributes(
            {
                "observed": seen,
                "predicted": expected,
                "residual": (seen - expected) / np.sqrt(np.maximum(expected, FLOOR)),
            }
        )
    return results


def _match(job: Job) -> _Matched:
    if job["prediction"]:
        survey, raster = survey_of_map(job, job["prediction"])
        tested = tested_years(job, survey.panel, [int(name) for name in raster.band_names])
        return _Matched(survey, tested, survey.on_map(raster, tested.years.tolist()))
    tool, values = recall_model(str(Path(job["baseline"])), job.monitor)
    name, answer = counts_output(tool), tool.answer
    if "map_interval" not in values or answer is None:
        raise InputError(f"A run of {tool.id} has no map for each year. Leave out match_years.")
    on_patches = bool(answer.on_patches) and names_patches(job, values)
    job.monitor.note("The run is repeated with its own seed, to have every year of it.")
    results = tool.run(
        Job({**values, **({} if on_patches else EVERY_YEAR)}, job.monitor.part(0, 0.8), in_study=True)
    )
    if on_patches:
        table = results.tables[answer.on_patches]
        survey = survey_of_patches(job, table)
        tested = tested_years(job, survey.panel, np.unique(table["year"]).tolist())
        room = np.log(np.maximum(survey.on_patches(table, "capacity", [table["year"][0]]), 0.5))
        animals = survey.on_patches(table, "abundance", tested.years.tolist())
        return _Matched(
            survey, tested, animals, room.repeat(len(survey.panel.years), axis=1), tool, Scene(values)
        )
    survey, raster = survey_of_map(job, results.rasters[name])
    tested = tested_years(job, survey.panel, [int(band) for band in raster.band_names])
    habitat = None
    if sources := values.get(answer.habitat):
        stated = values.get(f"{answer.habitat}_years")
        habitat = habitat_at(
            as_list(sources),
            stated,
            survey.shares,
            raster.grid,
            survey.panel.years.tolist(),
            values,
            job.monitor,
        )
    return _Matched(
        survey, tested, survey.on_map(raster, tested.years.tolist()), habitat, tool, Scene(values)
    )


def _rivals(job: Job, matched: _Matched) -> dict[str, Floats]:
    """At unit effort, for each count that is tested."""
    panel, tested, habitat = matched.survey.panel, matched.tested, matched.habitat
    known, earlier = np.isfinite(tested.counts), panel.years < (job["from_year"] or -np.inf)
    past, sites, rivals = panel.select(years=earlier), np.nonzero(known)[0], {}
    learnt = np.isfinite(past.counts)
    if learnt.any():
        rivals[NO_CHANGE] = no_change(past.years, past.counts / past.effort)[sites]
    else:
        job.monitor.note("The rival of no change needs counts from before from_year, and there are none.")
    if habitat is None or len(np.unique(sites)) < _FEWEST_SITES:
        return rivals
    wanted, degree = habitat[:, np.isin(panel.years, tested.years)][known], 2 if matched.survey.grid else 1
    if learnt.any():
        rivals[GLM] = habitat_glm(
            habitat[:, earlier][learnt], past.counts[learnt], past.effort[learnt], wanted, degree
        )
    else:
        rivals[GLM] = crossed_glm(wanted, tested.counts[known], tested.effort[known], sites, degree)
    return rivals
