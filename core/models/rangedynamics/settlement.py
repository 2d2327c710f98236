"""The search of the eight neighbours, by birds that queue in random order. Computed for all at once.

Every bird claims a place. Where a cell is overbooked, the earliest claims stand and the others look again. Since
all cells rank the birds alike, this deferred acceptance (Gale and Shapley 1962) ends exactly as the queue would.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Indices, Mask
from .flight import Frame, pairs
from .life_history import one_by_one

_NOWHERE = 0  # a border cell, which never has room
_BITS = (1 << np.arange(8, dtype=np.uint8))[:, None]
_LOTS = 840  # divisible by 1 to 8, so every open neighbour is equally likely
_OPEN = [[bit for bit in range(8) if pattern >> bit & 1] or [0] for pattern in range(256)]
_PICK = np.array([np.resize(bits, _LOTS) for bits in _OPEN], dtype=np.uint8)


def move_to_neighbours(room: np.ndarray, frame: Frame, rng: Generator) -> None:
    """Where `room` is negative, that many birds each move to a random neighbour with room, while there is one."""
    ways = _ways_to(room > 0, frame)
    crowded = ((room < 0) & (ways > 0)).nonzero()[0]
    if not crowded.size:
        return
    origins = one_by_one(crowded, -room.take(crowded))
    rng.shuffle(origins)
    places = _queue(origins, ways.take(origins), room, frame, rng)
    moved = (places != _NOWHERE).nonzero()[0]
    np.add.at(room, origins.take(moved), np.int32(1))
    np.subtract.at(room, places.take(moved), np.int32(1))


def _queue(
    origins: Indices, open_ways: np.ndarray, room: np.ndarray, frame: Frame, rng: Generator
) -> Indices:
    """The cell that each bird ends up taking. Birds are numbered by their place in the queue."""
    last_welcome = (room > 0) * np.int32(len(origins)) - np.int32(1)
    contested = np.zeros(frame.size, bool)
    places = np.empty_like(origins)
    seeking, cells = np.arange(len(origins)), origins
    while True:
        lots = open_ways.astype(np.intp) * _LOTS + (rng.random(len(cells)) * _LOTS).astype(np.intp)
        claimed = places[seeking] = (cells + frame.steps.take(_PICK.take(lots))) * (open_ways > 0)
        contested[claimed] = True
        contested[_NOWHERE] = False
        rivals = contested.take(places).nonzero()[0]
        contested[claimed] = False
        seeking = _turn_away(places.take(rivals), rivals, room, last_welcome)
        if not seeking.size:
            return places
        cells = origins.take(seeking)
        is_open = last_welcome.take(cells + frame.steps[:, None]) >= seeking.astype(np.int32)
        open_ways = np.add.reduce(is_open.view(np.uint8) * _BITS, axis=0, dtype=np.uint8)


def _turn_away(cells: Indices, birds: Indices, room: np.ndarray, last_welcome: np.ndarray) -> Indices:
    """Of birds in queue order, those whose claims fail. Notes, for each cell that is now full, the last bird that it holds."""
    order = _stable_order(cells, len(room))
    cells, birds = cells.take(order), birds.take(order)
    # A claim fails if the one that is `room` places before it is for the same cell.
    earlier = np.arange(len(cells)) - room.take(cells)
    fails = (earlier >= 0) & (cells.take(earlier, mode="clip") == cells)
    fills = ((earlier >= -1) & (cells.take(earlier + 1, mode="clip") == cells) & ~fails).nonzero()[0]
    last_welcome[cells.take(fills)] = birds.take(fills)
    return birds.compress(fails)


def _stable_order(cells: Indices, size: int) -> Indices:
    """numpy sorts 16-bit keys by radix, which on many processors is several times faster than comparing."""
    return np.lexsort([(cells >> shift).astype(np.uint16) for shift in range(0, size.bit_length(), 16)])


def _ways_to(marked: Mask, frame: Frame) -> np.ndarray:
    """For each cell, a bit for each heading in which its neighbour is marked."""
    ways = np.zeros(frame.size, np.uint8)
    for bit, step in zip(_BITS[:, 0], frame.steps):
        here, onward = pairs(step)
        ways[here] += marked[onward].view(np.uint8) * bit
    return ways
