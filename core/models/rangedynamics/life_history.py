"""The chance events of a hen's life."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator
from scipy import optimize
from scipy.special import binom, gammaln

from ...landscape.grid import Counts, Floats, Indices
from .parameters import RangeSpecies

QUANTILES = 2**16
"""Looking a draw up among this many quantiles is several times faster than computing it."""

_GROUP = 48
_RUN = 64
_LEVELS = (np.arange(QUANTILES) + 0.5) / QUANTILES
_GOLDEN = (math.sqrt(5) - 1) / 2


class SumOfDraws:
    """Draws the total of a chance event over all the birds in a cell, at the cost of one look-up."""

    def __init__(self, chances: Floats) -> None:
        """`chances` are those of 0, 1, 2 … for one bird."""
        rows, total = [], np.ones(1)
        kind = np.min_scalar_type(_GROUP * len(chances))
        for _ in range(_GROUP + 1):
            ends = np.round(np.cumsum(total / total.sum()) * QUANTILES).astype(np.intp)
            rows.append(np.arange(len(total), dtype=kind).repeat(np.diff(ends, prepend=0)))
            total = np.convolve(total, chances)
        self._table = np.concatenate(rows)
        # Nearly every run of entries holds one value. A table of those runs stays in the processor's cache.
        first, last = self._table[::_RUN], self._table[_RUN - 1 :: _RUN]
        self._mixed = np.iinfo(kind).max
        self._runs = np.where(first == last, first, self._mixed).astype(kind)

    @classmethod
    def binomial(cls, chance: float) -> SumOfDraws:
        return cls(np.array([1 - chance, chance]))

    def __call__(self, birds: Counts, rng: Generator) -> Counts:
        crowded = (birds > _GROUP).nonzero()[0]
        if not crowded.size:
            return self._look_up(birds, rng)
        totals = self._look_up(np.minimum(birds, _GROUP), rng)
        groups, rest = np.divmod(birds.take(crowded) - _GROUP, _GROUP)
        owners = np.arange(len(crowded)).repeat(groups)
        in_groups = np.bincount(owners, self._look_up(np.full(len(owners), _GROUP), rng), len(crowded))
        totals[crowded] += self._look_up(rest, rng) + in_groups.astype(np.int64)
        return totals

    def _look_up(self, birds: Counts, rng: Generator) -> Counts:
        entries = birds * QUANTILES + random_words(len(birds), np.uint16, rng)
        totals = self._runs.take(entries // _RUN)
        mixed = (totals == self._mixed).nonzero()[0]
        totals[mixed] = self._table.take(entries.take(mixed))
        return totals.astype(np.int64)


def one_by_one(cells: Indices, birds: np.ndarray) -> Indices:
    """The cell of each bird. It is `cells.repeat(birds)`, which is twice as slow for small counts.

    >>> one_by_one(np.array([7, 8, 9]), np.array([2, 0, 1])).tolist()
    [7, 7, 9]
    """
    return cells.take(np.bincount(birds.cumsum())[:-1].cumsum())


def random_words(count: int, kind: type[np.unsignedinteger], rng: Generator) -> np.ndarray:
    """Uniform over all values of an integer type, at a fraction of the cost of `Generator.integers`."""
    return rng.bit_generator.random_raw(count * np.dtype(kind).itemsize // 8 + 1).view(kind)[:count]


def breeding_success(species: RangeSpecies, rng: Generator) -> float:
    """This year's chance to lead young: a beta draw with the species' mean and standard deviation."""
    mean, sd = species.leading_young, species.leading_young_sd
    concentration = mean * (1 - mean) / sd**2 - 1
    return rng.beta(mean * concentration, (1 - mean) * concentration)


def daughter_chances(species: RangeSpecies, leading: float = 1) -> Floats:
    """Of 0, 1, 2 … daughters, for a hen: whether she leads young, her brood's size, and each fledgling's sex."""
    sizes, weights = _brood_distribution(species)
    daughters = np.arange(sizes.max() + 1)
    ways, female = binom(sizes, daughters[:, None]), species.female_share
    if_leading = (
        ways
        * female ** daughters[:, None]
        * (1 - female) ** np.maximum(sizes - daughters[:, None], 0)
        @ weights
        / weights.sum()
    )
    return leading * if_leading + (1 - leading) * (daughters == 0)


def nominal_growth(species: RangeSpecies) -> float:
    """By a year, where every hen finds room: the root of the Euler–Lotka equation.

    >>> round(nominal_growth(RangeSpecies()), 3)
    0.994
    """
    chances = daughter_chances(species, species.leading_young)
    adult, age = species.survival, species.first_breeding_age
    arriving = 1 - species.dispersal_probability * species.dispersal_mortality
    recruits = (
        float(chances @ np.arange(len(chances))) * species.first_year_survival * adult ** (age - 1) * arriving
    )
    if age == 1 or not recruits:
        return adult + recruits
    return optimize.brentq(
        lambda growth: growth ** (age - 1) * (growth - adult) - recruits, adult, adult + 1 + recruits
    )


def _brood_distribution(species: RangeSpecies) -> tuple[np.ndarray, Floats]:
    if species.broods is not None:
        return np.array(list(species.broods)), np.array(list(species.broods.values()), dtype=float)
    if species.brood_size < 1 + 1e-6:
        return np.ones(1, int), np.ones(1)
    rate = optimize.brentq(
        lambda rate: rate / -math.expm1(-rate) - species.brood_size, 1e-9, species.brood_size
    )
    sizes = np.arange(1, int(rate + 10 * math.sqrt(rate)) + 10)
    return sizes, np.exp(sizes * math.log(rate) - rate - gammaln(sizes + 1))


def distance_quantiles(species: RangeSpecies) -> Floats:
    """Metres, from a negative exponential cut at both limits, with the rate that gives the species' mean."""
    span, above = species.max_distance - species.min_distance, species.mean_distance - species.min_distance
    if above < 1e-6 * span or not span:
        return np.full(QUANTILES, species.mean_distance)

    def excess(rate: float) -> float:
        return 1 / rate + math.exp(-rate) / math.expm1(-rate) - above / span

    almost_flat = 1e-4
    rate = optimize.brentq(excess, almost_flat, 2 * span / above) if excess(almost_flat) > 0 else almost_flat
    return species.min_distance - span / rate * np.log1p(_LEVELS * math.expm1(-rate))


def step_quantiles(species: RangeSpecies, cell_size: float) -> np.ndarray:
    """Cells to fly, along the grid (row 0) and diagonally (row 1). The rounding keeps the mean distance."""
    place_in_cell = np.arange(QUANTILES) * _GOLDEN % 1
    step_lengths = np.array([[cell_size], [cell_size * math.sqrt(2)]])
    steps = np.floor(distance_quantiles(species) / step_lengths + place_in_cell)
    return steps.astype(np.min_scalar_type(int(steps.max())))
