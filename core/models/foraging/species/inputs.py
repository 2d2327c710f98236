"""Which classes a land-cover map holds, without holding the map."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....errors import InputError
from ....landscape.features import Features
from ....layers.landscapes import CODE, as_codes, open_raster_or_polygons
from ....layers.placement import Window
from ....layers.study_area import StudyArea
from ....monitor import Monitor

_CELLS_AT_ONCE = 4_000_000


def class_areas(
    source: Any, field: str | None, crs: str | None, monitor: Monitor
) -> tuple[dict[int, float], str | None]:
    """The m² of each code, in order, and the map's own CRS."""
    cover = open_raster_or_polygons(source, field)
    found: dict[int, float] = {}
    if isinstance(cover, Features):
        if not field:
            raise InputError(
                f"{cover.name} holds polygons. Name the field with their land-cover codes (landcover_field)."
            )
        polygons = StudyArea.around(cover, crs=crs, cell_size=1, monitor=monitor).in_its_crs(cover, "polygon")
        for code, shape in zip(polygons.numbers(field, CODE).tolist(), polygons.geometries):
            found[int(code)] = found.get(int(code), 0) + shape.area
    else:
        pixel = StudyArea.around(cover, crs=crs, monitor=monitor).grid.cell_area
        if len(cover.band_names) > 1:
            monitor.warn(f"{cover.name} has {len(cover.band_names)} bands. The first is used.")
        rows, columns = cover.placement.rows, cover.placement.columns
        step = max(1, _CELLS_AT_ONCE // columns)
        for top in range(0, rows, step):
            monitor.tick(top / rows)
            classes = as_codes(cover.read(0, Window(top, 0, min(step, rows - top), columns)), cover.name)
            for code, count in zip(*np.unique(classes[~np.isnan(classes)], return_counts=True)):
                found[int(code)] = found.get(int(code), 0) + pixel * int(count)
    if not found:
        raise InputError(f"{cover.name} has no value in any cell.")
    return dict(sorted(found.items())), cover.crs or crs
