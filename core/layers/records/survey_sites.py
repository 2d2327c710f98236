"""Survey sites from a table or a point layer: their columns and, if they have them, their places."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import MultiPoint

from ...errors import InputError
from ...landscape.features import Features, simple_parts
from ...landscape.grid import Floats, Indices, Mask
from ...monitor import Monitor, ignore
from ...tables.cells import column_key, is_missing
from ...tables.reading import Table, TableSource, read_table
from ...tables.sources import Wanted
from ..projection import crs_name, looks_like_degrees, parse_crs, same_crs, transformer
from ..study_area import StudyArea
from ..vectors import VectorSource, open_features, tidy
from .coordinates import find_coordinates, is_coordinate

_NOT_PREDICTORS = {
    *("site", "plot", "name", "row", "column", "cell", "stratum", "replicate", "year"),
    *("presence", "abundance", "count", "detections"),
}
_IDENTIFIER = re.compile(r"(?i:(.*[ ._-]|f|object|site|plot|point)?id)|.*[a-z]I[Dd]")
_WORDS = {
    **dict.fromkeys(("1", "true", "yes", "present", "presence", "x"), 1.0),
    **dict.fromkeys(("0", "false", "no", "absent", "absence"), 0.0),
}
_NODATA = -9999


@dataclass(frozen=True, eq=False)
class Sites:
    name: str
    table: Table | None
    """None for points without attributes."""
    rows: Indices
    """Each site's row in the table. The parts of a multipoint share one."""
    places: Floats | None = None
    """Sites × (x, y)."""
    crs: str | None = None
    coordinate_columns: tuple[str, ...] = ()
    uncertainty: Floats | None = None
    """Of each place, in metres, where its coordinates tell it."""

    def select(self, kept: Mask) -> Sites:
        places, uncertainty = (
            None if each is None else each[kept] for each in (self.places, self.uncertainty)
        )
        return replace(self, rows=self.rows[kept], places=places, uncertainty=uncertainty)

    def texts(self, column: str) -> np.ndarray:
        labels = self._table_with(column).texts(column, optional=True)
        return np.array(["" if is_missing(each) else each for each in labels], object)[self.rows]

    @property
    def columns(self) -> tuple[str, ...]:
        return self.table.columns if self.table else ()

    def has(self, column: str) -> bool:
        return self.table is not None and self.table.has(column)

    def numbers(self, column: str) -> Floats:
        """NaN where missing, which includes the −9999 that sampling a raster's NoData leaves."""
        values = self._table_with(column).numbers(column, optional=True)[self.rows]
        return np.where(values == _NODATA, np.nan, values)

    def outcomes(self, column: str) -> Floats:
        """0 for an absence, more for a presence, NaN where unknown."""
        table = self._table_with(column)
        try:
            return table.numbers(column, 0, optional=True)[self.rows]
        except InputError:
            words = [word.lower() for word in table.texts(column, optional=True)]
            if not all(word in _WORDS or word.isdecimal() or is_missing(word) for word in words):
                raise
        return np.array([float(word) if word.isdecimal() else _WORDS.get(word, np.nan) for word in words])[
            self.rows
        ]

    def binary_columns(self, among: Sequence[str] = ()) -> list[str]:
        found = []
        for column in among or self.columns:
            try:
                values = self.outcomes(column)
            except InputError:
                continue
            if set(values[~np.isnan(values)]) == {0, 1}:
                found.append(column)
        return found

    def likely_predictors(self, response: str, monitor: Monitor, others: Sequence[str] = ()) -> list[str]:
        """The columns of numbers, without identifiers, coordinates and what the survey counted."""
        taken = _NOT_PREDICTORS | {column_key(name) for name in (response, *others, *self.coordinate_columns)}
        rest = [
            c
            for c in self.columns
            if column_key(c) not in taken and not _IDENTIFIER.fullmatch(c) and not is_coordinate(c)
        ]
        numeric = [column for column in rest if self._table_with(column).is_mostly_numeric(column)]
        if others := [column for column in rest if column not in numeric]:
            monitor.warn(f"These columns do not hold numbers, and so are no predictors: {', '.join(others)}.")
        return numeric

    def outline(self) -> Features:
        """Where the sites lie, as a layer that can lend its CRS."""
        known = np.empty((0, 2)) if self.places is None else self.places[np.isfinite(self.places).all(axis=1)]
        shapes = [MultiPoint([tuple(known.min(axis=0)), tuple(known.max(axis=0))])] if len(known) else []
        return Features(shapes, crs=self.crs, name=self.name)

    def places_in_metres(self, area: StudyArea | None, crs: str | None, monitor: Monitor) -> Floats | None:
        """On the area's grid, or else in a system of true metres. Not finite for a site without a place."""
        outline = self.outline()
        if self.places is None or not len(outline):
            return None
        own = self.crs or parse_crs(crs) or (area.assumed_crs if area else None)
        if area is None:
            if own is None:
                if looks_like_degrees(outline.geometries[0].bounds):
                    monitor.warn(
                        f"The coordinates of {self.name} are taken to be metres. If they are degrees, "
                        "set crs to EPSG:4326."
                    )
                return self.places
            # No map is made, so the remark on the CRS of the results would mislead.
            area = StudyArea.around(replace(outline, crs=own), cell_size=1, monitor=Monitor(warn=ignore))
        if area.grid.crs is None or same_crs(own, area.grid.crs):
            return self.places
        area.monitor.note(f"{self.name} was reprojected to {crs_name(area.grid.crs)}.")
        return np.column_stack(transformer(own, area.grid.crs).transform(*self.places.T))

    def _table_with(self, column: str) -> Table:
        if self.table is None or not self.table.has(column):
            raise InputError(
                f"{self.name} has no column {column}. Its columns: {', '.join(self.columns) or 'none'}."
            )
        return self.table


def sites_from_table(
    source: TableSource, required: Sequence[str], coordinates: Sequence[str], wanted: Wanted | None = None
) -> Sites:
    table = read_table(source, [*required, *coordinates], wanted)
    found, rows = find_coordinates(table, coordinates), np.arange(len(table))
    if found is None:
        return Sites(table.name, table, rows)
    return Sites(table.name, table, rows, found.places, found.crs, found.columns, found.uncertainty)


def sites_from_points(source: VectorSource, monitor: Monitor) -> Sites:
    opened = open_features(source, "point")
    if len(opened) and all(shape is None for shape in opened.geometries):
        raise InputError(f"No row of {opened.name} has coordinates.")
    points = tidy(opened, "point", opened.crs, None, monitor)
    parts = [
        (row, part.x, part.y) for row, shape in enumerate(points.geometries) for part in simple_parts(shape)
    ]
    if not parts:
        raise InputError(f"{opened.name} holds no points.")
    table = replace(read_table(points.attributes), name=points.name) if points.attributes else None
    found = np.array(parts)
    return Sites(points.name, table, found[:, 0].astype(np.intp), found[:, 1:], points.crs)
