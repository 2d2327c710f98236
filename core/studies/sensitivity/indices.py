"""Which parameters a result depends on: Morris's screening and Sobol's shares of variance.

Both take any function from a matrix, with a row for each run and a column for each parameter, to one result
a row. SALib is imported only when they are called.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ...errors import InputError
from ...landscape.grid import Floats
from ...packages import require
from .intervals import mean_with_interval, sd_with_interval

Bounds = Mapping[str, tuple[float, float]]
Model = Callable[[Floats], Any]

DEFAULT_SAMPLES = {"morris": 10, "sobol": 128}

_LEVELS = 4
_RESAMPLES = 400
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class SensitivityIndex:
    """One value for each parameter, with its 95 % interval."""

    value: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Sensitivity:
    names: tuple[str, ...]
    indices: dict[str, SensitivityIndex]
    """mu_star, sigma and mu, or total and first_order. The first is the one to rank by."""
    points: Floats
    results: Floats
    samples: int
    samples_used: int
    """A sample is left out if the result of any of its runs is undefined."""
    constant: bool
    """The result was the same in all runs used, and every index is 0."""

    @property
    def order(self) -> list[int]:
        """The parameters' positions, most influential first."""
        return np.argsort(-next(iter(self.indices.values())).value, kind="stable").tolist()


def count_runs(method: str, parameters: int, samples: int) -> int:
    """
    >>> count_runs("morris", 3, 10), count_runs("sobol", 3, 100)
    (40, 640)
    """
    return samples * (parameters + 1) if method == "morris" else _power_of_two(samples) * (parameters + 2)


def sensitivity_indices(
    model: Model,
    bounds: Bounds,
    method: str = "morris",
    samples: int | None = None,
    *,
    whole: Collection[str] = (),
    seed: int = 0,
) -> Sensitivity:
    """Parameters vary independently and uniformly. Those named in `whole` take whole numbers only.

    `samples` counts Morris's trajectories, or Sobol's base points, which are rounded up to a power of 2.
    """
    require(["SALib"])
    if method not in DEFAULT_SAMPLES:
        raise InputError(f"The method must be one of {', '.join(DEFAULT_SAMPLES)}, not {method}.")
    samples = DEFAULT_SAMPLES[method] if samples is None else samples
    if samples < 2:
        raise InputError(f"A sensitivity analysis needs at least 2 samples, not {samples}.")
    low, high = np.array(list(bounds.values()), dtype=float).reshape(-1, 2).T
    if not bounds or not (np.isfinite([low, high]).all() and (low < high).all()):
        raise InputError("Give one or more parameters, each with a finite range from low to high.")

    samples = samples if method == "morris" else _power_of_two(samples)
    shares = _design(method, len(bounds), samples, seed)
    integers = np.minimum(np.floor(low + shares * (high - low + 1)), high)
    points = np.where(
        [name in whole for name in bounds], integers, np.clip(low + shares * (high - low), low, high)
    )
    results = np.asarray(model(points.copy()), dtype=float)
    if results.shape != (len(points),):
        raise InputError(f"The function must return one number for each of the {len(points)} rows.")

    by_sample = results.reshape(samples, -1)
    usable = np.isfinite(by_sample).all(axis=1)
    if usable.sum() < 2:
        raise InputError(
            f"The result is undefined in {np.count_nonzero(~np.isfinite(results)):,} of {len(results):,} "
            "runs, which leaves too few to compare. Choose another measure, or ranges in which it is defined."
        )
    constant = _is_constant(by_sample[usable])
    outcomes = np.zeros_like(by_sample[usable]) if constant else by_sample[usable]
    if method == "morris":
        paths = ((points - low) / (high - low)).reshape(samples, -1, len(bounds))[usable]
        indices = _morris(paths, outcomes, np.random.default_rng(seed))
    else:
        indices = _sobol(outcomes, seed)
    return Sensitivity(tuple(bounds), indices, points, results, samples, int(usable.sum()), constant)


def _power_of_two(count: int) -> int:
    return 1 << (count - 1).bit_length()


def _is_constant(values: Floats) -> bool:
    return bool(np.ptp(values) <= _ROUNDING * np.abs(values).max())


def _unit_problem(count: int) -> dict[str, Any]:
    return {"num_vars": count, "names": [f"x{i}" for i in range(count)], "bounds": [[0.0, 1.0]] * count}


def _design(method: str, count: int, samples: int, seed: int) -> Floats:
    """Points in the unit cube. The runs of one sample follow each other."""
    from SALib.sample import morris, sobol

    if method == "morris":
        return morris.sample(_unit_problem(count), samples, num_levels=_LEVELS, seed=_nonzero(seed))
    return sobol.sample(_unit_problem(count), samples, calc_second_order=False, seed=_nonzero(seed))


def _nonzero(seed: int) -> int:
    """SALib takes a seed of 0 for none."""
    return seed + 1


def _morris(paths: Floats, outcomes: Floats, rng: np.random.Generator) -> dict[str, SensitivityIndex]:
    """An elementary effect is the change in the result over one step, scaled to the parameter's whole range.

    Worked out here because SALib gives no interval for sigma, and ignores that whole numbers step unevenly.
    """
    steps = np.diff(paths, axis=1)
    turn = np.abs(steps).argmax(axis=1)
    lengths = np.take_along_axis(steps, turn[:, None], axis=1)[:, 0]
    effects = np.take_along_axis(np.diff(outcomes, axis=1), turn, axis=1) / lengths

    resamples = effects[rng.integers(len(effects), size=(_RESAMPLES, len(effects)))]
    mu_star = mean_with_interval(np.abs(effects), np.abs(resamples))
    return {
        "mu_star": SensitivityIndex(*np.maximum(mu_star, 0)),
        "sigma": SensitivityIndex(*sd_with_interval(effects)),
        "mu": SensitivityIndex(*mean_with_interval(effects, resamples)),
    }


def _sobol(outcomes: Floats, seed: int) -> dict[str, SensitivityIndex]:
    from SALib.analyze import sobol

    count, keys = outcomes.shape[1] - 2, {"total": "ST", "first_order": "S1"}
    if not outcomes.any():
        return {name: SensitivityIndex(*np.zeros((3, count))) for name in keys}
    # The variance is estimated from the first and the last run of each sample.
    if _is_constant(outcomes[:, [0, -1]]):
        raise InputError(
            "The result differs in too few runs to share out its variance. Raise the samples, or widen the "
            "ranges."
        )
    with np.errstate(invalid="ignore", divide="ignore"):
        found = sobol.analyze(
            _unit_problem(count),
            outcomes.ravel(),
            calc_second_order=False,
            num_resamples=_RESAMPLES,
            seed=_nonzero(seed),
        )
    # Older SALib gives NaN where a resample has no variance. The index could then be anything from 0 to 1.
    margins = {key: np.nan_to_num(found[f"{key}_conf"], nan=1.0, posinf=1.0) for key in keys.values()}
    return {
        name: SensitivityIndex(found[key], found[key] - margins[key], found[key] + margins[key])
        for name, key in keys.items()
    }
