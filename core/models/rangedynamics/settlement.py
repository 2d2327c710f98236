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
_OPEN = [[bit for bit in range(8) if pattern >> bit & 1] or [0] for pattern in range(256)]
_CHOICES = np.array([len(headings) for headings in _OPEN], dtype=np.float64)
_HEADINGS = np.array([np.resize(headings, 8) for headings in _OPEN])


def move_to_neighbours(room: np.ndarray, frame: Frame, rng: Generator, chance: float = 1) -> None:
    """Where `room` is negative, that many birds each move to a random neighbour with room, while there is one.

    In cells wider than her search, a bird is near enough to the neighbours only with some `chance`.
    """
    if not chance or room.max() <= 0:
        return
    ways = _ways_to(room > 0, frame)
    crowded = ((room < 0) & (ways > 0)).nonzero()[0]
    if not crowded.size:
        return
    origins = one_by_one(crowded, -room.take(crowded))
    if chance < 1:
        origins = origins.compress(rng.random(len(origins)) < chance)
    rng.shuffle(origins)
    places = _queue(origins, ways.take(origins), room, frame, rng)
    moved = (places != _NOWHERE).nonzero()[0]
    np.add.at(room, origins.take(moved), np.int32(1))
    np.subtract.at(room, places.take(moved), np.int32(1))


def _queue(origins: Indices, ways: np.ndarray, room: np.ndarray, frame: Frame, rng: Generator) -> Indices:
    """The cell that each bird ends up taking. Birds are numbered by their place in the queue."""
    moves = frame.steps.take(_HEADINGS)
    last_welcome = np.full(frame.size, len(origins), np.int32)
    places = origins + _choose(moves, ways, rng)
    rivals = np.arange(len(origins))
    while True:
        seeking = _turn_away(places.take(rivals), rivals, room, last_welcome)
        places[seeking] = _NOWHERE
        cells = origins.take(seeking)
        welcome = last_welcome.take(cells + frame.steps[:, None]) >= seeking.astype(np.int32)
        left = np.add.reduce(welcome.view(np.uint8) * _BITS, axis=0, dtype=np.uint8) & ways.take(seeking)
        hopeful = (left > 0).nonzero()[0]
        if not hopeful.size:
            return places
        claimed = cells.take(hopeful) + _choose(moves, left.take(hopeful), rng)
        places[seeking.take(hopeful)] = claimed
        contested = np.zeros(frame.size, bool)
        contested[claimed] = True
        rivals = contested.take(places).nonzero()[0]


def _choose(moves: Indices, ways: np.ndarray, rng: Generator) -> Indices:
    """A step in one of each bird's open ways. `moves` lists the steps of each pattern of ways."""
    patterns = ways.astype(np.intp)
    return moves.take(8 * patterns + (rng.random(len(ways)) * _CHOICES.take(patterns)).astype(np.intp))


def _turn_away(cells: Indices, birds: Indices, room: np.ndarray, last_welcome: np.ndarray) -> Indices:
    """Of birds in queue order, those whose claims fail. Notes the last bird that each full cell holds."""
    order = _stable_order(cells, len(room))
    cells, birds = cells.take(order), birds.take(order)
    first_claim = np.arange(len(cells))
    first_claim[1:] *= cells[1:] != cells[:-1]
    room_left = room.take(cells) + np.maximum.accumulate(first_claim) - np.arange(len(cells))
    fills = (room_left == 1).nonzero()[0]
    last_welcome[cells.take(fills)] = birds.take(fills)
    return birds.compress(room_left < 1)


def _stable_order(cells: Indices, size: int) -> Indices:
    """numpy sorts 16-bit keys by radix, which on many processors is several times faster than comparing."""
    return np.lexsort([(cells >> shift).astype(np.uint16) for shift in range(0, size.bit_length(), 16)])


def _ways_to(marked: Mask, frame: Frame) -> np.ndarray:
    """For each cell, a bit for each heading in which its neighbour is marked."""
    ways = np.zeros(frame.size, np.uint8)
    for step in frame.steps[::-1].tolist():
        here, onward = pairs(step)
        ways += ways
        ways[here] += marked[onward].view(np.uint8)
    return ways
