"""Poisson numbers of young. Those with a large mean come from a normal draw, which is twice as fast."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Floats

LARGE_MEAN = 30
"""From here on, `poisson_quantile` moves no cumulative probability by as much as 10⁻⁴."""


def draw_births(expected: Floats, rng: Generator) -> Floats:
    born = np.empty(len(expected))
    is_large = expected >= LARGE_MEAN
    small, large = (~is_large).nonzero()[0], is_large.nonzero()[0]
    born[small] = rng.poisson(expected.take(small))
    born[large] = poisson_quantile(expected.take(large), rng.standard_normal(len(large)))
    return born


def poisson_quantile(mean: Floats, z: Floats) -> Floats:
    """The count with the cumulative probability of the normal deviate `z`, by a Cornish–Fisher expansion."""
    sd, squared = np.sqrt(mean), z * z + 2
    count = mean + sd * z + squared * (1 / 6 - z / (72 * sd))
    return np.floor(count).clip(0, np.inf)
