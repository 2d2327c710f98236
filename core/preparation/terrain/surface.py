"""All terrain maps of one DEM (Zurell et al. 2009, Process 1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...landscape.grid import Floats, with_nan
from ...monitor import Tick, ignore
from .drainage import drainage_area
from .insolation import insolation_ratio, local_temperature
from .neighbours import frame, part, strips
from .parameters import TerrainSettings
from .slope import gradient, slope_and_aspect

BYTES_PER_CELL = 120
"""The most that `describe_terrain` holds at once, on a DEM of pure noise."""


@dataclass(frozen=True, eq=False)
class Terrain:
    """Arrays in the shape of the DEM, with NaN where it has NoData."""

    slope: Floats
    """In degrees."""
    aspect: Floats
    """In degrees clockwise from north. NaN on level ground too."""
    insolation: Floats
    """The bounded ratio S of the sunlight on the cell to that on level ground."""
    temperature: Floats
    """In °C."""
    drainage_area: Floats
    """In km², the cell itself included."""
    wetness: Floats
    """ln(drainage area / tan slope)."""


def describe_terrain(
    elevation: Floats, cell_size: float, settings: TerrainSettings, tick: Tick = ignore
) -> Terrain:
    """Heights and cell size are in metres, row 0 is in the north, and NaN is NoData."""
    elevation = with_nan(elevation)
    area = drainage_area(elevation, cell_size, part(tick, 0, 0.8))
    slope, aspect, insolation, temperature, wetness = (np.empty_like(area) for _ in range(5))
    framed = frame(elevation)
    for rows in strips(framed, part(tick, 0.8, 1)):
        east, north = gradient(framed, rows, cell_size)
        slope[rows], aspect[rows] = slope_and_aspect(east, north)
        insolation[rows] = insolation_ratio(east, north, settings)
        temperature[rows] = local_temperature(elevation[rows], insolation[rows], settings)
        wetness[rows] = wetness_index(area[rows], np.sqrt(east**2 + north**2), settings)
    return Terrain(slope, aspect, insolation, temperature, area, wetness)


def wetness_index(area: Floats, tan_slope: Floats, settings: TerrainSettings) -> Floats:
    """Eq. 3 with the area in km², before it is divided by 500 mm of rain."""
    return np.log(area / np.maximum(tan_slope, settings.min_slope))
