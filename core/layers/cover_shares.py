"""Land cover for models whose cells are larger than its own: a mean weight for each cell."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import replace

import numpy as np

from ..landscape.grid import Floats, Raster
from ..tables.reading import TableSource, read_table
from .landscapes import CODE, as_codes
from .legends.missing_codes import MOST_CODES_LISTED
from .overlays import OverlaidLayer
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
        overlay = layer.overlay if isinstance(layer, OverlaidLayer) else None
        classes = as_codes((overlay.beneath if overlay else layer).read(band, window), cover.name)
        weighted = classes * 0
        for code, weight in weights.items():
            weighted[classes == code] = weight
        if overlay:
            weighted = weighted + sum(
                share * (weights.get(code, 0) - weighted) for code, share in overlay.shares(window).items()
            )
        return weighted

    def count(band: int, window: Window) -> Floats:
        return layer.read(band, window) * 0 + 1

    weighted = area.values(replace(layer, read=weigh), "sum")
    counted = area.silent.values(replace(layer, read=count), "sum")
    return np.clip(weighted / np.where(counted > 0, counted, np.nan), 0, max(weights.values(), default=0))


def _burn_finely(area: StudyArea, polygons: Layer, code_field: str | None) -> RasterLayer:
    """Land outside the polygons is mapped but of no class: a layer of woods says that the rest is not wood."""
    grid = area.grid
    finer = int(np.clip(np.sqrt(_MOST_SAMPLES / grid.size), 1, _POLYGON_SAMPLES))
    fine = grid.split(finer)
    shapes = area.features(polygons, "polygon")  # type: ignore[arg-type]
    classes = replace(area, grid=fine).burn(shapes, shapes.numbers(code_field or "", CODE).tolist())
    return replace(open_raster(Raster(np.nan_to_num(classes, nan=-1), fine)), name=polygons.name)


def read_cover_weights(source: TableSource) -> dict[int, float]:
    """Columns code and weight (0–1)."""
    table = read_table(source, ["code", "weight"])
    table.require_unique("code")
    return dict(zip(map(int, table.numbers("code", whole=True)), table.numbers("weight", 0, 1).tolist()))


def unlisted_areas(
    area: StudyArea, cover: Layer, code_field: str | None, listed: Container[int]
) -> dict[int, float]:
    """The m² within the study area of each class that is not listed."""
    quiet = area.silent
    found: set[int] = set()
    if isinstance(cover, RasterLayer):

        def note_codes(band: int, window: Window) -> Floats:
            classes = as_codes(cover.read(band, window), cover.name)
            found.update(map(int, np.unique(classes[~np.isnan(classes)])))
            return classes

        quiet.values(replace(cover, read=note_codes), "near")
    else:
        found.update(map(int, cover.numbers(code_field or "", CODE)))
    unlisted = [code for code in sorted(found) if code not in listed][:MOST_CODES_LISTED]
    return {
        code: float(np.nansum(mean_cover_weight(quiet, cover, code_field, {code: 1}))) * area.grid.cell_area
        for code in unlisted
    }
