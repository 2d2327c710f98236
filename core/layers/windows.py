"""Cutting layers to a study area, without reading the rest."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from shapely.geometry import Polygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..errors import InputError
from ..landscape.features import Features, map_coordinates
from ..landscape.grid import Bounds, Floats, Grid, Mask
from ..monitor import Monitor, ignore
from .backends import backend
from .placement import Placement, Window, bounds_of, describe_bounds, overlap
from .projection import crs_name, is_geographic, parse_crs, reproject, same_crs
from .rasters import RasterLayer, with_usual_longitudes
from .resampling import pixels_at, source_window, without_seam
from .study_area import StudyArea
from .vectors import hull_vertices, open_features, tidy

_SILENT = Monitor(note=ignore, warn=ignore)
_SNAP = 1000
"""Metres. A window starts on such a step of its layer, so that merged cells lie where they would without it."""


def extent_as_polygon(text: str) -> Features:
    found = re.fullmatch(r"([^\[]*)(?:\[(.*)\])?\s*", text, re.DOTALL)
    try:
        west, east, south, north = map(float, re.split(r"[,;\s]+", found[1].strip()) if found else ())
    except ValueError:
        west = east = south = north = math.nan
    if not (found and west < east and south < north and math.isfinite(east - west + north - south)):
        raise InputError(f"The extent {text[:60]} cannot be read. Write west,east,south,north [EPSG:27700].")
    border = box(west, south, east, north).exterior
    # Further vertices let the sides bend in another CRS.
    steps = [
        np.linspace(start, end, 16, endpoint=False) for start, end in zip(border.coords, border.coords[1:])
    ]
    return Features([Polygon(np.concatenate(steps))], {}, parse_crs(found[2] or None), "the extent")


def _across_180(polygons: Features) -> Features:
    """With western longitudes counted on from 180°, if that brings the parts together."""
    moved = replace(
        polygons,
        geometries=[map_coordinates(shape, lambda x, y: (x % 360, y)) for shape in polygons.geometries],
    )
    before, after = (np.ptp(hull_vertices(each)[0]) for each in (polygons, moved))
    return moved if before > 180 and after < 90 else polygons


@dataclass(frozen=True, eq=False)
class Region:
    """A study area in true metres, and the window around it."""

    outline: BaseGeometry
    crs: str | None
    reach: float | None
    """None: what lies outside is masked."""
    name: str

    @classmethod
    def of(cls, polygons: Features, crs: str | None, reach: float | None, monitor: Monitor) -> Region:
        """`crs` is taken for polygons without one."""
        own = polygons.crs or crs
        usable = tidy(replace(polygons, crs=own), "polygon", own, None, monitor)
        if not len(usable):
            raise InputError(f"{polygons.name} holds no polygon to take as the study area.")
        if is_geographic(own):
            usable = _across_180(usable)
        if own:
            usable = StudyArea.around(usable, cell_size=1, monitor=_SILENT).in_its_crs(usable, "polygon")
        return cls(unary_union(usable.geometries), usable.crs, reach, polygons.name)

    def outline_in(self, crs: str | None) -> BaseGeometry:
        own = Features([self.outline], crs=self.crs)
        return tidy(own, "polygon", crs, None, _SILENT).geometries[0] if crs and self.crs else self.outline

    def bounds_in(self, crs: str | None, margin: float = 0) -> Bounds:
        window = Placement.covering(self.outline.envelope.buffer((self.reach or 0) + margin).bounds, self.crs)
        return bounds_of(*reproject(*window.lattice(), self.crs, crs)) if crs and self.crs else window.bounds

    def cells_on(self, grid: Grid) -> Mask:
        """Those whose centres lie inside."""
        return backend().burn([self.outline_in(grid.crs)], [1.0], grid) == 1

    def cut_raster(self, layer: RasterLayer, crs: str | None, cell_size: float | None) -> RasterLayer:
        own = layer.crs or crs or self.crs
        around = Placement.covering(self.bounds_in(self.crs), self.crs or own)
        layer = without_seam(
            with_usual_longitudes(replace(layer, placement=replace(layer.placement, crs=own))), around
        )
        placement, found = layer.placement, source_window(layer, around)
        if found is None or not source_window(
            layer, Placement.covering(self.outline.bounds, self.crs or own)
        ):
            raise self._no_overlap(layer.name, layer.bounds, own)
        pixel, unit = abs(placement.transform[1]), cell_size or abs(placement.transform[1])
        step = (
            max(1, round(unit * math.ceil(_SNAP / unit) / pixel))
            if pixel >= 0.1 and same_crs(own, self.crs)
            else 1
        )
        top, left = found.top // step * step, found.left // step * step
        bottom, right = (
            min(-(-(start + count) // step) * step, size)
            for start, count, size in (
                (found.top, found.rows, placement.rows),
                (found.left, found.columns, placement.columns),
            )
        )
        cut = placement.crop(Window(top, left, bottom - top, right - left))

        def to_pixel_space(x: Floats, y: Floats) -> tuple[Floats, Floats]:
            rows, columns = pixels_at(layer, *reproject(x, y, self.crs or own, own))
            return columns - left, top - rows

        in_pixels = map_coordinates(self.outline, to_pixel_space)

        def read(band: int, window: Window) -> Floats:
            values = layer.read(band, window._replace(top=window.top + top, left=window.left + left))
            if self.reach is None:
                values[
                    backend().burn(
                        [in_pixels], [1.0], Grid(window.rows, window.columns, 1, window.left, -window.top)
                    )
                    != 1
                ] = np.nan
            return values

        return replace(layer, placement=cut, read=read)

    def read_features(self, source: Any, kind: str, crs: str | None, margin: float = 0) -> Features:
        """Those that meet the window, whole. `crs` is taken for a layer without one."""
        features = open_features(source, kind, lambda own: self.bounds_in(parse_crs(own) or crs, margin))
        window = self.bounds_in(features.crs or crs, margin)
        near = [
            row
            for row, shape in enumerate(features.geometries)
            if shape is not None and not shape.is_empty and overlap(shape.bounds, window)
        ]
        return features.select(near)

    def cut_features(self, features: Features, kind: str, crs: str | None, monitor: Monitor) -> Features:
        own = features.crs or crs
        frame = self.outline_in(own) if self.reach is None else box(*self.bounds_in(own))
        valid = tidy(features, kind, features.crs, None, monitor) if len(features) else features
        cut = replace(
            valid,
            geometries=[
                shape if frame.contains(shape.envelope) else shape.intersection(frame)
                for shape in valid.geometries
            ],
        )
        return tidy(cut, kind, features.crs, None, _SILENT)

    def _no_overlap(self, name: str, bounds: Bounds, crs: str | None) -> InputError:
        return InputError(
            f"{self.name} does not overlap {name}. It covers "
            f"{describe_bounds(self.outline_in(crs).bounds)}, and the map {describe_bounds(bounds)}, in "
            f"{crs_name(crs)}. Check each layer's CRS."
        )
