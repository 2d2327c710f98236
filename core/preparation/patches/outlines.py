"""The exact outlines of groups of cells."""

from __future__ import annotations

import itertools
from collections import defaultdict

import numpy as np
from scipy import ndimage
from shapely.geometry import Polygon

from ...landscape.grid import Grid, Indices, Mask
from ...monitor import Tick

_ROWS_AT_ONCE = 256
_TICK_EVERY = 1000


def count_corners(habitat: Mask) -> int:
    """How many vertices the outlines will have."""
    padded = np.pad(habitat, 1)
    across, down = padded[:, 1:] ^ padded[:, :-1], padded[1:] ^ padded[:-1]
    diagonal = across[1:] & across[:-1] & down[:, 1:]
    return int(np.count_nonzero(across[1:] ^ across[:-1]) + 2 * np.count_nonzero(diagonal))


def outlines(habitat: Mask, grid: Grid, tick: Tick) -> list[Polygon]:
    """A valid polygon for each group of cells that share sides.

    Along a grid line, corners pair off into the sides of rings. A ring takes level and upright sides in turn.
    """
    labels, count = ndimage.label(np.pad(habitat, 1))
    row, column, south, east, convex, owner = _corners(labels, lambda share: tick(share / 2))
    level = _partners((row * (grid.columns + 1) + column) * 2 + east)
    tick(0.5)
    upright = _partners((column * (grid.rows + 1) + row) * 2 + south)
    points = np.column_stack([grid.west + column * grid.cell_size, grid.north - row * grid.cell_size])

    shells, holes = {}, defaultdict(list)
    traced = np.zeros(len(row), dtype=bool)
    steps = 0
    # Each ring is met at its top left corner, which is convex on a shell and concave on a hole.
    tops = np.flatnonzero(south & east)
    for start in tops[np.argsort(row[tops], kind="stable")]:
        ring, corner = [], start
        while not traced[corner]:
            if steps % _TICK_EVERY == 0:
                tick(0.5 + 0.8 * steps / len(row))
            steps += 1
            traced[corner] = True
            ring += [corner, level[corner]]
            corner = upright[ring[-1]]
            traced[ring[-1]] = True
        if ring and convex[start]:
            shells[owner[start]] = points[ring]
        elif ring:
            holes[owner[start]].append(points[ring])
    shapes = []
    for label in range(1, count + 1):
        if label % _TICK_EVERY == 0:
            tick(0.9 + 0.1 * label / count)
        shapes.append(Polygon(shells.pop(label), holes.pop(label, None)))
    return shapes


def _corners(labels: np.ndarray, tick: Tick) -> Indices:
    """Rows of: row, column, whether its arms point south and east, whether it is convex, and its group.

    Where two cells of one group meet diagonally, rings bend round the empty cells, so none touches itself.
    """
    found = []
    halves = (slice(None, -1), slice(1, None))
    for top in range(0, len(labels) - 1, _ROWS_AT_ONCE):
        tick(top / len(labels))
        block = labels[top : top + _ROWS_AT_ONCE + 1]
        for south, east in itertools.product((0, 1), repeat=2):
            near, far = block[halves[south]], block[halves[1 - south]]
            cell, beside = near[:, halves[east]], near[:, halves[1 - east]]
            beyond, opposite = far[:, halves[east]], far[:, halves[1 - east]]
            at = np.nonzero((beside == beyond) & (cell != beside) & ((cell == 0) | (cell != opposite)))
            owner = np.maximum(cell[at], beside[at])
            found.append(np.stack(np.broadcast_arrays(at[0] + top, at[1], south, east, cell[at] > 0, owner)))
    return np.concatenate(found, axis=1)


def _partners(places: Indices) -> Indices:
    """Pairs the first place with the second, the third with the fourth, and so on."""
    order = np.argsort(places, kind="stable")
    partners = np.empty_like(order)
    partners[order] = order.reshape(-1, 2)[:, ::-1].ravel()
    return partners
