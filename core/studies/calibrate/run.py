from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...ensembles.moments import central_interval
from ...ensembles.parameters import MAX_SEED
from ...errors import InputError
from ...landscape.grid import Floats
from ...monitor import Monitor
from ...report.contents import Chart, Columns, Series
from ...toolkit.declaration import Job, Results
from ..common.ranges import Range, read_ranges, unused_parameters, variable_parameters
from ..common.refusals import run_varied
from ..common.study import Study, open_study
from ..common.trials import Trial
from .inputs.evidence import Evidence, read_evidence
from .rejection import Posterior, latin_hypercube, reject_samples
from .sequential import sample_in_rounds


def run(job: Job) -> Results:
    count, keep = job["samples"], job["keep"]
    if 2 * keep > count:
        raise InputError(f"Keep at most half of the samples, not {keep} of {count}. Change keep or samples.")
    with open_study(job) as study:
        ranges = read_ranges(job, study)
        if not ranges:
            raise InputError(
                "Name the parameters to calibrate (ranges), each as NAME=LOW:HIGH. "
                f"{study.tool.id} has {', '.join(variable_parameters(study))}."
            )
        study.require_memory(count)
        own_settings: dict[str, Any] = {
            name: study.values[name]
            for name in ("replicates", "map_interval", "years")
            if name in study.values
        }
        evidence = read_evidence(job, study, job.monitor.part(0, 0.02))
        # What was observed is one population, so one replicate stands for it.
        study.values["replicates"] = study.values["replicates"] if evidence.pooled else 1
        runs = _Runs(study, ranges, evidence, count, job.monitor.part(0.02, 1))
        observed = np.array(list(evidence.observed.values()))
        if (
            job["method"] or ("sequential" if len(ranges) > 2 or job["match_years"] else "rejection")
        ) == "sequential":
            found, simulated = sample_in_rounds(
                runs.simulate, observed, len(ranges), count, keep, study.values["seed"]
            )
            adjusted = None if found.adjusted is None else runs.in_units(found.adjusted)
            posterior = replace(found, samples=runs.in_units(found.samples), adjusted=adjusted)
        else:
            points = latin_hypercube(count, np.zeros(len(ranges)), np.ones(len(ranges)), study.values["seed"])
            simulated = runs.simulate(points)
            posterior = reject_samples(runs.in_units(points), simulated, observed, keep)
        record = study.record_with({**own_settings, **runs.named(posterior.calibrated)})
    _warn_of_priors(ranges, posterior, job.monitor)
    _warn_of_misfit(evidence.observed, simulated, posterior, job.monitor)
    return Results(
        numbers={
            "kept_count": keep,
            "best_distance": posterior.distances[posterior.kept].min(),
            "tolerance": posterior.distances[posterior.kept].max(),
            **evidence.numbers,
        },
        tables={
            "posterior": _posterior_table(ranges, posterior),
            "fit": _fit_table(evidence.observed, simulated[posterior.kept]),
            "all_samples": {
                "sample": np.arange(1, count + 1),
                **{
                    each.name: [each.value(x) for x in column]
                    for each, column in zip(ranges, posterior.samples.T)
                },
                "seed": runs.seeds,
                "distance": posterior.distances,
                "kept": np.isin(np.arange(count), posterior.kept).astype(int),
            },
        },
        facts={"uninformed": posterior.is_uninformed},
        records={"calibrated": record},
        charts=[chart for index, each in enumerate(ranges) for chart in _charts(each, index, posterior)],
        unused=unused_parameters(job),
        caveat="The intervals cover chance in the population and in the survey. They take the model, its other "
        "parameters and the detection probability to be right.",
    )


