"""Flights in eight directions that sidestep wide stretches of unsuitable land.

A bird flies ahead until she stands before a gap that is too wide; the map's border is one. She then flies at
a right angle, to her own side if that is open and else to the other, until she reaches habitat from which the
way ahead is open. At a dead end, or when her distance is used up, she lands. The length of each such leg is
tabulated for every cell, so that all birds can fly a whole leg at once.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Indices, Mask
from .life_history import QUANTILES, random_words

COMPASS = ((-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1))
"""Row and column steps, clockwise from north."""
LONGEST_FLIGHT = 16_000
"""In cells, so that two legs add up in 16 bits."""


class Frame:
    """The part of the map that birds can reach, as a flat array with a border one cell wide.

    A step in any direction is then a fixed change of index. Birds fly only towards habitat, so they never
    leave the rectangle around it and their starting cells.
    """

    def __init__(self, used: Mask) -> None:
        spans = (np.flatnonzero(used.any(axis=axis)) for axis in (1, 0))
        self._window = tuple(slice(span[0], span[-1] + 1) if span.size else slice(0, 1) for span in spans)
        self.map_cells = self.around(np.arange(used.size).reshape(used.shape) + 1) - 1
        """Each cell's flat index on the map, and −1 on the border."""
        self.shape = tuple(size + 2 for size in used[self._window].shape)
        self.size = len(self.map_cells)
        self.steps = np.array([down * self.shape[1] + across for down, across in COMPASS])

    def around(self, values: np.ndarray) -> np.ndarray:
        return np.pad(values[self._window], 1).ravel()

    def places(self, map_size: int) -> Indices:
        """Each map cell's place in the frame, or −1."""
        places, inside = np.full(map_size, -1, np.intp), np.flatnonzero(self.map_cells >= 0)
        places[self.map_cells[inside]] = inside
        return places


class Flyways:
    def __init__(
        self, habitat: Mask, frame: Frame, cell_size: float, barrier: float, most_steps: int
    ) -> None:
        """`habitat` is framed. No flight is longer than `most_steps`."""
        passable = frame.map_cells >= 0
        open_way = []
        for heading, step in enumerate(frame.steps):
            widest_gap = math.floor(barrier / (cell_size * math.hypot(*COMPASS[heading])) + 1e-9)
            open_way.append(_habitat_within(habitat, passable, step, min(widest_gap, max(frame.shape)) + 1))
        halts = [habitat & ~way for way in open_way]
        self._ahead: np.ndarray = np.empty((8, frame.size), _leg_type(most_steps))
        self._aside: np.ndarray = np.empty((16, frame.size), _leg_type(most_steps))
        for heading, step in enumerate(frame.steps):
            self._ahead[heading] = _steps_to_next(halts[heading], step, most_steps) * open_way[heading]
            right, left = (
                _steps_to_next(halts[side] | (habitat & open_way[heading]), frame.steps[side], most_steps)
                * open_way[side]
                for side in ((heading + 2) % 8, (heading - 2) % 8)
            )
            self._aside[heading] = right - left * (right == 0)
            self._aside[heading + 8] = right * (left == 0) - left
        self._forward, self._to_right = np.tile(frame.steps, 2), np.tile(np.roll(frame.steps, -2), 2)

    @property
    def nbytes(self) -> int:
        return self._ahead.nbytes + self._aside.nbytes

    def fly(self, birds: Indices, step_quantiles: np.ndarray, rng: Generator) -> Indices:
        """Where birds from these cells land, each with a random direction, side and distance."""
        draws = random_words(len(birds), np.uint32, rng)
        # The course's lowest bit says whether it is diagonal, and so picks the row of quantiles.
        steps = step_quantiles.take(draws & np.uint32(2 * QUANTILES - 1))
        return self.follow(birds, (draws // np.uint32(QUANTILES) & np.uint32(15)).astype(np.intp), steps)

    def follow(self, birds: Indices, course: Indices, steps: np.ndarray) -> Indices:
        """`course` is the heading (0 to 7), plus 8 for a bird that prefers to sidestep to the left."""
        size = self._ahead.shape[1]
        to_go = steps.astype(self._ahead.dtype)
        leg = np.minimum(self._ahead.take((course & 7) * size + birds), to_go)
        landed = self._forward.take(course)
        landed *= leg
        landed += birds
        to_go -= leg
        flying = (to_go > 0).nonzero()[0]
        to_go, cells, course = to_go.take(flying), landed.take(flying), course.take(flying)
        while flying.size:
            leg = np.maximum(np.minimum(self._aside.take(course * size + cells), to_go), -to_go)
            cells += leg * self._to_right.take(course)
            to_go -= np.abs(leg)
            leg = np.minimum(self._ahead.take((course & 7) * size + cells), to_go)
            cells += leg * self._forward.take(course)
            to_go -= leg
            landed[flying] = cells
            onward = (np.minimum(leg, to_go) > 0).nonzero()[0]
            flying, to_go, cells, course = (
                flying.take(onward),
                to_go.take(onward),
                cells.take(onward),
                course.take(onward),
            )
        return landed


def pairs(shift: int) -> tuple[slice, slice]:
    """Slices of a flat map that pair each cell with the one `shift` further on."""
    return (slice(0, -shift), slice(shift, None)) if shift > 0 else (slice(-shift, None), slice(0, shift))


def _habitat_within(habitat: Mask, passable: Mask, step: int, reach: int) -> Mask:
    """Whether habitat lies within `reach` steps of each cell, before the border."""
    here, onward = pairs(step)
    found = np.zeros_like(habitat)
    for _ in range(reach):
        np.logical_and(habitat[onward] | found[onward], passable[here], out=found[here])
    return found


def _steps_to_next(marked: Mask, step: int, limit: int) -> np.ndarray:
    """Steps from each cell to the next marked one, or `limit` if that is less."""
    here, onward = pairs(step)
    steps: np.ndarray = np.full(len(marked), limit, _leg_type(limit))
    steps[here] -= marked[onward] * steps.dtype.type(limit - 1)
    known = 1
    while known < limit:
        # Each pass doubles the distance over which the nearest mark is known.
        here, onward = pairs(step * known)
        np.minimum(steps[here], steps[onward] + steps.dtype.type(known), out=steps[here])
        known *= 2
    return steps


def _leg_type(limit: int) -> type:
    return np.int8 if limit < 64 else np.int16
