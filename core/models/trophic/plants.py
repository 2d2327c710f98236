"""Process 2: the host plant's cover."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Floats
from .parameters import Community

STANDARD_PRECIPITATION = 500.0
# exp(−80) is as good as 0, and smaller floats are denormal, which is slow.
LOWEST_EXPONENT = -80


def soil_moisture(wetness: Floats, precipitation: float) -> Floats:
    """Eq. 3."""
    return wetness * np.float32(precipitation / STANDARD_PRECIPITATION)


def utilisation(temperature: Floats, moisture: Floats, best: tuple[float, float], width: float) -> Floats:
    """The product of two Gaussian responses (May and MacArthur 1972), which is 1 at the best of both.

    >>> round(float(utilisation(np.array(17.0), np.array(5.5), (15.5, 5.5), 1.5)), 4)
    0.6065
    """
    distance = (temperature - best[0]) ** 2 + (moisture - best[1]) ** 2
    return np.exp(np.maximum(distance * (-0.5 / width**2), LOWEST_EXPONENT))


def host_cover(temperature: Floats, moisture: Floats, community: Community, rng: Generator) -> Floats:
    """The competitor always wins, so the host gets only the ground that it leaves."""
    cover = utilisation(
        temperature, moisture, (community.host_temperature, community.host_moisture), community.niche_width
    )
    if community.competitor_width:
        best = (community.competitor_temperature, community.competitor_moisture)
        cover *= 1 - utilisation(temperature, moisture, best, community.competitor_width)
    if community.cover_sd:
        cover += community.cover_sd * rng.standard_normal(cover.shape, dtype=np.float32)
    return np.clip(cover, 0, 1)
