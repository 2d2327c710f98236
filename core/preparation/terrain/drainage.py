"""D8 flow, on which every cell reaches the edge of the map or of its NoData.

Cells are flat indices into the framed DEM. A cell's receiver is the neighbour that it drains to. NoData, and
a cell with nowhere to drain, is its own receiver.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from ...landscape.grid import Floats, Indices, Mask
from ...monitor import Tick, ignore
from .neighbours import NEIGHBOURS, flat_steps, frame, part, shifted, strips
from .pits import drain_pits

_DISTANCES = tuple(math.hypot(*step) for step in NEIGHBOURS)
_BATCH = 2**17


def drainage_area(elevation: Floats, cell_size: float, tick: Tick = ignore) -> Floats:
    """The km² that drain through each cell, its own included.

    >>> drainage_area(np.array([[3.0, 2.0, 1.0, np.nan]]), 1000).tolist()
    [[1.0, 2.0, 3.0, nan]]
    """
    framed = frame(elevation)
    cells = accumulate(flow_receivers(framed, part(tick, 0, 0.75)), part(tick, 0.75, 1))
    area = np.multiply(cells.reshape(framed.shape)[1:-1, 1:-1], cell_size**2 / 1e6, dtype=np.float32)
    area[np.isnan(elevation)] = np.nan
    return area


def flow_receivers(framed: Floats, tick: Tick = ignore) -> Indices:
    """Every path ends at an outlet: a cell on the shore, which is to say beside NoData."""
    receivers, stuck, shore = steepest_descent(framed, part(tick, 0, 0.2))
    pits = cross_flats(framed, receivers, stuck, part(tick, 0.2, 0.3))
    if len(pits):
        drain_pits(framed, receivers, pits, shore, part(tick, 0.3, 1))
    return receivers


def steepest_descent(framed: Floats, tick: Tick) -> tuple[Indices, Mask, Mask]:
    """The receivers, the inland cells that have no lower neighbour, and the shore."""
    receivers = np.arange(framed.size).reshape(framed.shape)
    stuck, shore = np.zeros(framed.shape, bool), np.zeros(framed.shape, bool)
    steps = np.append(0, flat_steps(framed))
    for rows in strips(framed, tick):
        centre = shifted(framed, rows)
        steepest, way = np.zeros_like(centre), np.zeros(centre.shape, np.uint8)
        inland = np.ones(centre.shape, bool)
        for number, (step, distance) in enumerate(zip(NEIGHBOURS, _DISTANCES), 1):
            fall = (centre - shifted(framed, rows, *step)) / distance
            np.maximum(way, (fall > steepest) * np.uint8(number), out=way)
            np.fmax(steepest, fall, out=steepest)
            inland &= ~np.isnan(fall)
        shifted(receivers, rows)[:] += steps[way]
        shifted(stuck, rows)[:] = inland & (way == 0)
        shifted(shore, rows)[:] = ~inland & ~np.isnan(centre)
    return receivers.ravel(), stuck, shore


def cross_flats(framed: Floats, receivers: Indices, stuck: Mask, tick: Tick) -> Indices:
    """Leads each flat to its nearest exit. One without an exit drains to a cell of its own: these are the pits."""
    heights, steps, waiting = framed.ravel(), flat_steps(framed), stuck.flatten()

    def spread_from(front: Indices) -> None:
        while len(front):
            reached = []
            for step in steps:
                tick(0)
                cells = front[waiting[front + step]] + step
                cells = cells[heights[cells] == heights[cells - step]]
                receivers[cells], waiting[cells] = cells - step, False
                reached.append(cells)
            front = np.concatenate(reached)

    exits = np.zeros_like(stuck)
    for rows in strips(framed, part(tick, 0, 0)):
        for south, east in NEIGHBOURS:
            level = shifted(framed, rows, south, east) == shifted(framed, rows)
            shifted(exits, rows)[:] |= level & shifted(stuck, rows, south, east)
    spread_from(np.flatnonzero(exits & ~stuck))

    # Two stuck neighbours are equally high, or one would drain to the other. So each group is one flat.
    flats, count = ndimage.label(waiting.reshape(framed.shape), np.ones((3, 3)))
    closed = np.flatnonzero(waiting)
    pits = np.zeros(count, np.intp)
    pits[flats.ravel()[closed] - 1] = closed
    waiting[pits] = False
    spread_from(pits)
    return pits


def accumulate(receivers: Indices, tick: Tick = ignore) -> Indices:
    """How many cells drain through each. A cell hands its total on once all its donors have."""
    flows = receivers != np.arange(len(receivers))
    # An outlet counts as its own donor, so its turn never comes.
    donors = np.bincount(receivers, minlength=len(receivers)).astype(np.int32)
    totals = np.ones(len(receivers), np.intp)
    front, done, work = np.flatnonzero(donors == 0), 0, np.count_nonzero(flows)
    while len(front):
        ready = []
        for start in range(0, len(front), _BATCH):
            tick(done / work)
            cells = front[start : start + _BATCH]
            below = receivers[cells]
            np.add.at(totals, below, totals[cells])
            np.subtract.at(donors, below, np.int32(1))
            below = np.sort(below[donors[below] == 0])
            ready += [below[:1], below[1:][below[1:] != below[:-1]]]
            done += len(cells)
        front = np.concatenate(ready)
    return totals
