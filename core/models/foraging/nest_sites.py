"""Nest sites, and dispersal between them."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...landscape.grid import Counts, Floats, Grid, Indices
from ...landscape.kernels import Convolution, ExponentialKernel

NODES_PER_RANGE = 16
"""The dispersal mesh has about this many nodes to a dispersal range."""
LEAST_APPEAL = 1e-3
"""Of a site without food, beside the best. Birds with no other in reach still settle there."""


class DispersalMesh:
    """The dispersal kernel on a lattice that may be coarser than the map.

    A kernel of kilometres hardly changes from one 10 m cell to the next. Birds are shared bilinearly among
    the nearest nodes, convolved there and read back the same way. That operator is symmetric, so dispersal
    conserves birds exactly. With a short range, or `exact`, the nodes are the cells themselves.
    """

    def __init__(self, grid: Grid, range_m: float, wrap: bool, exact: bool = False) -> None:
        kernel = ExponentialKernel.for_map(range_m, grid.cell_size, grid.shape, wrap)
        step = 1 if exact else max(1, round(min(kernel.scale, kernel.radius / 4) / NODES_PER_RANGE))
        if wrap:
            nodes = [-(-size // step) for size in grid.shape]
            self._spacing = (grid.rows / nodes[0], grid.columns / nodes[1])
        else:
            nodes = [-(-(size - 1) // step) + 1 for size in grid.shape]
            self._spacing = (float(step), float(step))
        self._grid, self.shape = grid, (nodes[0], nodes[1])
        self.spread = Convolution(kernel.weights(self.shape, self._spacing), self.shape, wrap)

    def shares(self, cells: Indices) -> sparse.csr_matrix:
        """Cells × nodes: each cell's bilinear weights on the four nodes around it."""
        nodes, weights = [], []
        for position, spacing, size in zip(np.divmod(cells, self._grid.columns), self._spacing, self.shape):
            before, beyond = np.divmod(position / spacing, 1)
            nodes.append(np.column_stack([before, before + 1]).astype(np.intp) % size)
            weights.append(np.column_stack([1 - beyond, beyond]))
        corners = nodes[0][:, :, None] * self.shape[1] + nodes[1][:, None, :]
        corner_weights = weights[0][:, :, None] * weights[1][:, None, :]
        return sparse.csr_matrix(
            (corner_weights.ravel(), corners.ravel(), np.arange(len(cells) + 1) * 4),
            shape=(len(cells), self.shape[0] * self.shape[1]),
        )


class NestSites:
    """The cells (flat indices) that hold nest sites. The population lives on these alone."""

    def __init__(
        self,
        cells: Indices,
        capacity: Counts,
        productivity: Floats,
        mesh: DispersalMesh,
        by_food: bool = False,
    ) -> None:
        self.cells, self.capacity, self.productivity = cells, capacity, productivity
        self._mesh, self._shares = mesh, mesh.shares(cells)
        self._appeal: Floats | Counts = capacity
        if by_food and productivity.any():
            self._appeal = capacity * np.maximum(productivity / productivity.max(), LEAST_APPEAL)
        # Never near zero, since every site reaches itself: round-off cannot make birds from nothing.
        self._sites_in_reach = self._weigh_by_distance(self._appeal)

    def disperse(self, birds: Counts | Floats) -> Floats:
        """Expected arrivals: each bird picks among all nest sites, weighted by the kernel."""
        return self._appeal * self._weigh_by_distance(birds / self._sites_in_reach)

    def _weigh_by_distance(self, values: Floats | Counts) -> Floats:
        on_nodes = (self._shares.T @ values).reshape(self._mesh.shape)
        return self._shares @ self._mesh.spread(on_nodes).ravel()
