from __future__ import annotations

from collections.abc import Mapping, Sequence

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
from ..common.study import open_study
from ..common.trials import Trial
from .inputs import read_evidence
from .rejection import Posterior, latin_hypercube, reject_samples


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
        evidence = read_evidence(job, study, job.monitor.part(0, 0.02))
        sets = _draw(ranges, count, study.values["seed"])
        # On one seed, the posterior would hold that seed's luck and leave out the model's own noise.
        seeds = [(study.values["seed"] + 1 + index) % MAX_SEED for index in range(count)]
        # What was observed is one population, so one replicate stands for it.
        replicates = study.values["replicates"]
        study.values["replicates"] = replicates if evidence.pooled else 1
        trials = [Trial({**values, "seed": seed}, probe=evidence.probe) for values, seed in zip(sets, seeds)]
        simulated = np.array(
            [evidence.simulated(each) for each in run_varied(study, trials, job.monitor.part(0.02, 1))]
        )
        samples = [list(values.values()) for values in sets]
        posterior = reject_samples(samples, simulated, list(evidence.observed.values()), keep)
        record = study.record_with({**sets[posterior.central], "replicates": replicates})
    _warn_of_priors(ranges, posterior, job.monitor)
    _warn_of_misfit(evidence.observed, simulated, posterior, job.monitor)
    return Results(
        numbers={
            "kept_count": keep,
            "best_distance": posterior.distances[posterior.kept[0]],
            "tolerance": posterior.distances[posterior.kept[-1]],
            **evidence.numbers,
        },
        tables={
            "posterior": _posterior_table(ranges, posterior),
            "fit": _fit_table(evidence.observed, simulated[posterior.kept]),
            "all_samples": {
                "sample": np.arange(1, count + 1),
                **{each.name: [values[each.name] for values in sets] for each in ranges},
                "seed": seeds,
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


def _draw(ranges: Sequence[Range], count: int, seed: int) -> list[dict[str, float]]:
    # Half a step more at each end gives the ends of a whole number their full share.
    low, high = zip(*((each.low - each.whole / 2, each.high + each.whole / 2) for each in ranges))
    return [
        {each.name: each.value(x) for each, x in zip(ranges, row)}
        for row in latin_hypercube(count, low, high, seed)
    ]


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


def _posterior_table(ranges: Sequence[Range], posterior: Posterior) -> Columns:
    return {
        "parameter": [each.name for each in ranges],
        "median": posterior.median,
        "low": np.maximum(posterior.interval[0], [each.low for each in ranges]),
        "high": np.minimum(posterior.interval[1], [each.high for each in ranges]),
        "prior_low": [each.low for each in ranges],
        "prior_high": [each.high for each in ranges],
        "sd_over_prior_sd": posterior.spread_ratio,
        "calibrated": posterior.samples[posterior.central],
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
    steps = np.concatenate([ends[:1], np.repeat(np.sort(values[kept]), 2), ends[1:]])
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
