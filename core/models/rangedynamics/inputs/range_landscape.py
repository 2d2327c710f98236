"""Reading the layers of the range model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....errors import InputError
from ....landscape.cover import within_limits
from ....landscape.features import simple_parts
from ....landscape.grid import Floats, Grid, Mask, block_sums
from ....layers.cover_shares import mean_cover_weight
from ....layers.landscapes import CoverSource, open_cover, open_cover_early
from ....layers.placement import SAME_PLACE
from ....layers.rasters import (
    RasterLayer,
    RasterSource,
    as_list,
    open_raster,
    open_reference,
    open_unless_array,
)
from ....layers.study_area import CELL_SIZE, StudyArea
from ....layers.vectors import VectorSource, open_features
from ....monitor import QUIET, Monitor
from ....parameters import Number
from ..habitat import SuitabilitySeries
from ..parameters import SUITABILITY_THRESHOLD
from .suitability_maps import arrange, read_members

_COUNT = Number("count", "Hens", "", low=0)
_MOST_PARTS = 25_000_000
_SLIVER = 1e-3
"""Of a cell. Reprojection leaves such shares of habitat, which birds would take for stepping stones."""


@dataclass(frozen=True, eq=False)
class RangeLandscape:
    grid: Grid
    suitability: Sequence[SuitabilitySeries]
    """One for each suitability model and scenario."""
    valid: Mask
    habitat_share: Floats
    """After the land-cover and elevation masks."""
    elevation: Floats | None = None
    start: Floats | None = None
    """Hens in each cell. Without it they are placed by carrying capacity."""
    parts: int = 1
    """Where cells were merged, `suitability` and `habitat_share` keep parts × parts values for each."""
    inside: Mask | None = None
    """The cells that the series count, if not all."""


def read_range_landscape(
    suitability: RasterSource | Sequence[RasterSource],
    years: Sequence[int] = (),
    *,
    threshold: float | Sequence[float] | None = None,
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
    merge_to: float = 0,
    crs: str | None = None,
    monitor: Monitor = QUIET,
) -> RangeLandscape:
    """Suitability maps (several rasters, or the bands of one) with their masks and starting birds.

    Years default to those in band or file names. Unless `cell_size` is given, cells under `merge_to` are merged to
    that size, and cells under `min_cell_size` to a multiple of their own.
    """
    layers = [open_reference(source, cell_size, crs) for source in as_list(suitability)]
    members = arrange(
        layers, list(years), SUITABILITY_THRESHOLD.accept(threshold), models, scenarios, monitor
    )
    heights = None if dem is None else open_unless_array(dem)
    cover = open_cover_early(landcover, code_field)
    hens = None if start_raster is None else open_unless_array(start_raster)
    points = None if start_points is None else open_features(start_points, "point")
    own = StudyArea.around(layers[0], [*layers[1:], heights, cover, hens, points], crs=crs, monitor=monitor)
    grid = own.grid.resized(CELL_SIZE.accept(cell_size) or _large_enough(own, min_cell_size, merge_to))
    merged = grid.cell_size / own.grid.cell_size
    parts = max(1, min(math.ceil(merged - SAME_PLACE), math.isqrt(_MOST_PARTS // grid.size)))
    area = replace(own, grid=grid.split(parts))
    area.require_memory(40 + 8 * sum(len(member.bands) for member in members))
    # Interpolating would blur good and poor land into what lies on one side of the threshold.
    series, valid = read_members(area, members, scale, "near" if abs(merged - 1) > SAME_PLACE else "bilinear")
    share = np.ones(area.grid.shape, np.float32)
    if (landcover is None) != (not habitat_classes):
        raise InputError(
            "A land-cover mask needs both the land cover (landcover) and the codes of habitat "
            "(habitat_classes)."
        )
    if cover is not None:
        cover = open_cover(cover, code_field, grid.cell_size, grid=own.grid)
        share = mean_cover_weight(area, cover, code_field, dict.fromkeys(habitat_classes, 1.0))
        valid = area.narrow(valid, share, cover.name)
        share[share < _SLIVER] = 0
    elevation = None
    if heights is not None:
        elevation, valid = area.heights(open_raster(heights, own.grid), valid)
    share = np.where(valid & within_limits(elevation, min_elevation, max_elevation), share, 0).astype(
        np.float32
    )
    start = _read_start(
        area, valid, None if hens is None else open_raster(hens, own.grid), points, count_field
    )
    mapped = block_sums(valid, parts)
    if elevation is not None:
        elevation = block_sums(np.where(valid, elevation, 0), parts) / np.where(mapped, mapped, np.nan)
    start = None if start is None else block_sums(start, parts)
    return RangeLandscape(grid, series, mapped > 0, share, elevation, start, parts)


def _large_enough(area: StudyArea, min_cell_size: float, merge_to: float) -> float:
    own = area.grid.cell_size
    if own < merge_to * (1 - SAME_PLACE):
        area.monitor.note(f"Cells of {own:g} m were merged to {merge_to:g} m. Set cell_size to choose.")
        return merge_to
    if own >= min_cell_size:
        return own
    # Going well past the minimum keeps small the loss from rounding capacity down.
    size = own * math.ceil(min_cell_size * 1.4 / own)
    area.monitor.warn(
        f"Cells of {own:g} m hold too few hens, so the model runs on cells of {size:g} m. Set cell_size to "
        "choose."
    )
    return size


def _read_start(
    area: StudyArea,
    valid: Mask,
    raster: RasterLayer | None,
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
