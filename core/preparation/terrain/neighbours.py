"""A cell's eight neighbours, on a DEM that is framed by NoData so that every cell has them all."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...landscape.grid import Floats, Indices
from ...monitor import Tick

NEIGHBOURS = ((0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, -1), (-1, 1))
"""Steps (south, east). Ties go to the first."""
_STRIP_CELLS = 2**16


def frame(elevation: Floats) -> Floats:
    return np.ascontiguousarray(np.pad(elevation, 1, constant_values=np.nan))


def flat_steps(framed: np.ndarray) -> Indices:
    """`NEIGHBOURS` as differences in flat index."""
    return np.array([south * framed.shape[1] + east for south, east in NEIGHBOURS], np.intp)


def shifted(framed: np.ndarray, rows: slice, south: int = 0, east: int = 0) -> np.ndarray:
    """A view of one neighbour of each cell in `rows` of the map."""
    return framed[rows.start + 1 + south : rows.stop + 1 + south, 1 + east : framed.shape[1] - 1 + east]


def strips(framed: np.ndarray, tick: Tick) -> Iterator[slice]:
    """The map's rows, few enough at a time to stay in the processor's cache."""
    rows, height = len(framed) - 2, max(1, _STRIP_CELLS // framed.shape[1])
    for top in range(0, rows, height):
        tick(top / rows)
        yield slice(top, min(top + height, rows))


def part(tick: Tick, start: float, end: float) -> Tick:
    """A tick whose 0 to 1 fills `start` to `end` of this one."""
    return lambda share: tick(start + share * (end - start))
