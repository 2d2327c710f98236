from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...landscape.grid import Raster
from ...layers.study_area import StudyArea
from ...parameters import FileInput
from ...toolkit.declaration import QUALIFIERS, Headline, Job, RasterOutput, Results
from ..common.changes import read_change
from ..common.differences import difference
from ..common.study import Study, open_study, recall_model
from ..common.trials import Trial

_SHARED = ("seed", "replicates", "workers")


def run(job: Job) -> Results:
    with open_study(job) as study:
        measure, scenario = study.headline(job["measure"]), _scenario(job, study)
        fixed = study.fix_open_ends([scenario], job.monitor.part(0, 0.3))
        parameters = {
            name: fixed.get(name) if value is None else value for name, value in scenario.parameters.items()
        }
        trials = [
            replace(trial, keep_map=study.answer.map)
            for trial in (Trial(), replace(scenario, parameters=parameters))
        ]
        before, after = study.run(trials, job.monitor.part(0.3, 1))
    headlines = [
        item
        for item in study.tool.outputs_of(Headline)
        if item is measure or not item.name.endswith(QUALIFIERS)
    ]
    found = {
        item: difference(before.numbers.get(item.name, np.nan), after.numbers.get(item.name, np.nan))
        for item in headlines
    }
    main = found[measure]
    fields = ("baseline", "scenario", "change", "low", "high", "margin", "unpaired_margin")
    return Results(
        numbers={
            "difference": main.change,
            "difference_low": main.low,
            "difference_high": main.high,
            "baseline_value": main.baseline,
            "scenario_value": main.scenario,
        },
        rasters={"difference_map": _map_difference(before.map, after.map, study, job)}
        if before.map and after.map
        else {},
        units={
            **dict.fromkeys(("difference", "baseline_value", "scenario_value"), measure.in_words),
            "difference_map": "".join(
                item.in_words for item in study.tool.outputs if item.name == study.answer.map
            ),
        },
        tables={
            "differences": {
                "number": [item.name for item in found],
                **{name: [getattr(each, name) for each in found.values()] for name in fields},
            }
        },
    )


def _scenario(job: Job, study: Study) -> Trial:
    parameters: dict[str, Any] = {}
    if job["scenario"] is not None:
        tool, recorded = recall_model(job["scenario"], job.monitor)
        if tool is not study.tool:
            raise InputError(
                f"The baseline is a run of {study.tool.id} and the scenario one of {tool.id}. They must be "
                "of one model."
            )
        parameters = {name: value for name, value in recorded.items() if name not in _SHARED}
    files = {item.name for item in study.tool.parameters if isinstance(item, FileInput)}
    for setting in job["parameters"] or ():
        name, equals, value = (part.strip() for part in setting.partition("="))
        name = name.lower().replace("-", "_")
        if not equals or name in (*files, *_SHARED):
            raise InputError(
                f"{setting} is no change of a parameter. Write name=value. For other input files, give a "
                "second run (scenario)."
            )
        parameters[name] = value
    values = study.tool.accept({**study.values, **parameters})
    layers = (("polygons", "polygon"), ("lines", "line"))
    changes = [
        read_change(job, layer, f"{kind}_", kind, study.tool, values)[0]
        for layer, kind in layers
        if job[layer] is not None
    ]
    if not parameters and not changes:
        job.monitor.warn("Nothing was changed, so the scenario is the baseline.")
    return Trial(parameters, tuple(changes))


def _map_difference(before: Raster, after: Raster, study: Study, job: Job) -> Raster:
    output = next(item for item in study.tool.outputs_of(RasterOutput) if item.name == study.answer.map)
    if output.temporal:
        before, after = (
            Raster(raster.bands[-1], raster.grid, before.band_names[-1:]) for raster in (before, after)
        )
    if before.band_names != after.band_names:
        raise InputError(
            f"The baseline maps {', '.join(before.band_names)} and the scenario "
            f"{', '.join(after.band_names)}. They must be the same."
        )
    counted = output.name == study.answer.counts
    grid = before.grid.grown_to(after.grid.bounds) if before.grid.crs == after.grid.crs else before.grid
    area = StudyArea(grid, job.monitor)
    first, second = (
        np.array(list(area.bands(raster, "sum" if counted else "bilinear"))) for raster in (before, after)
    )
    # Where only one side has a map, the other has no animals.
    change = np.nan_to_num(second) - np.nan_to_num(first)
    return Raster(np.where(np.isnan(first) & np.isnan(second), np.nan, change), grid, before.band_names)
