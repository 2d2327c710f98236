"""95 % intervals for a handful of skewed values, for which the percentile bootstrap is far too narrow."""

from __future__ import annotations

import numpy as np
from scipy.special import stdtrit

from ...landscape.grid import Floats

_LEAST_SPREAD = 0.3
"""Of the sample's. A resample of ties would otherwise give an endless interval."""
_SKEWED_KURTOSIS = 6


def mean_with_interval(values: Floats, resamples: Floats) -> Floats:
    """Mean, low and high of each column: the studentised bootstrap, and at least Student's interval."""
    mean, sd, count = values.mean(axis=0), values.std(axis=0, ddof=1), len(values)
    spread = np.maximum(resamples.std(axis=1, ddof=1), np.where(sd > 0, _LEAST_SPREAD * sd, 1))
    below, above = np.quantile((mean - resamples.mean(axis=1)) / spread, [0.025, 0.975], axis=0)
    plain = stdtrit(count - 1, 0.975) / np.sqrt(count)
    return (
        mean + sd * np.array([np.zeros_like(sd), np.minimum(below, -plain), np.maximum(above, plain)]) + 0.0
    )


def sd_with_interval(values: Floats) -> Floats:
    """After Bonett (2006). A small sample seldom shows its own tails, so they are taken to be long."""
    sd, count = values.std(axis=0, ddof=1), len(values)
    squares = (values - np.median(values, axis=0)) ** 2
    seen = (squares**2).mean(axis=0) / np.where(sd > 0, values.var(axis=0) ** 2, 1)
    error = np.sqrt((np.maximum(seen, _SKEWED_KURTOSIS) - (count - 3) / count) / (count - 1))
    return sd * np.exp(np.outer([0, -1, 1], stdtrit(count - 1, 0.975) * error / 2))