class _Runs:
    """The model at points of the unit cube, which stands for the ranges."""

    def __init__(
        self, study: Study, ranges: Sequence[Range], evidence: Evidence, count: int, monitor: Monitor
    ) -> None:
        self._study, self._ranges, self._evidence, self._monitor, self._done = (
            study,
            ranges,
            evidence,
            monitor,
            0,
        )
        # On one seed, the posterior would hold that seed's luck and leave out the model's own noise.
        self.seeds = [(study.values["seed"] + 1 + index) % MAX_SEED for index in range(count)]

    def in_units(self, points: Floats) -> Floats:
        # Half a step more at each end gives the ends of a whole number their full share.
        low, high = np.transpose(
            [(each.low - each.whole / 2, each.high + each.whole / 2) for each in self._ranges]
        )
        return np.array([list(self.named(row).values()) for row in points * (high - low) + low])

    def named(self, values: Floats) -> dict[str, float]:
        return {each.name: each.value(x) for each, x in zip(self._ranges, values)}

    def simulate(self, points: Floats) -> Floats:
        start, self._done = self._done, self._done + len(points)
        trials = [
            Trial({**self.named(row), "seed": seed}, probe=self._evidence.probe)
            for row, seed in zip(self.in_units(points), self.seeds[start:])
        ]
        monitor = self._monitor.part(start / len(self.seeds), self._done / len(self.seeds))
        return np.array([self._evidence.simulated(each) for each in run_varied(self._study, trials, monitor)])


def _warn_of_priors(ranges: Sequence[Range], posterior: Posterior, monitor: Monitor) -> None:
    for each, bound, uninformed in zip(ranges, posterior.pressed_bounds, posterior.is_uninformed):
        if bound:
            monitor.warn(
                f"The posterior of {each.name} presses on its {bound} bound. Widen the range, if values "
                "beyond it are plausible."
            )
        if uninformed:
            monitor.warn(
                f"The posterior of {each.name} is hardly narrower than its prior, so its calibrated value "
                "means little. It needs other observations, more samples, or fewer parameters beside it."
            )


def _warn_of_misfit(
    observed: Mapping[str, float], simulated: Floats, posterior: Posterior, monitor: Monitor
) -> None:
    usable = simulated[np.isfinite(posterior.distances)]
    if lost := len(simulated) - len(usable):
        monitor.warn(f"{lost:,} samples left a target undefined, and were rejected.")
    beyond = [
        name
        for (name, value), values in zip(observed.items(), usable.T)
        if not values.min() <= value <= values.max()
    ]
    if beyond:
        monitor.warn(
            f"These observations lie outside all that the samples gave: {'; '.join(beyond)}. The kept "
            "samples are only the least bad."
        )
    elif posterior.is_beyond_the_model:
        monitor.warn(
            "Taken together, the observations are unlike any sample, so the nearest samples are kept "
            "unadjusted, and are only the least bad. The table of fit shows where the model misses."
        )


def _posterior_table(ranges: Sequence[Range], posterior: Posterior) -> Columns:
    return {
        "parameter": [each.name for each in ranges],
        "median": posterior.median,
        "low": np.maximum(posterior.interval[0], [each.low for each in ranges]),
        "high": np.minimum(posterior.interval[1], [each.high for each in ranges]),
        "prior_low": [each.low for each in ranges],
        "prior_high": [each.high for each in ranges],
        "sd_over_prior_sd": posterior.spread_ratio,
        "calibrated": posterior.calibrated,
    }


def _fit_table(observed: Mapping[str, float], kept: Floats) -> Columns:
    return {
        "summary": list(observed),
        "observed": list(observed.values()),
        "median": np.median(kept, axis=0),
        **dict(zip(("low", "high"), central_interval(kept))),
    }


def _charts(prior: Range, index: int, posterior: Posterior) -> list[Chart]:
    values, kept = posterior.samples[:, index], posterior.kept
    rejected = np.setdiff1d(np.arange(len(values)), kept)
    ends = [prior.low, prior.high]
    steps = np.concatenate([ends[:1], np.repeat(np.sort(posterior.draws[:, index]), 2), ends[1:]])
    shares = np.repeat(np.linspace(0, 1, len(kept) + 1), 2)
    return [
        Chart(
            f"Posterior of {prior.name}",
            prior.caption,
            "Chance of a lower value",
            [Series("prior", ends, [0, 1], kind="dashed"), Series("posterior", steps, shares)],
            caption="The steeper the rise, the more the observations say.",
        ),
        Chart(
            f"Distance by {prior.name}",
            prior.caption,
            "Distance from the observations",
            [
                Series(label, values[chosen], posterior.distances[chosen], kind="points")
                for label, chosen in (("rejected", rejected), ("kept", kept))
            ],
            caption="Each point is one sample.",
        ),
    ]
