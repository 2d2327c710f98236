"""Counts or presences at survey squares or points, and the predictions that they are held against."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Callable

import numpy as np
from shapely.geometry import box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...errors import InputError
from ...landscape.features import Features, simple_parts
from ...landscape.grid import Floats, Grid, Indices, Mask, block_sums
from ...layers.backends import backend
from ...layers.bands import choose_bands
from ...layers.rasters import RasterLayer
from ...layers.records.survey_sites import Sites
from ...layers.study_area import StudyArea
from ...layers.vectors import VectorSource, open_features
from ...monitor import QUIET, Monitor
from ...tables.reading import read_table
from .footprints import Footprint

_BYTES_PER_CELL = 50
_LEAST_MAPPED = 0.5
_STEPS_ACROSS_A_SITE = 200


@dataclass(frozen=True, eq=False)
class Panel:
    """Sites × years, with NaN where there was no survey."""

    years: Indices
    counts: Floats
    effort: Floats

    def select(self, sites: Any = slice(None), years: Any = slice(None)) -> Panel:
        return Panel(self.years[years], self.counts[sites][:, years], self.effort[sites][:, years])


@dataclass(frozen=True, eq=False)
class Observations:
    sites: Features
    """Each with the geometry and attributes of its first row."""
    values: Floats
    """The highest of each year's visits, as a mean over years. For presences, the share of years."""
    are_counts: bool
    visits: Floats | None = None
    """In a year, as a mean over years."""
    effort: Floats | None = None
    """Of a visit, as a mean over visits."""
    years: Floats | None = None
    """How many it was surveyed in."""
    panel: Panel | None = None
    """Each year's highest count, if it was asked for."""


@dataclass(frozen=True, eq=False)
class MappedObservations(Observations):
    """Those that lie on a map, in its CRS."""

    footprints: Sequence[Footprint] = ()
    left_out: int = 0
    areas: Floats = field(default_factory=lambda: np.empty(0))
    """In m², with the parts that are off the map."""
    are_cells: bool = False
    """They are points, and each stands for its cell."""
    grid: Grid | None = None


