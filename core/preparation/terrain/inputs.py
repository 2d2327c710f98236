"""Terrain in its place on the Earth."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...landscape.grid import Floats, Grid
from ...layers.projection import latitudes
from ...monitor import Monitor
from .parameters import SOUTH, TerrainSettings
from .surface import Terrain, describe_terrain

_MANY_ON_BOUND = 0.2


def middle_latitude(grid: Grid) -> float:
    """A map without a CRS is taken to lie in the north."""
    west, south, east, north = grid.bounds
    middle = np.array([west + east]) / 2, np.array([south + north]) / 2
    return 90.0 if grid.crs is None else float(latitudes(*middle, grid.crs)[0])


def terrain_on(grid: Grid, elevation: Floats, settings: TerrainSettings, monitor: Monitor) -> Terrain:
    latitude = middle_latitude(grid)
    if settings.solar_azimuth is None and latitude < 0:
        monitor.note(f"At {-latitude:.0f}° S the sun stands in the north.")
        settings = replace(settings, solar_azimuth=0)
    elif settings.solar_azimuth == SOUTH and latitude < 0:
        monitor.warn(
            f"The map lies at {-latitude:.0f}° S, but the sun was put in the south, so the wrong slopes are "
            "warm. Leave solar_azimuth empty."
        )
    terrain = describe_terrain(elevation, grid.cell_size, settings, monitor.tick)
    on_bound = np.count_nonzero(terrain.insolation <= settings.min_insolation * (1 + 1e-6))
    share = on_bound / np.count_nonzero(np.isfinite(terrain.insolation))
    if share > _MANY_ON_BOUND and settings.min_insolation < 1:
        monitor.warn(
            f"{100 * share:.0f} % of the cells are in shade, where the bound min_insolation sets their "
            f"temperature. A sun {90 - settings.solar_zenith:g}° high suits the gentle slopes of 1 km cells. "
            "Lower solar_zenith (at noon in summer it is the latitude less 23°), or use larger cells."
        )
    return terrain
