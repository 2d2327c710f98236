"""Equal discs at random on a strip whose sides are joined."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Polygon

from ...errors import InputError
from ...landscape.grid import Floats
from ...monitor import Tick

CORNERS = 64
# Random placement jams when discs cover 0.547 of a plane, and slows down long before.
_MOST_COVER = 0.45
_MOST_IDLE_ROUNDS = 100
_BATCH = (1000, 50_000)


def disc_radius(area: float) -> float:
    """To the corners of a regular polygon of exactly this area."""
    return math.sqrt(2 * area / (CORNERS * math.sin(2 * math.pi / CORNERS)))


def discs(centres: Floats, radius: float, tick: Tick) -> list[Polygon]:
    angles = np.arange(CORNERS) * 2 * math.pi / CORNERS
    ring = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    shapes = []
    for index, centre in enumerate(centres):
        if index % 1000 == 0:
            tick(index / len(centres))
        shapes.append(Polygon(centre + ring))
    return shapes


def scatter(
    count: int, radius: float, width: float, length: float, rng: np.random.Generator, tick: Tick
) -> Floats:
    """Centres from south to north. Each is drawn until its disc meets no earlier one, even across the join."""
    crowded = InputError(
        f"{count:,} patches, each {2 * radius:,.0f} m across, do not fit at random on a strip of "
        f"{width:,.0f} × {length:,.0f} m. Use fewer or smaller patches, or a larger strip."
    )
    if 2 * radius >= min(width, length) or count * math.pi * radius**2 > _MOST_COVER * width * length:
        raise crowded
    # The trees wrap both ways. Twice the length keeps the two ends apart.
    period = (width, 2 * length)
    placed, idle = np.empty((0, 2)), 0
    while len(placed) < count:
        tick(len(placed) / count)
        drawn = rng.uniform((0, radius), (width, length - radius), (int(np.clip(count, *_BATCH)), 2))
        if len(placed):
            nearest, _ = cKDTree(placed, boxsize=period).query(drawn, distance_upper_bound=2 * radius)
            drawn = drawn[np.isinf(nearest)]
        drawn = drawn[: count - len(placed)]
        clashes = cKDTree(drawn, boxsize=period).query_pairs(2 * radius, output_type="ndarray")
        placed = np.concatenate([placed, np.delete(drawn, clashes[:, 1], axis=0)])
        idle = 0 if len(drawn) else idle + 1
        if idle > _MOST_IDLE_ROUNDS:
            raise crowded
    return placed[np.argsort(placed[:, 1], kind="stable")]