def read_observations(
    source: VectorSource,
    *,
    count_fields: Sequence[str] | None = None,
    presence_fields: Sequence[str] | None = None,
    site_field: str | None = None,
    year_field: str | None = None,
    effort_field: str | None = None,
    from_year: int | None = None,
    to_year: int | None = None,
    by_year: bool = False,
    monitor: Monitor = QUIET,
) -> Observations:
    """Several fields are visits, as are the rows of one site and year.

    Without `site_field`, rows with the same geometry are one site.
    """
    layer = open_features(source, "any")
    if not len(layer) or not layer.attributes:
        raise InputError(f"{layer.name} needs features, and a field of counts or presences.")
    table = replace(read_table(layer.attributes), name=layer.name)
    if count_fields and presence_fields:
        raise InputError("Give fields of counts (count_fields) or of presences (presence_fields), not both.")
    are_counts = bool(count_fields) or (not presence_fields and table.has("count"))
    fields = count_fields or presence_fields or ["count" if are_counts else "presence"]
    if missing := [name for name in fields if not table.has(name)]:
        raise InputError(
            f"{layer.name} has no field {missing[0]}. Give count_fields or presence_fields from: "
            f"{', '.join(table.columns)}."
        )
    if are_counts:
        visits = [table.numbers(name, 0, optional=True) for name in fields]
    else:
        rows = Sites(layer.name, table, np.arange(len(table)))
        visits = [np.sign(rows.outcomes(name)) for name in fields]
    highest = np.fmax.reduce(visits)
    if np.isnan(highest).all():
        raise InputError(f"{layer.name} has no value in {', '.join(fields)}.")
    if blank := int(np.isnan(highest).sum()):
        monitor.warn(f"{blank:,} rows of {layer.name} have no value in {', '.join(fields)}, and are skipped.")
    places = [row if shape is None else shape.wkb for row, shape in enumerate(layer.geometries)]
    effort = table.numbers(effort_field, 0, optional=True) if effort_field else np.ones(len(table))
    if (unknown := ~np.isnan(highest) & ~(effort > 0)).any():
        raise InputError(
            f"{table.where(int(unknown.argmax()), effort_field or '')}: the effort must be above 0."
        )
    used, calendar = ~np.isnan(highest), np.zeros(len(table), np.intp)
    if by_year or from_year is not None or to_year is not None:
        year_field = year_field or ("year" if by_year else None)
        calendar = table.numbers(year_field or "year", whole=True).astype(np.intp)
        used &= (calendar >= (-np.inf if from_year is None else from_year)) & (
            calendar <= (np.inf if to_year is None else to_year)
        )
        if not used.any():
            raise InputError(
                f"{layer.name} has no values within from_year and to_year. Its years: {calendar.min()} "
                f"to {calendar.max()}."
            )
    if not year_field and table.has("year") and len(set(np.array(table.cells("year"))[used])) > 1:
        monitor.warn(
            f"{layer.name} has several years, but they are taken for visits of one, of which the "
            "highest counts. Set year_field to average them, or match_years."
        )
    rows_by_year = _by_site(
        used,
        table.texts(site_field) if site_field else places,
        table.texts(year_field) if year_field else [""] * len(table),
    )

    def over_years(values: Floats, of_year: Callable[[Floats], float]) -> Floats:
        return np.array([np.mean([of_year(values[rows]) for rows in years]) for years in rows_by_year])

    values = over_years(highest, np.max)
    monitor.note(
        f"{layer.name} has {'counts' if are_counts else 'presences'} in {', '.join(fields)}: "
        f"{used.sum():,} rows at {len(values):,} sites."
    )
    return Observations(
        layer.select([years[0][0] for years in rows_by_year]),
        values,
        are_counts,
        over_years(np.isfinite(visits).sum(axis=0), np.sum),
        over_years(effort, np.mean),
        np.array([len(years) for years in rows_by_year], dtype=float),
        _panel(rows_by_year, calendar, highest, effort) if by_year else None,
    )


def _panel(rows_by_year: list[list[list[int]]], calendar: Indices, counts: Floats, effort: Floats) -> Panel:
    years = np.unique([calendar[rows[0]] for site in rows_by_year for rows in site])
    panel = Panel(years, *np.full((2, len(rows_by_year), len(years)), np.nan))
    for site, by_year in enumerate(rows_by_year):
        for rows in by_year:
            place = site, np.searchsorted(years, calendar[rows[0]])
            panel.counts[place], panel.effort[place] = counts[rows].max(), effort[rows].mean()
    return panel


def _by_site(used: Mask, sites: Sequence[Hashable], years: Sequence[str]) -> list[list[list[int]]]:
    """For each site and each of its years, the rows."""
    found: dict[Hashable, dict[str, list[int]]] = {}
    for row in np.flatnonzero(used).tolist():
        found.setdefault(sites[row], {}).setdefault(years[row], []).append(row)
    return [list(by_year.values()) for by_year in found.values()]


