"""Lines to areas, on their own."""

from __future__ import annotations

import numpy as np

from ...landscape.grid import Raster
from ...layers.landscapes import EdgeLines, read_edges
from ...layers.rasters import RasterSource, open_raster
from ...layers.study_area import StudyArea
from ...layers.vectors import VectorSource, open_features
from ...monitor import QUIET, Monitor


def edge_area(
    lines: VectorSource,
    grid: RasterSource,
    width: float | None = None,
    *,
    width_field: str | None = None,
    crs: str | None = None,
    monitor: Monitor = QUIET,
) -> Raster:
    """The m² that lines cover in each cell of the raster `grid`: their exact length there times their width."""
    features = open_features(lines, "line")
    area = StudyArea.around(open_raster(grid), [features], crs=crs, monitor=monitor)
    area.require_memory(40)
    values = np.zeros(area.grid.size)
    for edge in read_edges(area, [EdgeLines(features, code=0, width=width, width_field=width_field)]):
        values[edge.cells] = edge.areas
    return Raster(values.reshape(area.grid.shape), area.grid, ("edge area (m²)",))
