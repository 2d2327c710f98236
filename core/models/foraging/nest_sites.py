"""Nest sites, and dispersal between them."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from ...landscape.grid import Counts, Floats, Grid, Indices
from ...landscape.kernels import Convolution, ExponentialKernel
from ...monitor import Tick, ignore

NODES_PER_RANGE = 16
"""The dispersal mesh has about this many nodes to a dispersal range."""
LEAST_APPEAL = 1e-3
"""Of a site without food, beside the best. Birds with no other in reach still settle there."""

_NEAR_NONE = 1e-100
_BLOCK = 1 << 16


class DispersalMesh:
    """The dispersal kernel on a lattice that may be coarser than the map.

    A kernel of kilometres hardly changes from one 10 m cell to the next. Birds are shared bilinearly among
    the nearest nodes, convolved there and read back the same way. That operator is symmetric, so dispersal
    conserves birds exactly. With a short range, or `exact`, the nodes are the cells themselves.
    """

    def __init__(self, grid: Grid, range_m: float, wrap: bool, exact: bool = False) -> None:
        kernel = ExponentialKernel.for_map(range_m, grid.cell_size, grid.shape, wrap)
        step = 1 if exact else self.step(grid, range_m, wrap)
        if wrap:
            nodes = [-(-size // step) for size in grid.shape]
            self._spacing = (grid.rows / nodes[0], grid.columns / nodes[1])
        else:
            nodes = [-(-(size - 1) // step) + 1 for size in grid.shape]
            self._spacing = (float(step), float(step))
        self._grid, self.shape = grid, (nodes[0], nodes[1])
        self.spread = Convolution(kernel.weights(self.shape, self._spacing), self.shape, wrap)

    @staticmethod
    def step(grid: Grid, range_m: float, wrap: bool = False) -> int:
        """Cells between nodes."""
        kernel = ExponentialKernel.for_map(range_m, grid.cell_size, grid.shape, wrap)
        return max(1, round(min(kernel.scale, kernel.radius / 4) / NODES_PER_RANGE))

    def on_every_cell(self, at_nodes: Floats) -> Floats:
        """As `shares` of all cells would give, an axis at a time."""
        down, across = self._axes
        return np.ascontiguousarray(down @ (across @ at_nodes.astype(np.float32).T).T)

    @cached_property
    def _axes(self) -> list[sparse.csr_matrix]:
        axes = []
        for cells, spacing, size in zip(self._grid.shape, self._spacing, self.shape):
            before, beyond = np.divmod(np.arange(cells) / spacing, 1)
            nodes = np.column_stack([before, before + 1]).astype(np.intp).ravel() % size
            axes.append(
                sparse.csr_matrix(
                    (
                        np.column_stack([1 - beyond, beyond]).astype(np.float32).ravel(),
                        nodes,
                        2 * np.arange(cells + 1),
                    ),
                    (cells, size),
                )
            )
        return axes

    def shares(self, cells: Indices, tick: Tick = ignore) -> sparse.csr_matrix:
        """Cells × nodes: each cell's bilinear weights on the four nodes around it."""
        corners, weights = np.empty((len(cells), 2, 2), np.intp), np.empty((len(cells), 2, 2))
        for start in range(0, len(cells), _BLOCK):
            tick(0)
            block = slice(start, start + _BLOCK)
            corners[block], weights[block] = self._corners(cells[block])
        return sparse.csr_matrix(
            (weights.ravel(), corners.ravel(), np.arange(len(cells) + 1) * 4),
            shape=(len(cells), self.shape[0] * self.shape[1]),
        )

    def _corners(self, cells: Indices) -> tuple[Indices, Floats]:
        nodes, weights = [], []
        for position, spacing, size in zip(np.divmod(cells, self._grid.columns), self._spacing, self.shape):
            before, beyond = np.divmod(position / spacing, 1)
            nodes.append(np.column_stack([before, before + 1]).astype(np.intp) % size)
            weights.append(np.column_stack([1 - beyond, beyond]))
        corners = nodes[0][:, :, None] * self.shape[1] + nodes[1][:, None, :]
        return corners, weights[0][:, :, None] * weights[1][:, None, :]


class NestSites:
    """The cells (flat indices) that hold nest sites. The population lives on these alone."""

    def __init__(
        self,
        cells: Indices,
        capacity: Counts | Floats,
        productivity: Floats,
        mesh: DispersalMesh,
        by_food: bool = False,
        tick: Tick = ignore,
    ) -> None:
        self.cells, self.capacity, self.productivity = cells, capacity, productivity
        self.mesh, self._shares = mesh, mesh.shares(cells, tick)
        tick(0)
        self.appeal: Floats | Counts = capacity
        if by_food and productivity.any():
            self.appeal = capacity * np.maximum(productivity / productivity.max(), LEAST_APPEAL)
        # Never near zero, since every site reaches itself: round-off cannot make birds from nothing.
        self.sites_in_reach = np.maximum(self._weigh_by_distance(self.appeal), _NEAR_NONE)

    def disperse(self, birds: Counts | Floats) -> Floats:
        """Expected arrivals: each bird picks among all nest sites, weighted by the kernel."""
        return self.appeal * self._weigh_by_distance(birds / self.sites_in_reach)

    def at_nodes(self, values: Floats | Counts) -> Floats:
        """The sum of the sites' values, weighted by the kernel, at each node of the mesh."""
        return self.mesh.spread((self._shares.T @ values).reshape(self.mesh.shape))

    def at_sites(self, at_nodes: Floats) -> Floats:
        return self._shares @ at_nodes.ravel()

    def _weigh_by_distance(self, values: Floats | Counts) -> Floats:
        return self.at_sites(self.at_nodes(values))
