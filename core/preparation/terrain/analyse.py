"""Terrain maps of a DEM, on their own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...landscape.grid import Raster
from ...layers.rasters import RasterSource, open_reference
from ...layers.study_area import StudyArea
from ...monitor import QUIET, Monitor
from .inputs import terrain_on
from .parameters import TerrainSettings
from .surface import BYTES_PER_CELL

_PUBLISHED = TerrainSettings()
_HEIGHTS_ON_EARTH = (-11_000, 9_000)


@dataclass(frozen=True, eq=False)
class TerrainMaps:
    """On one grid in metres. Each band's name gives its unit."""

    slope: Raster
    aspect: Raster
    """Clockwise from north. NoData on level ground."""
    insolation: Raster
    temperature: Raster
    drainage_area: Raster
    wetness: Raster


def analyse_terrain(
    dem: RasterSource,
    settings: TerrainSettings = _PUBLISHED,
    *,
    cell_size: float | None = None,
    crs: str | None = None,
    monitor: Monitor = QUIET,
) -> TerrainMaps:
    """`dem` holds heights in metres. A bare array needs `cell_size`; any other DEM is resampled to it."""
    layer = open_reference(dem, cell_size, crs)
    area = StudyArea.around(layer, crs=crs, cell_size=cell_size, monitor=monitor.part(0, 0.1))
    area.require_memory(BYTES_PER_CELL)
    elevation = area.values(layer, "bilinear")
    if np.isnan(elevation).all():
        raise InputError(f"{layer.name} has no value in any cell.")
    lowest, highest = np.nanmin(elevation), np.nanmax(elevation)
    if lowest < _HEIGHTS_ON_EARTH[0] or highest > _HEIGHTS_ON_EARTH[1]:
        monitor.warn(
            f"{layer.name} has heights from {lowest:g} to {highest:g}, which are taken to be metres. "
            "Check its unit and its NoData value."
        )
    terrain = terrain_on(area.grid, elevation, settings, monitor.part(0.1, 1))
    return TerrainMaps(
        Raster(terrain.slope, area.grid, ("slope (°)",)),
        Raster(terrain.aspect, area.grid, ("aspect (°)",)),
        Raster(terrain.insolation, area.grid, ("insolation ratio",)),
        Raster(terrain.temperature, area.grid, ("temperature (°C)",)),
        Raster(terrain.drainage_area, area.grid, ("drainage area (km²)",)),
        Raster(terrain.wetness, area.grid, ("wetness index",)),
    )
