"""The one place that decides what is a coordinate in a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely import wkt
from shapely.errors import ShapelyError
from shapely.geometry import Point

from ...errors import InputError
from ...landscape.features import Features
from ...landscape.grid import Floats
from ...tables.cells import column_key, is_missing
from ...tables.reading import Table
from ..projection import WGS84, parse_crs, transformer
from .grid_references import BRITISH, parse_reference

_AXES = (("x", "y"), ("eastings?", "northings?"), ("lon(g|gitude)?|lng", "lat(itude)?"), ("east", "north"))
_DEGREES = _AXES[2]
_TRIMMINGS = re.compile(
    r"decimal|degrees?|deg|dd|wgs(19)?84|point|site|gps|coord(inate)?s?|centroid|centre|center|utm|osgb(36)?|bng|\(m\)|[()°]"
)
_SYSTEMS = {"wgs": WGS84, "osgb": BRITISH, "bng": BRITISH}
_GRID_REFERENCE = re.compile(
    r"(os|osgb|irish|output|sample|site)?(gridref(erence)?|gridsquare|mapref)|osgr|ngr|tetrad|monad|hectad"
)
_OUTLINES = ("wkt", "geometry", "geom", "the_geom", "wkt_geom")
_FILL = -9999


@dataclass(frozen=True, eq=False)
class Coordinates:
    places: Floats
    """Rows × (x, y), and NaN for a row without."""
    crs: str | None
    columns: tuple[str, ...]
    uncertainty: Floats | None = None
    """In metres, where the coordinates themselves tell it."""


def is_coordinate(column: str) -> bool:
    return any(_names(column, axis) for pair in _AXES for axis in pair) or _is_reference(column)


def find_coordinates(table: Table, named: Sequence[str] = ()) -> Coordinates | None:
    """From the named columns, or else from the first usual ones that hold any."""
    if len(named) == 1 and (found := _from_references(table, named[0])):
        return found
    if len(named) not in (0, 2):
        raise InputError(
            "Name two coordinate columns (coordinate_columns): first x, then y. Or one of grid references."
        )
    if named:
        return _from_pair(table, *named)
    blank = None
    for x, y in _pairs(table):
        if np.isfinite((found := _from_pair(table, x, y)).places).any():
            return found
        blank = blank or found
    references = (_from_references(table, column) for column in table.columns if _is_reference(column))
    return next(filter(None, references), blank)


def table_as_features(table: Table) -> Features:
    """Rows without a place have no geometry."""
    attributes = {name: table.values(name) for name in table.columns if table.is_distinct(name)}
    column = next(filter(table.has, _OUTLINES), None)
    if column and any(shapes := [_from_wkt(cell) for cell in table.cells(column)]):
        kept = {name: values for name, values in attributes.items() if column_key(name) != column_key(column)}
        return Features(shapes, kept, None, table.name)
    found = find_coordinates(table)
    if found is None:
        return Features([None] * len(table), attributes, None, table.name)
    points = [Point(x, y) if np.isfinite(x + y) else None for x, y in found.places.tolist()]
    return Features(points, attributes, found.crs, table.name)


def _from_wkt(cell: str) -> Any:
    try:
        return wkt.loads(cell) if "(" in cell else None
    except ShapelyError:
        return None


def _names(column: str, axis: str, trimmed: bool = True) -> bool:
    key = column_key(column)
    return bool(re.fullmatch(axis, _TRIMMINGS.sub("", key) if trimmed else key))


def _is_reference(column: str) -> bool:
    return bool(_GRID_REFERENCE.fullmatch(re.sub(r"\(.*\)", "", column_key(column))))


def _pairs(table: Table) -> list[tuple[str, str]]:
    """Plain names first. Both of a pair have the same trimmings, and east and north count only with some."""
    return [
        (x, y)
        for trimmed in (False, True)
        for across, up in _AXES
        for x in table.columns
        for y in table.columns
        if _names(x, across, trimmed)
        and _names(y, up, trimmed)
        and _TRIMMINGS.findall(column_key(x)) == _TRIMMINGS.findall(column_key(y))
        and column_key(x) != "east"
    ]


def _from_pair(table: Table, x: str, y: str) -> Coordinates:
    places = np.column_stack([table.numbers(name, optional=True) for name in (x, y)])
    places[(np.isnan(places) | (places == _FILL)).any(axis=1)] = np.nan
    known = places[np.isfinite(places[:, 0])]
    fits_degrees = bool(
        (np.abs(known[:, 1]) <= 90).all() and ((known[:, 0] >= -180) & (known[:, 0] <= 360)).all()
    )
    stated = next((crs for word, crs in _SYSTEMS.items() if word in column_key(x)), None)
    if _names(x, _DEGREES[0]) or stated == WGS84:
        stated = WGS84 if fits_degrees else None
    if stated == WGS84:
        places[places[:, 0] > 180, 0] -= 360
    return Coordinates(places, parse_crs(stated), (x, y))


def _from_references(table: Table, column: str) -> Coordinates | None:
    cells = table.cells(column)
    squares = {cell: parse_reference(cell) for cell in set(cells)}
    systems = sorted({square.crs for square in squares.values() if square})
    if not systems:
        return None
    for row, cell in enumerate(cells):
        if not (squares[cell] or is_missing(cell)):
            raise InputError(
                f"{table.where(row, column)}: {cell[:30]!r} is no British or Irish grid reference, such "
                "as SK8608. Correct it, or leave it blank."
            )
    rows = [squares[cell] for cell in cells]
    values = np.array([square[:3] if square else [np.nan] * 3 for square in rows])
    for other in systems[1:]:
        theirs = np.array([bool(square and square.crs == other) for square in rows])
        values[theirs, :2] = np.column_stack(transformer(other, systems[0]).transform(*values[theirs, :2].T))
    return Coordinates(values[:, :2], parse_crs(systems[0]), (column,), values[:, 2] / np.sqrt(2))
