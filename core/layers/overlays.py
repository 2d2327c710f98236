"""A scenario's polygons, laid over land cover or over habitat patches. The user's files stay as they are."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable, NamedTuple

import numpy as np
from shapely.ops import unary_union

from ..errors import InputError
from ..landscape.features import Features, map_coordinates
from ..landscape.grid import Floats, Grid
from ..monitor import Monitor, ignore
from .backends import backend
from .legends.own_names import NAME_FIELD
from .mixtures import polygon_shares
from .placement import Window
from .projection import parse_crs
from .rasters import RasterLayer
from .vectors import tidy

CODE_FIELD = "code"
_SILENT = Monitor(warn=ignore)


@dataclass(frozen=True, eq=False)
class ChangedCover:
    """Land cover with polygons on top, each with its new class in `CODE_FIELD`."""

    source: Any
    changes: Sequence[Features]
    crs: str | None = None
    """For a source that has none."""


class Overlay(NamedTuple):
    beneath: RasterLayer
    polygons: Features
    shares: Callable[[Window], dict[int, Floats]]
    """Of each pixel, by code."""


@dataclass(frozen=True, eq=False)
class OverlaidLayer(RasterLayer):
    """Its `read` gives the class at each pixel's centre. Readers that weigh areas use the `overlay`."""

    overlay: Overlay | None = None


def _in_crs(polygons: Features, crs: str | None) -> Features:
    return tidy(polygons, "polygon", crs, None, _SILENT) if polygons.crs and crs else polygons


def overlay(
    cover: RasterLayer | Features, changed: ChangedCover, code_field: str | None
) -> RasterLayer | Features:
    """`cover` is the opened source. NoData stays NoData."""
    moved = [_in_crs(polygons, cover.crs or parse_crs(changed.crs)) for polygons in changed.changes]
    shapes = [shape for polygons in moved for shape in polygons.geometries]
    codes = [float(code) for polygons in moved for code in polygons.attributes[CODE_FIELD]]
    if isinstance(cover, Features):
        field = code_field or ""
        attributes = {field: [*cover.column(field), *codes]}
        if NAME_FIELD in cover.attributes:
            attributes[NAME_FIELD] = [*cover.attributes[NAME_FIELD], *[None] * len(codes)]
        return Features([*cover.geometries, *shapes], attributes, cover.crs, cover.name)

    def to_pixel_space(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        rows, columns = cover.placement.to_pixels(x, y)
        return columns, -rows

    in_pixels = [map_coordinates(shape, to_pixel_space) for shape in shapes]

    def pixel_grid(window: Window) -> Grid:
        return Grid(window.rows, window.columns, 1, window.left, -window.top)

    def read(band: int, window: Window) -> Floats:
        classes = cover.read(band, window)
        burnt = backend().burn(in_pixels, codes, pixel_grid(window))
        np.copyto(classes, burnt, casting="unsafe", where=~np.isnan(burnt + classes))
        return classes

    def shares(window: Window) -> dict[int, Floats]:
        return polygon_shares(in_pixels, codes, pixel_grid(window))

    polygons = Features(shapes, {CODE_FIELD: codes}, moved[0].crs)
    return OverlaidLayer(**{**vars(cover), "read": read}, overlay=Overlay(cover, polygons, shares))


def change_habitat(patches: Features, polygons: Features, remove: bool) -> Features:
    """Cuts the polygons out of the patches, or adds the part of them that is new."""
    if polygons.crs and not patches.crs:
        raise InputError(
            f"{patches.name} has no CRS, so {polygons.name} cannot be placed on it. Give its CRS (crs)."
        )
    patches = tidy(patches, "polygon", patches.crs, None, _SILENT)
    shapes: list[Any] = list(patches.geometries)
    for polygon in _in_crs(polygons, patches.crs).geometries:
        touched = [
            index for index, shape in enumerate(shapes) if shape is not None and shape.intersects(polygon)
        ]
        if remove:
            for index in touched:
                shapes[index] = shapes[index].difference(polygon)
        else:
            shapes.append(
                polygon.difference(unary_union([shapes[index] for index in touched])) if touched else polygon
            )
    blanks = [None] * (len(shapes) - len(patches))
    attributes = {name: [*values, *blanks] for name, values in patches.attributes.items()}
    changed = Features(shapes, attributes, patches.crs, patches.name)
    return tidy(changed, "polygon", patches.crs, None, _SILENT)
