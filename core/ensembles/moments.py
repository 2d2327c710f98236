"""Means and spreads that are gathered one replicate at a time."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from ..landscape.grid import Floats

_ENOUGH_FOR_QUANTILES = 39


class Moments:
    """Welford's running mean and standard deviation of arrays of one shape."""

    def __init__(self, shape: tuple[int, ...], dtype: type = np.float32) -> None:
        self.count = 0
        self.mean: Floats = np.zeros(shape, dtype)
        self._squares: Floats = np.zeros(shape, dtype)

    def add(self, values: ArrayLike) -> None:
        self.count += 1
        step = np.subtract(values, self.mean, dtype=self.mean.dtype)
        step /= self.count
        self.mean += step
        step *= step
        step *= self.count * (self.count - 1)
        self._squares += step

    @property
    def sd(self) -> Floats:
        """Between replicates, and 0 for a single one."""
        return np.sqrt(self._squares / max(self.count - 1, 1))


def spread(values: ArrayLike) -> Floats:
    """The standard deviation between replicates (the first axis), and 0 for a single one."""
    array = np.asarray(values, dtype=np.float64)
    return array.std(axis=0, ddof=1 if len(array) > 1 else 0)


def central_interval(values: ArrayLike) -> Floats:
    """The limits that hold a further value 95 times in 100, along the first axis and leaving out NaN.

    Even the extremes of under 39 values hold less, so there Student's prediction interval widens them. It
    stops at 0 if no value is negative, and at 1 if all are shares.
    """
    array = np.asarray(values, dtype=np.float64)
    # numpy's default rule is too narrow for small samples: with 25 values it covers 88 %.
    low, high = np.nanpercentile(array, [2.5, 97.5], axis=0, method="weibull")
    count, mean = np.isfinite(array).sum(axis=0), np.nanmean(array, axis=0)
    freedom = np.maximum(count - 1, 1)
    variance = np.nansum((array - mean) ** 2, axis=0) / freedom * (1 + 1 / np.maximum(count, 1))
    reach = np.where(count < _ENOUGH_FOR_QUANTILES, stdtrit(freedom, 0.975) * np.sqrt(variance), 0)
    floor, top = np.where(low >= 0, 0, -np.inf), np.where((low >= 0) & (high <= 1), 1, np.inf)
    widened = np.clip([np.minimum(low, mean - reach), np.maximum(high, mean + reach)], floor, top)
    return np.where(reach > 0, widened, [low, high])


def mean_and_interval(values: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """For each column of replicates × columns: the mean and the central 95 %, leaving out NaN."""
    array = np.asarray(values, dtype=np.float64)
    known = ~np.isnan(array).all(axis=0)
    mean, low, high = np.full((3, array.shape[1]), np.nan)
    if known.any():
        mean[known] = np.nanmean(array[:, known], axis=0)
        low[known], high[known] = central_interval(array[:, known])
    return mean, low, high
