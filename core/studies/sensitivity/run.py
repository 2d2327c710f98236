from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError
from ...landscape.grid import Floats
from ...monitor import Monitor
from ...toolkit.declaration import Job, Results
from ...toolkit.reporting import defined
from ..common.ranges import Range, default_ranges, read_ranges, unused_parameters, variable_parameters
from ..common.refusals import run_varied
from ..common.study import Study, open_study
from ..common.trials import Trial
from .indices import DEFAULT_SAMPLES, Sensitivity, count_runs, sensitivity_indices
from .summaries import charts


def run(job: Job) -> Results:
    method = job["method"]
    samples = job["samples"] or DEFAULT_SAMPLES[method]
    with open_study(job) as study:
        measure = study.headline(job["measure"]).name
        ranges = read_ranges(job, study) or _sourced_ranges(job, study)
        study.require_memory(count_runs(method, len(ranges), samples))
        job.monitor.note(
            f"The {method.title()} method takes {count_runs(method, len(ranges), samples):,} runs of "
            f"{study.tool.id} besides the baseline, to judge "
            f"{measure} by {', '.join(each.name for each in ranges)}."
        )
        (baseline,) = study.run([Trial()], job.monitor.part(0, 0.02))
        found = sensitivity_indices(
            partial(_evaluate, study, ranges, measure, job.monitor.part(0.02, 1)),
            {each.name: (each.low, each.high) for each in ranges},
            method,
            samples,
            whole=[each.name for each in ranges if each.whole],
            seed=study.values["seed"],
        )
    replicates = defined(baseline.numbers.get(measure, np.nan))
    noise = replicates.std(ddof=1) / math.sqrt(replicates.size) if replicates.size > 1 else np.nan
    _warn_of_doubts(found, measure, noise, job.monitor)
    leading, top = next(iter(found.indices.values())), found.order[0]
    return Results(
        {
            "runs": len(found.results),
            "undefined_runs": np.count_nonzero(~np.isfinite(found.results)),
            "baseline_value": baseline.mean(measure),
            "noise": noise,
            "top_index": leading.value[top],
            "top_index_low": leading.low[top],
            "top_index_high": leading.high[top],
        },
        tables={"indices": _index_table(found, ranges), "trials": _trial_table(found, measure)},
        charts=charts(found, ranges, measure),
        facts={"found": found, "measure": study.in_words(study.headline(measure))},
        unused=unused_parameters(job),
    )


def _sourced_ranges(job: Job, study: Study) -> list[Range]:
    (baseline,) = study.run([Trial()], job.monitor.part(0, 0.01))
    study.values.update(baseline.preset_values)
    ranges = default_ranges(study, job["spread"], baseline.preset_values)
    empty = ", ".join(name for name in variable_parameters(study) if study.values[name] is None)
    reason = f"These have no single value in the baseline, being unused or different between guilds: {empty}."
    if len(ranges) < 2:
        raise InputError(
            f"This run of {study.tool.id} has too few values of its own to vary. Give ranges, each as "
            f"NAME=LOW:HIGH. {reason if empty else ''}".strip()
        )
    job.monitor.note(f"Each number with a source varies by {100 * job['spread']:g} % to either side.")
    if empty:
        job.monitor.note(f"{reason} To vary them, give ranges.")
    return ranges


def _evaluate(
    study: Study, ranges: Sequence[Range], measure: str, monitor: Monitor, points: Floats
) -> list[float]:
    trials = [Trial({each.name: each.value(x) for each, x in zip(ranges, row)}) for row in points]
    return [result.mean(measure) for result in run_varied(study, trials, monitor)]


def _warn_of_doubts(found: Sensitivity, measure: str, noise: float, monitor: Monitor) -> None:
    if found.samples_used < found.samples:
        monitor.warn(
            f"{measure} is undefined in some runs, so only {found.samples_used:,} of {found.samples:,} samples "
            "count. The indices describe only the part of the ranges where it is defined."
        )
    if found.constant:
        monitor.warn(
            f"{measure} is the same in all runs that count, so every index is 0. Widen the ranges, or choose "
            "another measure."
        )
    elif defined(found.results).std() < 2 * noise:
        monitor.warn(
            f"{measure} varies over the ranges by less than twice its noise, so much of the order may be "
            "chance. Raise the replicates, or widen the ranges."
        )


def _index_table(found: Sensitivity, ranges: Sequence[Range]) -> dict[str, Any]:
    columns: dict[str, Any] = {"parameter": found.names}
    columns["low"], columns["high"] = zip(*((each.low, each.high) for each in ranges))
    for name, index in found.indices.items():
        columns.update({name: index.value, f"{name}_low": index.low, f"{name}_high": index.high})
    return {name: [values[position] for position in found.order] for name, values in columns.items()}


def _trial_table(found: Sensitivity, measure: str) -> dict[str, Any]:
    result = f"{measure}_result" if measure in found.names else measure
    return {**dict(zip(found.names, found.points.T)), result: found.results}
