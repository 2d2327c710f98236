"""Land cover for models whose cells are larger than its own: a mean weight for each cell."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..landscape.grid import Floats, Grid, Raster
from .landscapes import CODE, as_codes
from .placement import Window
from .rasters import RasterLayer, open_raster
from .study_area import Layer, StudyArea

_POLYGON_SAMPLES = 10
_MOST_SAMPLES = 25_000_000


def mean_cover_weight(
    area: StudyArea, cover: Layer, code_field: str | None, weights: Mapping[int, float]
) -> Floats:
    """The area-weighted mean of the classes' weights in each cell, NaN without cover. Unlisted classes weigh 0."""
    layer = cover if isinstance(cover, RasterLayer) else _burn_finely(area, cover, code_field)

    def weigh(band: int, window: Window) -> Floats:
        classes = as_codes(layer.read(band, window), cover.name)
        weighted = classes * 0
        for code, weight in weights.items():
            weighted[classes == code] = weight
        return weighted

    def count(band: int, window: Window) -> Floats:
        return layer.read(band, window) * 0 + 1

    weighted, counted = (area.values(replace(layer, read=read), "sum") for read in (weigh, count))
    return np.clip(weighted / np.where(counted > 0, counted, np.nan), 0, max(weights.values(), default=0))


def _burn_finely(area: StudyArea, polygons: Layer, code_field: str | None) -> RasterLayer:
    """Land outside the polygons is mapped but of no class: a layer of woods says that the rest is not wood."""
    grid = area.grid
    finer = int(np.clip(np.sqrt(_MOST_SAMPLES / grid.size), 1, _POLYGON_SAMPLES))
    fine = Grid(
        grid.rows * finer, grid.columns * finer, grid.cell_size / finer, grid.west, grid.north, grid.crs
    )
    shapes = area.features(polygons, "polygon")  # type: ignore[arg-type]
    classes = replace(area, grid=fine).burn(shapes, shapes.numbers(code_field or "", CODE).tolist())
    return replace(open_raster(Raster(np.nan_to_num(classes, nan=-1), fine)), name=polygons.name)
