"""Maps drawn from the nest sites alone, a strip at a time and at any multiple of the cell size."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import fields
from functools import cache

import numpy as np

from ....landscape.grid import Floats, Grid, Indices, Mask
from ....landscape.kernels import Convolution, divide, gaussian_kernel
from ..model import Replicate
from ..population import Season

DENSITY = "pair_density"
SITE_MAPS = (DENSITY, "nest_sites_map", *(field.name for field in fields(Season)))
MAIN_MAPS = (DENSITY, "pairs")


class SiteTotals:
    """The sums over replicates at each cell that had a nest site in any."""

    def __init__(self, names: Sequence[str]) -> None:
        self.cells: Indices = np.empty(0, np.intp)
        self.sums: dict[str, Floats] = {"pairs" if name == DENSITY else name: np.empty(0) for name in names}
        self.count = 0

    def add(self, replicate: Replicate) -> None:
        self.cells, place = np.unique(np.concatenate([self.cells, replicate.cells]), return_inverse=True)
        for name, known in self.sums.items():
            values = (
                replicate.nest_sites if name == "nest_sites_map" else getattr(replicate.history.last, name)
            )
            values = values if replicate.counted is None else values * replicate.counted
            self.sums[name] = np.bincount(place, np.concatenate([known, values]), len(self.cells)).astype(
                np.float32
            )
        self.count += 1


class SiteMaps:
    def __init__(self, grid: Grid, valid_bits: np.ndarray, merged: int, smoothing: float) -> None:
        """A cell of the maps is `merged` × `merged` of the run's."""
        self._cells, self._valid_bits, self._merged = grid, valid_bits, merged
        self.grid = coarsened(grid, merged)
        sigma = smoothing / self.grid.cell_size
        self._halo = math.ceil(3 * sigma)
        self._smooth = cache(lambda shape: Convolution(gaussian_kernel(sigma, shape, False), shape, False))

    def rows(self, totals: SiteTotals, name: str, top: int, bottom: int) -> Floats:
        halo = 2 * self._halo if name == DENSITY else 0
        first, last = max(top - halo, 0), min(bottom + halo, self.grid.rows)
        valid, values = (
            self._valid(first, last),
            self._means(totals, "pairs" if name == DENSITY else name, first, last),
        )
        if name == DENSITY:
            # Dividing by the part of each bell that is on land keeps every pair on the map.
            smooth = self._smooth(valid.shape)
            values = smooth(divide(values * (1e6 / self.grid.cell_area), smooth(valid)))
        kept = valid[top - first : bottom - first]
        return np.where(kept, values[top - first : bottom - first].astype(np.float32), np.float32(np.nan))

    def _valid(self, top: int, bottom: int) -> Mask:
        bits = self._valid_bits[top * self._merged : bottom * self._merged]
        if self._merged == 1:
            return np.unpackbits(bits, axis=1, count=self._cells.columns).view(bool)
        rows = np.bitwise_or.reduceat(bits, np.arange(0, len(bits), self._merged), axis=0)
        unpacked = np.unpackbits(rows, axis=1, count=self.grid.columns * self._merged)
        return np.asarray(unpacked.reshape(len(rows), -1, self._merged).any(axis=2))

    def _means(self, totals: SiteTotals, name: str, top: int, bottom: int) -> Floats:
        start, stop = np.searchsorted(
            totals.cells, np.array([top, bottom]) * self._merged * self._cells.columns
        )
        rows, columns = np.divmod(totals.cells[start:stop], self._cells.columns)
        places = (rows // self._merged - top) * self.grid.columns + columns // self._merged
        sums = np.bincount(
            places, totals.sums[name][start:stop] / totals.count, (bottom - top) * self.grid.columns
        )
        return sums.reshape(-1, self.grid.columns).astype(np.float64, copy=False)


def coarsened(grid: Grid, merged: int) -> Grid:
    return Grid(
        -(-grid.rows // merged),
        -(-grid.columns // merged),
        grid.cell_size * merged,
        grid.west,
        grid.north,
        grid.crs,
    )
