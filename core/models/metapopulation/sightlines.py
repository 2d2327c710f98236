"""What share of all directions from a point first meets each obstacle. It is exact: no rays are sampled.

Around each viewpoint, the horizon is cut wherever an obstacle begins, ends or crosses another. Within one such
sector the nearest obstacle cannot change, so one ray through its middle decides it. Angles are in turns.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...landscape.grid import Floats, Indices
from ...landscape.indexing import ragged

TURN = 2 * np.pi


def turn_of(offsets: np.ndarray) -> Floats:
    """Points are complex numbers."""
    return np.angle(offsets) / TURN % 1


def visible_shares(
    viewer: Indices,
    start: Floats,
    end: Floats,
    distance: Callable[[Indices, np.ndarray], Floats],
    crossings: tuple[Indices, Floats],
) -> Floats:
    """The share of its viewer's horizon in which each obstacle is the nearest. The earlier one wins a tie.

    An obstacle spans from `start` anticlockwise to `end`. `distance(obstacles, directions)` is how far away they
    are along unit vectors. `crossings` are the viewers and turns at which two obstacles cross.
    """
    count = len(viewer)
    wraps = np.flatnonzero(end < start)
    obstacle = np.concatenate([np.arange(count), wraps])
    # Viewers lie side by side on one axis, 2 apart.
    base = 2.0 * viewer[obstacle]
    low = base + np.concatenate([start, np.zeros(len(wraps))])
    high = base + np.concatenate([np.where(end < start, 1, end), end[wraps]])
    cuts, place = np.unique(
        np.concatenate([low, high, 2.0 * crossings[0] + crossings[1]]), return_inverse=True
    )
    first, last = place[: len(low)], place[len(low) : 2 * len(low)]
    span, sector = ragged(first, last - first)
    candidate = obstacle[span]
    directions = np.exp(1j * TURN * ((cuts[:-1] + cuts[1:]) / 2 % 2))
    away = distance(candidate, directions[sector])
    nearest = np.full(len(directions), np.inf)
    np.minimum.at(nearest, sector, away)
    tied = np.flatnonzero(away == nearest[sector])
    winner = np.full(len(directions), count)
    np.minimum.at(winner, sector[tied], candidate[tied])
    return np.bincount(winner, np.diff(cuts), count + 1)[:count].astype(np.float64)
