"""Random draws that are tied to cells.

A cell's draw depends on the generator and on that cell alone, not on how many others are drawn. Two runs
with one seed therefore differ only where their landscapes do (common random numbers).
"""

from __future__ import annotations

from typing import Callable

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Counts, Floats, Indices

# Up to here, walking up from zero beats scipy's general quantile functions.
_SHORT_WALK = 60


def uniforms(cells: Indices, rng: Generator) -> Floats:
    """One uniform for each cell: SplitMix64 (Steele et al. 2014), read at the cell's index."""
    state = cells.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + rng.integers(2**64, dtype=np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state ^= state >> np.uint64(shift)
        state *= np.uint64(factor)
    state ^= state >> np.uint64(31)
    return ((state >> np.uint64(20)).astype(np.float64) + 0.5) / 2.0**44


def poisson(mean: Floats, cells: Indices, rng: Generator) -> Counts:
    u = uniforms(cells, rng)
    large = mean > _SHORT_WALK
    counts = _walk_up(np.where(large, 0, u), np.exp(-mean), lambda k, at: mean[at] / (k + 1))
    if large.any():
        from scipy import stats  # it takes most of a second

        counts[large] = stats.poisson.ppf(u[large], mean[large])
    return counts


def binomial(trials: Counts, chance: float, cells: Indices, rng: Generator) -> Counts:
    u = uniforms(cells, rng)
    if chance == 1:
        return trials.copy()
    large = trials * -np.log1p(-chance) > _SHORT_WALK
    odds = chance / (1 - chance)
    counts = _walk_up(
        np.where(large, 0, u), (1 - chance) ** trials, lambda k, at: odds * (trials[at] - k) / (k + 1)
    )
    if large.any():
        from scipy import stats

        counts[large] = stats.binom.ppf(u[large], trials[large], chance)
    return np.minimum(counts, trials)


def round_without_bias(values: Floats, cells: Indices, rng: Generator) -> Counts:
    return np.floor(values + uniforms(cells, rng)).astype(np.int64)


def _walk_up(u: Floats, chance_of_zero: Floats, ratio: Callable[[int, Indices], Floats]) -> Counts:
    """Inverts a distribution given P(0) and P(k + 1) / P(k)."""
    counts = np.zeros(len(u), dtype=np.int64)
    walking = np.flatnonzero(u > chance_of_zero)
    chance = chance_of_zero[walking]
    remainder = u[walking] - chance
    k = 0
    while walking.size:
        chance = chance * ratio(k, walking)
        remainder -= chance
        k += 1
        counts[walking] = k
        onward = np.flatnonzero((remainder > 0) & (chance > 0))
        walking, chance, remainder = walking[onward], chance[onward], remainder[onward]
    return counts
