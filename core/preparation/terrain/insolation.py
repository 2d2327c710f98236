"""Sunlight on slopes, and the temperature that follows (Zurell et al. 2009, Eqs. 1 and 2)."""

from __future__ import annotations

import math

import numpy as np

from ...landscape.grid import Floats
from .parameters import SOUTH, TerrainSettings


def insolation_ratio(east: Floats, north: Floats, settings: TerrainSettings) -> Floats:
    """S = cos i / cos θ₀, bounded from below, on ground that rises by `east` and `north` m/m.

    Eq. 2, with the cos(slope) that it lacks in print, is
    cos i = cos θ₀ cos(slope) + sin θ₀ sin(slope) cos(φ − A).
    Here tan(slope) cos(φ − A) is the fall towards the sun, which needs no aspect on level ground.

    >>> insolation_ratio(np.zeros(2), np.array([0.0, -1.0]), TerrainSettings()).tolist()
    [1.0, 0.2]
    """
    zenith = math.radians(settings.solar_zenith)
    azimuth = math.radians(SOUTH if settings.solar_azimuth is None else settings.solar_azimuth)
    fall_to_sun = -(east * math.sin(azimuth) + north * math.cos(azimuth))
    cos_slope = 1 / np.sqrt(1 + east**2 + north**2)
    return np.maximum(cos_slope * (1 + math.tan(zenith) * fall_to_sun), settings.min_insolation)


def local_temperature(elevation: Floats, insolation: Floats, settings: TerrainSettings) -> Floats:
    """Eq. 1, in °C."""
    cooling = settings.lapse_rate * elevation / 1000
    return settings.sea_level_temperature - cooling + (insolation - 1 / insolation)