def place_observations(
    observations: Observations, area: StudyArea, values: Floats, square_size: float | None = None
) -> MappedObservations:
    """Keeps the sites of which at least half has `values`. A point is its cell, or a square around it."""
    sites, grid = observations.sites, area.grid
    if all(shape is None for shape in sites.geometries):
        raise InputError(
            f"No row of {sites.name} has coordinates. Give it columns x and y, or longitude and latitude."
        )
    has_squares = any(shape is not None and "Polygon" in shape.geom_type for shape in sites.geometries)
    on_map = area.features(
        replace(sites, attributes={"site": range(len(sites))}), "polygon" if has_squares else "point"
    )
    kept, shapes, footprints, areas, partial = [], [], [], [], 0
    for site, shape in zip(on_map.attributes["site"], on_map.geometries):
        area.monitor.check()
        outline = shape if has_squares else _around(shape, grid, square_size)
        footprint = _footprint(outline, grid)
        mapped = footprint.mapped_cells(values) * grid.cell_area / outline.area
        if mapped >= _LEAST_MAPPED:
            kept.append(site)
            shapes.append(shape)
            footprints.append(footprint)
            areas.append(outline.area)
            partial += mapped < 0.95
    if not kept:
        raise InputError(f"Every site of {sites.name} lies off the map or on NoData.")
    left_out, off_map = len(sites) - len(kept), len(sites) - len(on_map)
    if left_out:
        area.monitor.warn(
            f"{left_out:,} of {len(sites):,} sites are left out: {off_map:,} off the map or without usable "
            f"geometry, and {left_out - off_map:,} with values in less than half of their area."
        )
    if partial:
        area.monitor.warn(
            f"{partial:,} sites lie partly off the map or on NoData. Their mapped part is used."
        )
    placed = replace(sites.select(kept), geometries=shapes, crs=grid.crs)
    visits, effort, years = (
        None if each is None else each[kept]
        for each in (observations.visits, observations.effort, observations.years)
    )
    return MappedObservations(
        placed,
        observations.values[kept],
        observations.are_counts,
        visits,
        effort,
        years,
        panel=observations.panel and observations.panel.select(kept),
        footprints=footprints,
        left_out=left_out,
        areas=np.array(areas),
        grid=grid,
        are_cells=not (has_squares or square_size),
    )


def _around(points: BaseGeometry, grid: Grid, size: float | None) -> BaseGeometry:
    xs, ys = np.array([(point.x, point.y) for point in simple_parts(points)]).T
    if size is None:
        (xs, ys), size = grid.centres(grid.cells_at(xs, ys)), grid.cell_size
    return unary_union([box(x - size / 2, y - size / 2, x + size / 2, y + size / 2) for x, y in zip(xs, ys)])


def _footprint(outline: BaseGeometry, grid: Grid) -> Footprint:
    """Exact for upright rectangles. Other shapes are burnt on finer cells."""
    window, top, left = grid.window(outline.bounds)
    west, south, east, north = outline.bounds
    if math.isclose(outline.area, (east - west) * (north - south), rel_tol=1e-9):
        rows, columns = window.position([west, east], [north, south])
        down = np.diff(np.clip(np.arange(window.rows + 1), *rows))
        across = np.diff(np.clip(np.arange(window.columns + 1), *columns))
        return Footprint(top, left, np.outer(down, across).astype(np.float64))
    if max(window.shape) <= 2:
        cells = zip(*window.centres(np.arange(window.size)))
        half = grid.cell_size / 2
        areas = [outline.intersection(box(x - half, y - half, x + half, y + half)).area for x, y in cells]
        return Footprint(top, left, np.reshape(areas, window.shape) / grid.cell_area)
    split = math.ceil(_STEPS_ACROSS_A_SITE / max(window.shape))
    inside = backend().burn([outline], [1.0], window.split(split)) == 1
    return Footprint(top, left, block_sums(inside / split**2, split))


def read_prediction(layer: RasterLayer, area: StudyArea, band: str | None, method: str) -> Floats:
    """The sum of the bands that `choose_bands` picks, on the area's grid."""
    area.require_memory(_BYTES_PER_CELL)
    chosen = choose_bands(layer.band_names, band, layer.name)
    names = tuple(layer.band_names[index] for index in chosen)
    if len(layer.band_names) > 1:
        used = " + ".join(name or f"band {index + 1}" for index, name in zip(chosen, names))
        area.monitor.note(f"Of the prediction's bands, this is used: {used}.")
    narrowed = replace(layer, band_names=names, read=lambda index, window: layer.read(chosen[index], window))
    return sum(area.bands(narrowed, method), np.zeros(area.grid.shape))
