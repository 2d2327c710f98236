"""Inputs as descriptions, which a test can alter before they are saved."""

import csv
import io
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Callable

import numpy as np
from pyproj import Transformer
from shapely.affinity import translate
from shapely.geometry import box, mapping
from shapely.geometry import shape as from_mapping
from shapely.ops import unary_union

from support.files import north_up, write_ascii, write_geojson, write_layers, write_tif

# In the middle of a UTM zone, so that a reprojected layer comes back to the same grid.
UTM, WEST, NORTH, CELL, SHAPE = "EPSG:32630", 492_000.0, 5_800_000.0, 1000, (12, 16)
FEET = "+proj=utm +zone=30 +datum=WGS84 +units=ft"
OTHER_ORIGIN = "+proj=tmerc +lon_0=-3 +k=0.9996 +x_0=100000 +datum=WGS84"
DEGREES, WEB_MERCATOR = "EPSG:4326", "EPSG:3857"


def at(column, row):
    return WEST + column * CELL, NORTH - row * CELL


def cells(left, top, right, bottom):
    return box(*at(left, bottom), *at(right, top))


def redrawn(shape, move):
    def walk(item):
        return move(*item) if isinstance(item[0], float) else [walk(part) for part in item]

    return from_mapping({"type": shape.geom_type, "coordinates": walk(mapping(shape)["coordinates"])})


@cache
def _from_utm(crs):
    return Transformer.from_crs(UTM, crs, always_xy=True).transform


@dataclass(frozen=True, eq=False)
class Map:
    values: np.ndarray
    meaning: str
    """classes, heights (or any smooth quantity), amounts, or extent if the values are not read."""
    transform: tuple = north_up(CELL, WEST, NORTH)
    crs: str = UTM
    options: dict = field(default_factory=dict)

    def save(self, stem):
        if self.crs is None:
            west, cell, _, north, _, _ = self.transform
            return write_ascii(stem.with_suffix(".asc"), self.values, cell, west, north)
        values = np.ascontiguousarray(self.values)
        return write_tif(stem.with_suffix(".tif"), values, self.transform, self.crs, **self.options)

    def holding(self, values, **options):
        return replace(self, values=values, options=options)

    def moved(self, east, north=0):
        return replace(self, transform=north_up(CELL, WEST + east, NORTH + north))

    def in_crs(self, crs):
        """The same values between the same four borders."""
        rows, columns = SHAPE
        x, y = _from_utm(crs)(
            *at(np.array([0, columns, columns / 2, columns / 2]), np.array([6, 6, 0, rows]))
        )
        return replace(
            self, transform=(x[0], (x[1] - x[0]) / columns, 0, y[2], 0, (y[3] - y[2]) / rows), crs=crs
        )

    def as_polygons(self):
        codes = np.unique(self.values).tolist()
        shapes = [
            unary_union([cells(x, y, x + 1, y + 1) for y, x in np.argwhere(self.values == code).tolist()])
            for code in codes
        ]
        return Shapes(shapes, {"code": codes})


@dataclass(frozen=True, eq=False)
class Shapes:
    geometries: list
    attributes: dict = field(default_factory=dict)
    crs: str = UTM
    returned_in: str = ""
    """The output that hands these features back."""

    @property
    def kind(self):
        return self.geometries[0].geom_type

    def save(self, stem):
        path = write_geojson(
            stem.with_suffix(".geojson"), self.geometries, self.crs or UTM, **self.attributes
        )
        if self.crs is None:
            path = write_layers(stem.with_suffix(".shp"), **{stem.name: path})
            path.with_suffix(".prj").unlink()
        return path

    def each(self, change):
        return replace(self, geometries=[change(shape) for shape in self.geometries])

    def moved(self, east, north=0):
        return self.each(lambda shape: translate(shape, east, north))

    def in_crs(self, crs):
        return replace(self.each(lambda shape: redrawn(shape, _from_utm(crs))), crs=crs)

    def plus(self, *shapes):
        """Further features, with the attributes of the first."""
        attributes = {name: [*values, *values[:1] * len(shapes)] for name, values in self.attributes.items()}
        return replace(self, geometries=[*self.geometries, *shapes], attributes=attributes)


@dataclass(frozen=True, eq=False)
class Sheet:
    rows: list
    """The header first. None is a blank cell."""
    out_of_range: tuple
    """A column, a value that it must not hold, and the words for what it may."""
    keyed: bool = True
    """A repeated row is a fault."""
    labels: str = ""
    """The column of names that are the user's to choose."""

    def text(self, separator=",", mark=".", blank=""):
        def written(cell):
            return blank if cell is None else cell if isinstance(cell, str) else str(cell).replace(".", mark)

        lines = io.StringIO()
        csv.writer(lines, delimiter=separator).writerows([map(written, row) for row in self.rows])
        return lines.getvalue()

    def save(self, stem):
        return as_bytes(self.text().encode()).save(stem)

    def with_cell(self, row, column, value):
        rows = [list(cells) for cells in self.rows]
        rows[row][rows[0].index(column)] = value
        return replace(self, rows=rows)


@dataclass(frozen=True, eq=False)
class Written:
    """Any other file."""

    save: Callable


def as_bytes(content, suffix=".csv"):
    def save(stem):
        stem.with_suffix(suffix).write_bytes(content)
        return stem.with_suffix(suffix)

    return Written(save)
