"""Where a file's pixels lie: any affine grid in any CRS, as opposed to the tidy working `Grid`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..landscape.grid import Bounds, Floats, Grid

SAME_PLACE = 0.01
"""Cell corners closer than this share of a cell differ by rounding only."""


class Window(NamedTuple):
    top: int
    left: int
    rows: int
    columns: int


@dataclass(frozen=True)
class Placement:
    rows: int
    columns: int
    transform: tuple[float, ...]
    """In GDAL's order: x, its steps by column and by row, then the same for y."""
    crs: str | None

    @classmethod
    def of(cls, grid: Grid) -> Placement:
        return cls(
            grid.rows, grid.columns, (grid.west, grid.cell_size, 0, grid.north, 0, -grid.cell_size), grid.crs
        )

    @classmethod
    def covering(cls, bounds: Bounds, crs: str | None) -> Placement:
        """One pixel."""
        west, south, east, north = bounds
        return cls(1, 1, (west, (east - west) or 1e-6, 0, north, 0, (south - north) or -1e-6), crs)

    def to_map(self, rows: ArrayLike, columns: ArrayLike) -> tuple[Floats, Floats]:
        x, x_column, x_row, y, y_column, y_row = self.transform
        down, across = np.asarray(rows, dtype=float), np.asarray(columns, dtype=float)
        return x + across * x_column + down * x_row, y + across * y_column + down * y_row

    def to_pixels(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Fractional (row, column)."""
        x0, x_column, x_row, y0, y_column, y_row = self.transform
        determinant = x_column * y_row - x_row * y_column
        return (
            (x_column * (y - y0) - y_column * (x - x0)) / determinant,
            (y_row * (x - x0) - x_row * (y - y0)) / determinant,
        )

    def lattice(self, points: int = 21) -> tuple[Floats, Floats]:
        """Map coordinates of points spread over the extent, its border included."""
        rows, columns = np.meshgrid(np.linspace(0, self.rows, points), np.linspace(0, self.columns, points))
        return self.to_map(rows.ravel(), columns.ravel())

    @property
    def bounds(self) -> Bounds:
        return bounds_of(*self.lattice(2))

    def crop(self, window: Window) -> Placement:
        x, y = self.to_map(window.top, window.left)
        _, x_column, x_row, _, y_column, y_row = self.transform
        transform = (float(x), x_column, x_row, float(y), y_column, y_row)
        return replace(self, rows=window.rows, columns=window.columns, transform=transform)

    def offset_on(self, other: Placement) -> tuple[int, int] | None:
        """Where this starts on `other`, if both are cut from one lattice. Their CRS is not compared."""
        rows, columns = np.array([0, 0, self.rows]), np.array([0, self.columns, 0])
        shifts = np.array(other.to_pixels(*self.to_map(rows, columns))) - [rows, columns]
        whole = np.round(shifts[:, :1])
        return (int(whole[0, 0]), int(whole[1, 0])) if np.abs(shifts - whole).max() < SAME_PLACE else None


def bounds_of(x: Floats, y: Floats) -> Bounds:
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())


def overlap(first: Bounds, second: Bounds) -> bool:
    return first[0] <= second[2] and second[0] <= first[2] and first[1] <= second[3] and second[1] <= first[3]


def describe_bounds(bounds: Bounds) -> str:
    west, south, east, north = bounds
    return f"x {west:.8g} to {east:.8g}, y {south:.8g} to {north:.8g}"
