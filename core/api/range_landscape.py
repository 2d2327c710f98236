"""Reading the layers of the range model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..io.cover_shares import mean_cover_weight
from ..io.landscapes import CoverSource, open_cover
from ..io.rasters import RasterSource, open_reference, open_unless_array
from ..io.study_area import StudyArea
from ..io.suitability_maps import arrange, read_members
from ..io.vectors import VectorSource
from ..landscape.cover import within_limits
from ..landscape.features import simple_parts
from ..landscape.grid import Floats, Grid, Mask
from ..models.rangedynamics.habitat import SuitabilitySeries
from ..models.rangedynamics.parameters import SUITABILITY_THRESHOLD
from ..monitor import QUIET, Monitor
from ..parameters import Number

_COUNT = Number("count", "Hens", "", low=0)


@dataclass(frozen=True, eq=False)
class RangeLandscape:
    grid: Grid
    suitability: Sequence[SuitabilitySeries]
    """One for each suitability model and scenario."""
    valid: Mask
    habitat_share: Floats
    """Of each cell, after the land-cover and elevation masks."""
    elevation: Floats | None = None
    start: Floats | None = None
    """Hens in each cell. Without it they are placed by carrying capacity."""


def read_range_landscape(
    suitability: RasterSource | Sequence[RasterSource],
    years: Sequence[int] = (),
    *,
    threshold: float | Sequence[float] = SUITABILITY_THRESHOLD.default,
    scale: float | None = None,
    models: Sequence[str] = (),
    scenarios: Sequence[str] = (),
    landcover: CoverSource | None = None,
    code_field: str | None = None,
    habitat_classes: Sequence[int] = (),
    dem: RasterSource | None = None,
    min_elevation: float | None = None,
    max_elevation: float | None = None,
    start_raster: RasterSource | None = None,
    start_points: VectorSource | None = None,
    count_field: str | None = None,
    cell_size: float | None = None,
    min_cell_size: float = 0,
    crs: str | None = None,
    monitor: Monitor = QUIET,
) -> RangeLandscape:
    """Suitability maps (several rasters, or the bands of one) with their masks and starting birds.

    Years default to those in band or file names. Unless `cell_size` is given, cells under `min_cell_size` are merged.
    """
    sources: Any = suitability if isinstance(suitability, (list, tuple)) else [suitability]
    layers = [open_reference(source, cell_size, crs) for source in sources]
    members = arrange(layers, list(years), SUITABILITY_THRESHOLD.accept(threshold), models, scenarios)
    heights = None if dem is None else open_unless_array(dem)
    area = StudyArea.around(layers[0], [*layers[1:], heights], crs=crs, cell_size=cell_size, monitor=monitor)
    if not cell_size and area.grid.cell_size < min_cell_size:
        area = _with_larger_cells(area, min_cell_size)
    area.require_memory(40 + 8 * sum(len(member.bands) for member in members))
    series, valid = read_members(area, members, scale)
    share = np.ones(area.grid.shape, np.float32)
    if (landcover is None) != (not habitat_classes):
        raise InputError(
            "A land-cover mask needs both the land cover (landcover) and the codes of habitat "
            "(habitat_classes)."
        )
    if landcover is not None:
        cover = open_cover(landcover, code_field, area.grid.cell_size, grid=area.grid)
        share = mean_cover_weight(area, cover, code_field, dict.fromkeys(habitat_classes, 1.0))
        valid = area.narrow(valid, share, cover.name)
    elevation = None
    if heights is not None:
        elevation, valid = area.heights(heights, valid)
    share = np.where(valid & within_limits(elevation, min_elevation, max_elevation), share, 0).astype(
        np.float32
    )
    start = _read_start(area, valid, start_raster, start_points, count_field)
    return RangeLandscape(area.grid, series, valid, share, elevation, start)


def _with_larger_cells(area: StudyArea, min_cell_size: float) -> StudyArea:
    grid = area.grid
    # Going well past the minimum keeps small the loss from rounding capacity down.
    factor = math.ceil(min_cell_size * 1.4 / grid.cell_size)
    size = grid.cell_size * factor
    area.monitor.warn(
        f"Cells of {grid.cell_size:g} m hold too few hens, so the model runs on cells of {size:g} m. Set "
        "cell_size to choose."
    )
    return replace(
        area,
        grid=replace(grid, rows=-(-grid.rows // factor), columns=-(-grid.columns // factor), cell_size=size),
    )


def _read_start(
    area: StudyArea,
    valid: Mask,
    raster: RasterSource | None,
    points: VectorSource | None,
    count_field: str | None,
) -> Floats | None:
    if raster is not None and points is not None:
        raise InputError(
            "Give the starting birds as a raster (initial_raster) or as points (initial_points), not both."
        )
    if raster is not None:
        hens = np.nan_to_num(area.amounts(raster))
    elif points is not None:
        features = area.features(points, "point")
        counts = features.numbers(count_field, _COUNT) if count_field else np.ones(len(features))
        hens = np.zeros(area.grid.shape)
        for shape, count in zip(features.geometries, counts):
            parts = list(simple_parts(shape))
            cells = area.grid.cells_at([part.x for part in parts], [part.y for part in parts])
            np.add.at(hens.ravel(), cells[cells >= 0], count / len(parts) if count_field else 1)
    else:
        return None
    if hens[~valid].any():
        area.monitor.warn(f"{hens[~valid].sum():,.0f} starting hens lie on NoData and were left out.")
    return hens * valid
