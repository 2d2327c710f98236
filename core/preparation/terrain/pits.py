"""Draining pits over the lowest passes, by a minimum spanning tree of their basins. Heights stay as they are."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from ...landscape.grid import Floats, Indices, Mask
from ...monitor import Tick
from .neighbours import flat_steps, part, strips

OUTSIDE = 0
"""The basin of NoData, and of every cell that already drains to an outlet."""


class Passes(NamedTuple):
    """Pairs of neighbouring cells in different basins."""

    near: Indices
    far: Indices
    height: Floats
    basin_pair: np.ndarray

    def take(self, chosen: Indices) -> Passes:
        return Passes(self.near[chosen], self.far[chosen], self.height[chosen], self.basin_pair[chosen])

    def lowest(self) -> Passes:
        """One for each pair of basins."""
        order = np.argsort(self.basin_pair, kind="stable")
        height = self.height[order]
        starts = np.flatnonzero(np.diff(self.basin_pair[order], prepend=-1))
        least = np.repeat(np.minimum.reduceat(height, starts), np.diff(starts, append=len(order)))
        lowest = np.flatnonzero(height == least)
        return self.take(order[lowest[np.searchsorted(lowest, starts)]])


def drain_pits(framed: Floats, receivers: Indices, pits: Indices, shore: Mask, tick: Tick) -> None:
    """Changes `receivers` so that each pit drains the way that it would overflow."""
    count = len(pits) + 1
    basins = label_basins(framed, receivers, pits, part(tick, 0, 0.2))
    passes = find_passes(framed, basins, count, shore, part(tick, 0.2, 0.7))
    inside, beyond = choose_spills(passes, basins, count, part(tick, 0.7, 0.95))
    beyond = np.where(np.isnan(framed.ravel()[beyond]), inside, beyond)
    # Turn round the path that led from each pass down to its pit.
    while len(inside):
        tick(0.95)
        below = receivers[inside]
        receivers[inside] = beyond
        onward = below != inside
        inside, beyond = below[onward], inside[onward]


def label_basins(framed: Floats, receivers: Indices, pits: Indices, tick: Tick) -> np.ndarray:
    """The number, from 1, of the pit that each cell drains to. Each round doubles the path that is known."""
    ends, width = receivers.copy(), framed.shape[1]
    unsettled = [
        ends[(rows.start + 1) * width : (rows.stop + 1) * width] for rows in strips(framed, part(tick, 0, 0))
    ]
    while unsettled:
        strips_left, unsettled = unsettled, []
        for strip in strips_left:
            tick(0)
            further = ends[strip]
            if not np.array_equal(further, strip):
                strip[:] = further
                unsettled.append(strip)
    numbers = np.full(len(receivers), OUTSIDE, np.int32)
    numbers[pits] = np.arange(1, len(pits) + 1)
    return numbers[ends]


def find_passes(framed: Floats, basins: np.ndarray, count: int, shore: Mask, tick: Tick) -> Passes:
    """The lowest way between each two basins that touch. A step off the shore is as high as the shore."""
    heights, width = framed.ravel(), framed.shape[1]
    steps = flat_steps(framed)
    found = []
    for rows in strips(framed, part(tick, 0, 0.9)):
        start, stop = (rows.start + 1) * width + 1, (rows.stop + 1) * width - 1
        own = basins[start:stop]
        nears, fars = [], []
        for step in steps:
            # The forward steps meet every pair of cells. The others are only needed to step off the shore.
            if step > 0:
                near = start + np.flatnonzero(own != basins[start + step : stop + step])
            else:
                near = start + np.flatnonzero(shore.ravel()[start:stop] & (own != OUTSIDE))
                near = near[np.isnan(heights[near + step])]
            nears.append(near)
            fars.append(near + step)
        near, far = np.concatenate(nears), np.concatenate(fars)
        one, other = basins[near], basins[far]
        pair = np.minimum(one, other).astype(np.int64) * count + np.maximum(one, other)
        found.append(Passes(near, far, np.fmax(heights[near], heights[far]), pair).lowest())
    passes = Passes(*map(np.concatenate, zip(*found)))
    tick(0.9)
    return passes.lowest()


def choose_spills(passes: Passes, basins: np.ndarray, count: int, tick: Tick) -> tuple[Indices, Indices]:
    """For each basin, its own cell and the other one of the pass that it overflows by."""
    order = np.argsort(passes.height, kind="stable")
    # Ranks for weights: they are never 0, which would mean no edge, and each names its pass.
    ranks = np.empty(len(order))
    ranks[order] = np.arange(1, len(order) + 1)
    tick(0.3)
    graph = csr_matrix((ranks, (basins[passes.near], basins[passes.far])), shape=(count, count))
    tick(0.4)
    tree = csgraph.minimum_spanning_tree(graph, overwrite=True)
    tick(0.8)
    _, downstream = csgraph.breadth_first_order(tree, OUTSIDE, directed=False)
    near, far, _, _ = passes.take(order[tree.data.astype(np.intp) - 1])
    outward = downstream[basins[near]] == basins[far]
    return np.where(outward, near, far), np.where(outward, far, near)
