"""Slope and aspect by Horn's method, which is also gdaldem's."""

from __future__ import annotations

import numpy as np

from ...landscape.grid import Floats
from .neighbours import shifted


def gradient(framed: Floats, rows: slice, cell_size: float) -> tuple[Floats, Floats]:
    """The rise in m/m towards the east and the north.

    A missing neighbour continues the slope from the other side, so that a plane stays one up to its edge.
    """
    centre = shifted(framed, rows).astype(np.float64)

    def side(south: int, east: int) -> Floats:
        rise = shifted(framed, rows, south, east) - centre
        missing = np.isnan(rise)
        rise[missing] = np.nan_to_num(centre[missing] - shifted(framed, rows, -south, -east)[missing])
        return rise

    def corner(south: int, east: int, one_side: Floats, other_side: Floats) -> Floats:
        rise = shifted(framed, rows, south, east) - centre
        return np.where(np.isnan(rise), one_side + other_side, rise)

    n, e, s, w = side(-1, 0), side(0, 1), side(1, 0), side(0, -1)
    ne, se, sw, nw = corner(-1, 1, n, e), corner(1, 1, s, e), corner(1, -1, s, w), corner(-1, -1, n, w)
    run = np.where(np.isnan(centre), np.nan, 8 * cell_size)
    return ((ne + 2 * e + se) - (nw + 2 * w + sw)) / run, ((nw + 2 * n + ne) - (sw + 2 * s + se)) / run


def slope_and_aspect(east: Floats, north: Floats) -> tuple[Floats, Floats]:
    """In degrees. Aspect is the way down, clockwise from north. Level ground has none.

    >>> [float(angle[0]) for angle in slope_and_aspect(np.array([1.0]), np.array([0.0]))]
    [45.0, 270.0]
    """
    slope = np.degrees(np.arctan(np.sqrt(east**2 + north**2)))
    aspect = (180 + np.degrees(np.arctan2(east, north))).astype(np.float32)
    aspect[aspect == 360] = 0
    aspect[slope == 0] = np.nan
    return slope, aspect
