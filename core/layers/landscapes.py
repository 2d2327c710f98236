"""Reading land cover, edges and a DEM into one `Landscape`."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Union

import numpy as np

from ..errors import InputError, NothingThereError
from ..landscape.cover import Landscape
from ..landscape.edges import EdgeCover, fit_into_cells, line_cover, subtract
from ..landscape.features import Features
from ..landscape.grid import Floats, Grid, Raster
from ..monitor import QUIET, Monitor, ignore
from ..parameters import Number
from .legends.own_names import with_class_codes
from .mixtures import mix
from .overlays import CODE_FIELD, ChangedCover, OverlaidLayer, overlay
from .placement import SAME_PLACE
from .projection import working_grid
from .rasters import RasterLayer, RasterSource, open_raster, open_reference, open_unless_array
from .resampling import resample
from .study_area import Layer, StudyArea
from .vectors import SeveralLayersError, VectorSource, open_features

CoverSource = Union[RasterSource, VectorSource, ChangedCover]

CODE = Number("code", "Land-cover code", "", whole=True)
WIDTH = Number("width", "Edge width", "", unit="m", low=0)
_CODE_ROUNDING = 1e-3
_POLYGON_SAMPLES = 9_000_000
_MOST_PARTS = 20
_MUCH_MISSED = 0.1


@dataclass(frozen=True, eq=False)
class EdgeRaster:
    """A raster of the m² that the class `code` covers in each cell. NoData means none."""

    source: RasterSource
    code: int


@dataclass(frozen=True, eq=False)
class EdgeLines:
    """Lines with a class code and a width in metres. A field overrides the constant wherever it has a value."""

    source: VectorSource
    code: int | None = None
    width: float | None = None
    code_field: str | None = None
    width_field: str | None = None
    remove: bool = False
    """Takes their area away from earlier edges of their class."""


def read_landscape(
    landcover: CoverSource,
    *,
    edges: Sequence[EdgeRaster | EdgeLines] = (),
    dem: RasterSource | None = None,
    code_field: str | None = None,
    cell_size: float | None = None,
    crs: str | None = None,
    beside: Sequence[Features | None] = (),
    bytes_per_cell: float = 40,
    area_shares: bool = True,
    monitor: Monitor = QUIET,
) -> Landscape:
    """Land cover (a raster, an array or polygons) with its edges and DEM, on one grid in true metres.

    A map is refused before it is read if `bytes_per_cell` for each of its cells would not fit in memory.
    Layers `beside` it are not read, but may lend their CRS. With `area_shares`, a cell that covers several classes
    holds the area of each; without, it is all of the class at its centre.
    """
    cover = open_cover(landcover, code_field, cell_size, crs)
    heights = None if dem is None else open_unless_array(dem)
    edges = open_edges(edges)
    others = [heights, *(edge.source for edge in edges), *beside]
    area = StudyArea.around(cover, others, crs=crs, cell_size=cell_size, monitor=monitor)
    area.require_memory(bytes_per_cell)
    land = read_cover(area, cover, code_field, heights, area.grid.size if area_shares else 0)
    return replace(land, edges=read_edges(area, edges))


def read_cover(
    area: StudyArea, cover: Layer, code_field: str | None, heights: Any, whole_size: int
) -> Landscape:
    """Without edges. `whole_size` is the cells of the map of which the area is part, or 0 for no area shares."""
    if whole_size:
        classes, mixture = _read_mixed(area, cover, code_field, whole_size)
    else:
        classes, mixture = read_classes(area, cover, code_field), ()
    elevation = None
    if heights is not None:
        elevation, valid = area.heights(heights, ~np.isnan(classes))
        classes[~valid] = np.nan
        mixture = tuple(
            EdgeCover(part.code, part.cells[kept], part.areas[kept])
            for part in mixture
            if (kept := valid.take(part.cells)).any()
        )
    return Landscape(area.grid, classes, (), elevation, mixture)


def _read_mixed(
    area: StudyArea, cover: Layer, code_field: str | None, whole_size: int
) -> tuple[Floats, tuple[EdgeCover, ...]]:
    grid, shapes, codes = area.grid, [], []
    if isinstance(cover, OverlaidLayer) and cover.overlay:
        polygons = area.silent.in_its_crs(cover.overlay.polygons, "polygon")
        cover, shapes, codes = (
            cover.overlay.beneath,
            list(polygons.geometries),
            polygons.attributes[CODE_FIELD],
        )
    if isinstance(cover, RasterLayer):
        layer = area.located(cover)
        own = working_grid(layer.placement, cover.name)
        fine = own if own.cell_size < grid.cell_size * (1 - SAME_PLACE) else grid
    else:
        fine = grid.split(int(np.clip(math.sqrt(_POLYGON_SAMPLES / whole_size), 1, _MOST_PARTS)))
        polygons = area.features(cover, "polygon")
        burnt = replace(area, grid=fine).burn(polygons, polygons.numbers(code_field or "", CODE).tolist())
        layer = replace(open_raster(Raster(burnt, fine)), name=cover.name)
    if fine == grid:
        classes = read_classes(area, layer, None)
    else:
        area.monitor.note(
            f"Each cell of {grid.cell_size:g} m holds the classes of {cover.name} by their areas."
        )
        notes_off = replace(area, monitor=replace(area.monitor, note=ignore))
        classes = as_codes(notes_off.values(layer, "near"), cover.name)

    def classes_on(part: Grid) -> Floats:
        return as_codes(resample(layer, 0, part, "near", area.monitor), layer.name)

    if fine == grid and not shapes:
        return classes, ()
    mixture = mix(grid, classes, fine, classes_on, (shapes, codes), area.monitor)
    area.outline(classes, cover.name)
    return classes, mixture


def open_cover(
    source: CoverSource | RasterLayer,
    code_field: str | None,
    cell_size: float | None,
    crs: str | None = None,
    grid: Grid | None = None,
) -> Layer:
    """Land cover as a raster, or as polygons if it is no raster. A bare array lies on `grid`, if there is one."""
    if isinstance(source, ChangedCover):
        return overlay(open_cover(source.source, code_field, cell_size, crs, grid), source, code_field)
    if isinstance(source, np.ndarray):
        return open_raster(source, grid) if grid else open_reference(source, cell_size, crs)
    cover = open_raster_or_polygons(source, code_field)
    if isinstance(cover, Features) and not (code_field and cell_size):
        size = "" if cell_size else " and give a cell size (cell_size)"
        raise InputError(
            f"{cover.name} holds polygons. Name the field with their land-cover codes (landcover_field){size}."
        )
    return cover


def open_cover_early(source: CoverSource | None, code_field: str | None) -> Layer | np.ndarray | None:
    """Opens land cover that masks another map, so that it can lend its CRS. `open_cover` finishes the job."""
    if isinstance(source, ChangedCover):
        return open_cover(source, code_field, cell_size=1)
    if source is None or isinstance(source, np.ndarray):
        return source
    return open_raster_or_polygons(source, code_field)


def open_raster_or_polygons(source: Any, code_field: str | None) -> Layer:
    if isinstance(source, Features) or hasattr(source, "geometry"):
        return with_class_codes(open_features(source, "polygon"), code_field)
    try:
        return open_raster(source)
    except InputError as not_a_raster:
        if not isinstance(source, (str, os.PathLike)):
            raise
        try:
            return with_class_codes(open_features(source, "polygon"), code_field)
        except SeveralLayersError as error:
            more = " Polygons also need the field with their codes (landcover_field), and a cell size (cell_size)."
            raise InputError(f"{error}{'' if code_field else more}") from None
        except InputError as not_polygons:
            raise (not_polygons if code_field else not_a_raster) from None


def read_classes(area: StudyArea, cover: Layer, code_field: str | None) -> Floats:
    if isinstance(cover, RasterLayer):
        stored = area.values(cover, "near")
    else:
        polygons = area.features(cover, "polygon")
        stored = area.burn(polygons, polygons.numbers(code_field or "", CODE).tolist())
    classes = as_codes(stored, cover.name)
    if np.isnan(classes).all():
        raise NothingThereError(f"{cover.name} has no value in any cell of the study area.")
    return classes


def as_codes(stored: Floats, name: str) -> Floats:
    classes = np.round(stored)
    if np.array_equal(classes, stored):
        return classes
    fractions = stored[np.abs(stored - classes) > _CODE_ROUNDING]
    if fractions.size:
        raise InputError(
            f"{name} has values such as {fractions[0]:g}, which are not class codes. If it was resampled, do "
            "that again with nearest neighbour."
        )
    return classes


def open_edges(edges: Sequence[EdgeRaster | EdgeLines]) -> list[EdgeRaster | EdgeLines]:
    """So that their sources can lend their CRS."""
    return [replace(edge, source=_open_edge(edge)) for edge in edges]


def _open_edge(edge: EdgeRaster | EdgeLines) -> Any:
    return (
        open_features(edge.source, "line") if isinstance(edge, EdgeLines) else open_unless_array(edge.source)
    )


def read_edges(
    area: StudyArea,
    edges: Sequence[EdgeRaster | EdgeLines],
    existing: Sequence[EdgeCover] = (),
    fitted: bool = True,
) -> tuple[EdgeCover, ...]:
    covers = list(existing)
    for edge in edges:
        if isinstance(edge, EdgeRaster):
            covers.append(_raster_cover(area, edge))
        elif edge.remove:
            for removed in _line_covers(area, edge):
                covers, lacking = subtract(covers, removed)
                if lacking > _MUCH_MISSED * removed.areas.sum():
                    area.monitor.warn(
                        f"{100 * lacking / removed.areas.sum():.0f} % of the lines to remove meet no edge of class "
                        f"{removed.code} and of that width, so that part does nothing. Copy them out of the "
                        "baseline's own layer."
                    )
        else:
            covers += _line_covers(area, edge)
    if not fitted:
        return tuple(covers)
    scaled, overfull = fit_into_cells(covers, area.grid)
    if overfull:
        area.monitor.warn(
            f"Edges cover more than the whole cell in {overfull:,} cells, and were scaled down there."
        )
    return scaled


def _raster_cover(area: StudyArea, edge: EdgeRaster) -> EdgeCover:
    return EdgeCover.from_map(CODE.accept(edge.code), area.amounts(edge.source))


def _line_covers(area: StudyArea, edge: EdgeLines) -> list[EdgeCover]:
    lines = area.features(edge.source, "line")
    codes = _constant_or_field(lines, CODE, edge.code, edge.code_field)
    widths = _constant_or_field(lines, WIDTH, edge.width, edge.width_field)
    covers = []
    for code in np.unique(codes):
        area.monitor.check()
        chosen = np.flatnonzero(codes == code).tolist()
        covers.append(line_cover(int(code), lines.select(chosen).geometries, widths[chosen], area.grid))
    return covers


def _constant_or_field(lines: Features, allowed: Number, constant: float | None, field: str | None) -> Floats:
    if field:
        return lines.numbers(field, allowed, fallback=constant)
    if constant is None:
        raise InputError(f"The lines of {lines.name} need a {allowed.name}, as a constant or a field.")
    return np.full(len(lines), float(allowed.accept(constant)))
