"""Reading the layers of the trophic model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ....errors import InputError
from ....landscape.grid import Floats, Grid
from ....layers.cover_shares import mean_cover_weight, unlisted_areas
from ....layers.landscapes import (
    CoverSource,
    EdgeLines,
    EdgeRaster,
    open_cover,
    open_cover_early,
    open_edges,
    read_edges,
)
from ....layers.legends.missing_codes import refuse_or_score_zero
from ....layers.rasters import RasterSource, open_reference
from ....layers.study_area import Layer, StudyArea
from ....monitor import QUIET, Monitor, ignore
from ....preparation.terrain.inputs import terrain_on
from ....preparation.terrain.parameters import TerrainSettings
from ..model import TrophicLandscape
from ..parameters import PUBLISHED_CELL_SIZE

_BYTES_PER_CELL = 200
_FITTING_CELL_SIZES = (PUBLISHED_CELL_SIZE / 1.5, PUBLISHED_CELL_SIZE * 1.5)


def read_trophic_landscape(
    dem: RasterSource,
    settings: TerrainSettings | None = None,
    *,
    landcover: CoverSource | None = None,
    code_field: str | None = None,
    habitat_classes: Sequence[int] = (),
    cover_weights: Mapping[int, float] | None = None,
    score_missing_zero: bool = False,
    edges: Sequence[EdgeRaster | EdgeLines] = (),
    cell_size: float | None = None,
    crs: str | None = None,
    check_grid: Callable[[Grid], None] = ignore,
    monitor: Monitor = QUIET,
) -> TrophicLandscape:
    """A DEM with its terrain climate. Unless `cell_size` is given, a fine DEM is read on 1 km cells.

    Land cover and edges scale the plant's cover: by `cover_weights` for each code, or else to 1 on edges and
    `habitat_classes` and 0 elsewhere. `check_grid` can refuse the map before it is read.
    """
    settings = settings or TerrainSettings()
    heights = open_reference(dem, cell_size, crs)
    cover, edges = open_cover_early(landcover, code_field), open_edges(edges)
    others = [cover, *(edge.source for edge in edges)]
    area = StudyArea.around(heights, others, crs=crs, cell_size=cell_size, monitor=monitor)
    if cell_size is None and area.grid.cell_size < _FITTING_CELL_SIZES[0]:
        monitor.note(
            f"The model runs on the paper's 1 km cells, not the DEM's {area.grid.cell_size:g} m. Set cell_size to "
            "choose."
        )
        area = replace(area, grid=area.grid.resized(PUBLISHED_CELL_SIZE))
    check_grid(area.grid)
    area.require_memory(_BYTES_PER_CELL)
    elevation = area.values(heights, "bilinear")
    valid = area.outline(elevation, heights.name)
    share: Floats = np.ones(area.grid.shape)
    if (landcover is not None) != bool(habitat_classes or cover_weights) or (edges and landcover is None):
        raise InputError(
            "To scale the plant's cover, give land cover (landcover) with the codes of habitat "
            "(habitat_classes) or a table of weights (cover_table). Edges need them too."
        )
    if cover is not None:
        cover = open_cover(cover, code_field, area.grid.cell_size, grid=area.grid)
        share = _plant_share(
            area, cover, code_field, habitat_classes, cover_weights, score_missing_zero, edges
        )
        valid = area.narrow(valid, share, cover.name)
    terrain = terrain_on(area.grid, elevation, settings, monitor)
    if not _FITTING_CELL_SIZES[0] <= area.grid.cell_size <= _FITTING_CELL_SIZES[1]:
        monitor.warn(
            "The published moisture optima belong to 1 km cells, on which the wetness index is typically "
            f"near 3. On these {area.grid.cell_size:g} m cells its median is "
            f"{np.median(terrain.wetness[valid]):.1f}. Set cell_size to 1000, or fit host_moisture and "
            "competitor_moisture to this scale."
        )

    def on_land(values: Floats) -> Floats:
        return np.where(valid, values, 0).astype(np.float32)

    return TrophicLandscape(
        area.grid,
        valid,
        on_land(elevation),
        on_land(terrain.temperature),
        settings.sea_level_temperature,
        on_land(terrain.wetness),
        on_land(share),
    )


def _plant_share(
    area: StudyArea,
    cover: Layer,
    code_field: str | None,
    habitat_classes: Sequence[int],
    weights: Mapping[int, float] | None,
    score_missing_zero: bool,
    edges: Sequence[EdgeRaster | EdgeLines],
) -> Floats:
    edge_covers = read_edges(area, edges)
    if weights:
        missing = unlisted_areas(area, cover, code_field, weights)
        missing.update(
            {edge.code: float(edge.areas.sum()) for edge in edge_covers if edge.code not in weights}
        )
        refuse_or_score_zero(missing, "The cover table", score_missing_zero, area.monitor)
    else:
        weights = dict.fromkeys(habitat_classes, 1.0)
    base = mean_cover_weight(area, cover, code_field, weights)
    share = base.copy()
    for edge in edge_covers:
        weight = weights.get(edge.code, 1.0 if habitat_classes else 0.0)
        share.ravel()[edge.cells] += (weight - base.ravel()[edge.cells]) * edge.areas / area.grid.cell_area
    return np.clip(share, 0, 1)
