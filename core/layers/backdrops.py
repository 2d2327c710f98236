"""Relief or land cover in pale greys, to lie behind a map."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..files.run_records import file_of
from ..landscape.grid import Bounds, Floats, Grid, Raster
from ..monitor import Monitor
from .landscapes import open_raster_or_polygons, read_classes
from .placement import Placement
from .projection import parse_crs
from .rasters import open_raster
from .resampling import source_window
from .study_area import StudyArea

_MOST_READ = 60_000_000
"""Pixels, or bytes of polygons."""
_GOLDEN = (math.sqrt(5) - 1) / 2


def read_backdrop(
    values: Mapping[str, Any], bounds: Bounds, crs: str | None, pixels: int, monitor: Monitor
) -> Raster | None:
    """From a run's `dem` or `landcover`, if it has one."""
    west, south, east, north = bounds
    size = max(east - west, north - south) / pixels
    grid = Grid(math.ceil((north - south) / size), math.ceil((east - west) / size), size, west, north, crs)
    area = StudyArea(grid, monitor, parse_crs(values.get("crs")))
    try:
        source = values.get("landcover") if values.get("dem") is None else values["dem"]
        if source is not None and _is_vast(source, area):
            return None
        if values.get("dem") is not None:
            return Raster(_shaded(area.values(open_raster(values["dem"]), "bilinear")), grid)
        if values.get("landcover") is not None:
            field = values.get("landcover_field")
            classes = read_classes(area, open_raster_or_polygons(values["landcover"], field), field)
            return Raster(0.8 + 0.18 * ((classes - 1) * _GOLDEN % 1), grid)
    except InputError:
        # A figure may show land that the layer does not reach.
        return None
    return None


def _is_vast(source: Any, area: StudyArea) -> bool:
    """A backdrop is not worth reading a country again."""
    if not isinstance(source, str):
        return False
    try:
        window = source_window(area.located(open_raster(source)), Placement.of(area.grid))
    except InputError:
        return file_of(source).is_file() and file_of(source).stat().st_size > _MOST_READ
    return bool(window and window.rows * window.columns > _MOST_READ)


def _shaded(heights: Floats) -> Floats:
    """Lit from the north-west, and stretched so that lowlands show too."""
    if min(heights.shape) < 2 or np.isnan(heights).all():
        return heights * np.nan
    light = np.nan_to_num(sum(np.gradient(heights)))
    return np.where(np.isnan(heights), np.nan, 0.89 + 0.11 * np.tanh(light / (2 * light.std() or 1)))
