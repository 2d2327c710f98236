"""The squares in which hens live: the map's cells, or blocks of them as wide as a hen's search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...landscape.grid import Floats, Grid

_SAME_SIZE = 1 + 1e-6


class Squares:
    """A cell belongs to the square that holds its centre."""

    def __init__(self, cells: Grid, search_distance: float) -> None:
        self.are_cells = search_distance <= cells.cell_size * _SAME_SIZE
        size = cells.cell_size if self.are_cells else search_distance
        self._rows, self._columns = (
            ((np.arange(count) + 0.5) * cells.cell_size / size).astype(np.intp) for count in cells.shape
        )
        self.grid = replace(
            cells, rows=int(self._rows[-1]) + 1, columns=int(self._columns[-1]) + 1, cell_size=size
        )
        self.km2 = (
            np.outer(np.bincount(self._rows), np.bincount(self._columns)).ravel() * cells.cell_area / 1e6
        )
        self.search_chance = min(1.0, search_distance * _SAME_SIZE / size)
        """That a hen, somewhere in her square, is within her search of a given side."""

    def sums(self, values: np.ndarray) -> np.ndarray:
        if self.are_cells:
            return values
        for axis, owners in enumerate((self._rows, self._columns)):
            starts = np.flatnonzero(np.diff(owners, prepend=-1))
            values = np.add.reduceat(values, starts, axis=axis, dtype=np.float64)
        return values

    def means(self, values: Floats) -> Floats:
        """Leaving out NaN."""
        if self.are_cells:
            return values
        known = self.sums(np.isfinite(values))
        return self.sums(np.nan_to_num(values)) / np.where(known, known, np.nan)

    def on_cells(self, values: np.ndarray) -> np.ndarray:
        """Each cell gets its square's value, for one flat map or several."""
        if self.are_cells:
            return values
        return values[..., np.add.outer(self._rows * self.grid.columns, self._columns).ravel()]

    def shares(self, weights: Floats) -> Floats:
        """Each cell's part of its square's weight, as a flat map."""
        totals = self.on_cells(self.sums(weights).ravel())
        return (weights.ravel() / np.where(totals, totals, 1)).astype(np.float32)
