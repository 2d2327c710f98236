from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...ensembles.differences import Difference, difference
from ...errors import InputError
from ...landscape.grid import Raster
from ...monitor import Monitor
from ...parameters import FileInput
from ...report.words import listed, plain
from ...toolkit.declaration import PRESET_VALUES, QUALIFIERS, Headline, Job, Results
from ...toolkit.intervention_parameters import INTERVENTIONS
from ..common.changes import read_change, read_plan
from ..common.effects import caveat, drawn_effect, name_the_trap
from ..common.study import Study, open_study, recall_model
from ..common.trials import Trial
from .summaries import difference_maps, scene_of

_SHARED = ("seed", "replicates", "workers", "scheduler")


def run(job: Job) -> Results:
    with open_study(job) as study:
        measure, scenario = study.headline(job["measure"]), _scenario(job, study)
        fixed = study.fix_open_ends([scenario], job.monitor.part(0, 0.3))
        parameters = {
            name: fixed.get(name) if value is None else value for name, value in scenario.parameters.items()
        }
        trials = [
            replace(trial, keep_map=study.answer.map, in_batches=True)
            for trial in (Trial(), replace(scenario, parameters=parameters))
        ]
        before, after = study.run(trials, job.monitor.part(0.3, 1))
        changed = study.is_changed(trials[1])
    headlines = [
        item
        for item in study.tool.outputs_of(Headline)
        if item is measure or not item.name.endswith(QUALIFIERS)
    ]
    found = {
        item: difference(
            before.numbers.get(item.name, np.nan),
            after.numbers.get(item.name, np.nan),
            changed and item.name not in fixed and not study.is_exact,
        )
        for item in headlines
    }
    main, maps = found[measure], difference_maps(before, after, study, job.monitor)
    if changed and not study.is_exact:
        _warn_of_chance(main, maps, study.values["replicates"], job.monitor)
    if not scenario.parameters:
        name_the_trap(study, measure.name, scenario.changes, [main], job.monitor)
    drawn = (
        drawn_effect(*(side.numbers.get(measure.name, np.nan) for side in (before, after)))
        if study.draws_scores
        else ()
    )
    fields = ("baseline", "scenario", "change", "low", "high", "margin", "unpaired_margin")
    return Results(
        numbers={
            "difference": main.change,
            "difference_low": main.low,
            "difference_high": main.high,
            "baseline_value": main.baseline,
            "scenario_value": main.scenario,
            **dict(zip(("drawn_difference", "drawn_difference_low", "drawn_difference_high"), drawn)),
        },
        rasters=maps,
        caveat=caveat(study),
        scene=scene_of(before, after, maps, scenario.changes, study),
        facts={
            "effect": main,
            "is_exact": study.is_exact,
            "measure": study.in_words(measure),
            "plan": _plan(job, scenario),
            "replicates": study.values["replicates"],
        },
        units={
            **dict.fromkeys(
                ("difference", "drawn_difference", "baseline_value", "scenario_value"), measure.in_words
            ),
            **dict.fromkeys(
                maps, "".join(item.in_words for item in study.tool.outputs if item.name == study.answer.map)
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
        if job["expected"] and study.answer.without_chance:
            parameters.pop(study.answer.without_chance[0])
        if job["draw_scores"]:
            parameters.pop(study.answer.draws or "")
    files = {item.name for item in study.tool.parameters if isinstance(item, FileInput)}
    for setting in job["parameters"] or ():
        name, equals, value = (part.strip() for part in setting.partition("="))
        name = name.lower().replace("-", "_")
        if not equals or name in (*files, *_SHARED, PRESET_VALUES, "species"):
            raise InputError(
                f"{setting} is no change of a parameter. Write name=value. For other input files or "
                "another species, give a "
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
    changes += [
        read_plan(job, role, role, study.tool, values)[0] for role in INTERVENTIONS if job[role] is not None
    ]
    if not parameters and not changes:
        job.monitor.warn("Nothing was changed, so the scenario is the baseline.")
    return Trial(parameters, tuple(changes))


def _plan(job: Job, scenario: Trial) -> str:
    """In words."""
    settings = [f"setting {plain(each.replace('=', ' to ').strip())}" for each in job["parameters"] or ()]
    other = [f"changing to the run {Path(job['scenario']).absolute().parent.name}"] if job["scenario"] else []
    return (
        listed([*other, *(change.described() for change in reversed(scenario.changes)), *settings])
        or "changing nothing"
    )


def _warn_of_chance(
    effect: Difference, maps: Mapping[str, Raster], replicates: int, monitor: Monitor
) -> None:
    if np.isnan(effect.margin):
        monitor.warn(
            "The difference has no interval, so it cannot be told from chance. It needs 2 replicates or more, "
            "and a number that each of them gives (measure)."
        )
    elif not effect.is_clear:
        needed = effect.replicates_to_settle(replicates)
        monitor.warn(
            f"The difference, {effect.change:+,.3g} ± {effect.margin:,.3g}, is within chance. "
            + (
                f"It would take about {needed:,} replicates to settle an effect of that size."
                if needed
                else f"With {4 * replicates:,} replicates the interval would be half as wide or less."
            )
        )
    elif maps and not np.nan_to_num(maps["clear_difference_map"].values).any():
        monitor.warn(
            "The total differs clearly, but no single cell does, so the map of clear differences is empty. Try "
            f"{4 * replicates:,} replicates."
        )
