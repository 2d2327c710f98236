"""The working grid and the maps that lie on it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Floats = NDArray[np.floating]
Counts = NDArray[np.int64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Bounds = tuple[float, float, float, float]
"""West, south, east, north."""


@dataclass(frozen=True)
class Grid:
    """Square cells in metres, with row 0 in the north. `crs` is WKT or a code such as "EPSG:27700"."""

    rows: int
    columns: int
    cell_size: float
    west: float = 0.0
    north: float = 0.0
    crs: str | None = None

    def __post_init__(self) -> None:
        if min(self.rows, self.columns) < 1 or not 0 < self.cell_size < math.inf:
            raise InputError("A grid needs at least one cell, and a cell size above 0.")

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def cell_area(self) -> float:
        """In m²."""
        return self.cell_size**2

    @property
    def bounds(self) -> Bounds:
        south = self.north - self.rows * self.cell_size
        return self.west, south, self.west + self.columns * self.cell_size, self.north

    def position(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Fractional (row, column) of map coordinates; a cell's centre is at +0.5."""
        return (self.north - np.asarray(y)) / self.cell_size, (np.asarray(x) - self.west) / self.cell_size

    def centres(self, cells: Indices) -> tuple[Floats, Floats]:
        """Map coordinates (x, y) of cells given by flat index."""
        rows, columns = np.divmod(cells, self.columns)
        return self.west + (columns + 0.5) * self.cell_size, self.north - (rows + 0.5) * self.cell_size

    def cells_at(self, x: ArrayLike, y: ArrayLike) -> Indices:
        """The flat index of the cell at each point, and −1 off the map."""
        rows, columns = self.position(x, y)
        on_map = (rows >= 0) & (rows <= self.rows) & (columns >= 0) & (columns <= self.columns)
        rows, columns = np.clip(rows, 0, self.rows - 1), np.clip(columns, 0, self.columns - 1)
        return np.where(on_map, rows.astype(np.intp) * self.columns + columns.astype(np.intp), -1)

    def resized(self, cell_size: float) -> Grid:
        """As many cells of another size as cover this grid, from the same corner."""
        rows, columns = (max(1, math.ceil(count * self.cell_size / cell_size - 0.01)) for count in self.shape)
        return Grid(rows, columns, cell_size, self.west, self.north, self.crs)

    def split(self, parts: int) -> Grid:
        """With each cell cut into parts × parts."""
        return self.resized(self.cell_size / parts)

    def grown_to(self, bounds: Bounds) -> Grid:
        """The same cells, and as many more as it takes to cover `bounds` too."""
        rows, columns = self.position(bounds[0::2], bounds[3::-2])
        top, left = (min(0, math.floor(first + 1e-6)) for first in (rows[0], columns[0]))
        bottom, right = (
            max(size, math.ceil(last - 1e-6)) for size, last in zip(self.shape, (rows[1], columns[1]))
        )
        return self.part(top, left, bottom, right)

    def padded(self, metres: float) -> Grid:
        cells = math.ceil(metres / self.cell_size)
        return self.part(-cells, -cells, self.rows + cells, self.columns + cells)

    def part(self, top: int, left: int, bottom: int, right: int) -> Grid:
        west, north = self.west + left * self.cell_size, self.north - top * self.cell_size
        return Grid(bottom - top, right - left, self.cell_size, west, north, self.crs)

    def window(self, bounds: Bounds) -> tuple[Grid, int, int]:
        """The part of the grid that covers `bounds`, with its first row and column."""
        rows, columns = self.position(bounds[0::2], bounds[3::-2])
        top, left = int(np.clip(rows[0], 0, self.rows - 1)), int(np.clip(columns[0], 0, self.columns - 1))
        bottom = int(np.clip(np.ceil(rows[1]), top + 1, self.rows))
        right = int(np.clip(np.ceil(columns[1]), left + 1, self.columns))
        return self.part(top, left, bottom, right), top, left


@dataclass(frozen=True, eq=False)
class Raster:
    """Values on a grid, as (rows, columns) or (bands, rows, columns). NaN is NoData."""

    values: Floats
    grid: Grid
    band_names: tuple[str, ...] = ()
    tags: Mapping[str, str] = field(default_factory=dict)
    """What a map tells the tool that reads it next. A GeoTIFF keeps them."""

    def __post_init__(self) -> None:
        values = with_nan(self.values)
        if values.ndim not in (2, 3) or values.shape[-2:] != self.grid.shape:
            raise InputError(f"An array of shape {values.shape} does not fit a grid of {self.grid.shape}.")
        object.__setattr__(self, "values", values)

    @classmethod
    def masked(
        cls, values: np.ndarray, grid: Grid, valid: Mask | bool, band_names: Sequence[object] = ()
    ) -> Raster:
        """From flat or shaped values, with NoData outside `valid`. It has bands if they are named."""
        shaped = np.reshape(values, (-1, *grid.shape) if len(band_names) else grid.shape)
        return cls(np.where(valid, shaped, np.float32(np.nan)), grid, tuple(map(str, band_names)))

    @property
    def bands(self) -> Floats:
        return self.values.reshape(-1, *self.grid.shape)


def block_sums(values: np.ndarray, parts: int) -> NDArray[Any]:
    """From `Grid.split(parts)` back to the grid.

    >>> block_sums(np.arange(8).reshape(2, 4), 2).tolist()
    [[10.0, 18.0]]
    """
    if parts == 1:
        return values
    rows, columns = (size // parts for size in values.shape)
    strips = values.reshape(rows, parts, -1).sum(axis=1, dtype=np.float64)
    return strips.reshape(rows, columns, parts).sum(axis=2)


def with_nan(values: ArrayLike) -> Floats:
    """Floats wide enough for the values, with NaN where they are masked. Copies only if it must."""
    array = np.asanyarray(values)
    return np.ma.filled(array.astype(np.result_type(array.dtype, np.float32), copy=False), np.nan)
