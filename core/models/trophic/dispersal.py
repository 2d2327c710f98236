"""Process 3: local dispersal by a Weibull kernel, with absorbing borders."""

from __future__ import annotations

import math

import numpy as np

from ...landscape.grid import Floats, Grid, Mask
from ...monitor import Tick, ignore
from .parameters import PUBLISHED_CELL_SIZE
from .stencils import mirrored_convolution

LEAST_WEIGHT = 0.001
"""Cutting the kernel here gives the paper's reaches: 5 cells at α 0.5, 2 at α 2 and 1 at α 4."""

_FARTHEST_KM = 20_000


def weibull_kernel(alpha: float, beta: float, grid: Grid) -> Floats:
    """Eq. 4 over rings of whole kilometres, shared out among the grid's cells.

    It sums to 1, less what lies beyond the map from everywhere.

    >>> [len(weibull_kernel(alpha, 1.5, Grid(50, 50, 1000))) // 2 for alpha in (0.5, 2, 4)]
    [5, 2, 1]
    """
    log_reach = math.log(-math.log(LEAST_WEIGHT) / alpha) / beta
    rings = np.arange(1, max(1, int(math.exp(min(log_reach, math.log(_FARTHEST_KM))))) + 1)
    by_ring = np.exp(-alpha * (rings**beta - 1))
    by_ring = np.concatenate([[0], by_ring / (8 * rings * by_ring).sum()])
    cell = grid.cell_size / PUBLISHED_CELL_SIZE
    down, across = (min(len(rings), math.ceil(size * cell)) for size in grid.shape)
    on_kilometres = by_ring[
        np.maximum.outer(np.abs(np.arange(-down, down + 1)), np.abs(np.arange(-across, across + 1)))
    ]
    return _shares(down, cell, grid.rows) @ on_kilometres @ _shares(across, cell, grid.columns).T


def _shares(reach_km: int, cell_km: float, size: int) -> Floats:
    """Cell offsets × whole-kilometre offsets, along one axis: how much of each move ends in each cell."""
    half = max(cell_km, 1) / 2
    reach = min(math.ceil((reach_km + half) / cell_km - 0.5 - 1e-9), size - 1)
    centres, moves = np.arange(-reach, reach + 1)[:, None] * cell_km, np.arange(-reach_km, reach_km + 1)
    overlap = np.minimum(centres + cell_km / 2, moves + half) - np.maximum(
        centres - cell_km / 2, moves - half
    )
    return np.maximum(overlap, 0) / (2 * half)


class Dispersal:
    def __init__(self, alpha: float, beta: float, leaving: float, grid: Grid, valid: Mask) -> None:
        self._leaving, self._valid = leaving, valid
        self._spread = mirrored_convolution(weibull_kernel(alpha, beta, grid), grid.shape) if alpha else None

    def __call__(self, animals: Floats, tick: Tick = ignore) -> Floats:
        """Those that land off the map or on NoData are lost."""
        if not self._leaving or not animals.any():
            return animals
        arrivals = (
            self._spread(animals, tick) if self._spread else animals.sum() / np.count_nonzero(self._valid)
        )
        return ((1 - self._leaving) * animals + self._leaving * arrivals) * self._valid
