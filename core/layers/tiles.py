"""A landscape that is too large to hold, read a part at a time."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import NothingThereError
from ..landscape.cover import Landscape
from ..landscape.edges import EdgeCover
from ..landscape.features import Features
from ..landscape.grid import Grid
from .landscapes import EdgeLines, EdgeRaster, read_cover, read_edges
from .rasters import open_raster
from .study_area import Layer, StudyArea


class Indexed:
    """Features that are on the map, to be picked by window."""

    def __init__(self, features: Features) -> None:
        self._features = features
        self._boxes = np.reshape([shape.bounds for shape in features.geometries], (-1, 4))

    def rows_on(self, grid: Grid) -> list[int]:
        west, south, east, north = grid.bounds
        return np.flatnonzero(
            ((self._boxes[:, :2] <= (east, north)) & (self._boxes[:, 2:] >= (west, south))).all(axis=1)
        ).tolist()

    def on(self, grid: Grid) -> Features:
        return self._features.select(self.rows_on(grid))


class LandscapeTiles:
    """Threads can call `read` at once."""

    def __init__(
        self,
        area: StudyArea,
        cover: Layer,
        code_field: str | None,
        heights: Any,
        edges: Sequence[EdgeRaster | EdgeLines],
    ) -> None:
        self.area, self._code_field, self._heights = area, code_field, heights
        self._cover = Indexed(area.features(cover, "polygon")) if isinstance(cover, Features) else cover
        self._edges = [
            (edge, Indexed(area.features(edge.source, "line")) if isinstance(edge, EdgeLines) else None)
            for edge in edges
        ]
        for layer in (heights, *(edge.source for edge in edges if isinstance(edge, EdgeRaster))):
            if layer is not None:
                area.require_overlap(open_raster(layer, area.grid))

    def read(self, grid: Grid) -> Landscape | None:
        """None where the map has no value."""
        area = replace(self.area.silent, grid=grid)
        cover = self._cover.on(grid) if isinstance(self._cover, Indexed) else self._cover
        try:
            land = read_cover(area, cover, self._code_field, self._heights, self.area.grid.size)
        except NothingThereError:
            return None
        covers: Sequence[EdgeCover] = ()
        for edge, lines in self._edges:
            with suppress(NothingThereError):
                covers = read_edges(
                    area,
                    [replace(edge, source=lines.on(grid)) if lines and isinstance(edge, EdgeLines) else edge],
                    covers,
                    fitted=False,
                )
        return replace(land, edges=read_edges(area, (), covers))
