"""Choosing the sites."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Counts, Floats, Indices
from ...monitor import Tick, ignore


def stratify(values: Floats, count: int, breaks: str = "area") -> Indices:
    """Each value's stratum, from 0 upwards. Equal values share one, and none is empty.

    >>> stratify(np.array([1.0, 2, 3, 10]), 2).tolist()
    [0, 0, 1, 1]
    >>> stratify(np.array([1.0, 2, 3, 10]), 2, "width").tolist()
    [0, 0, 0, 1]
    """
    distinct = np.unique(values)
    if len(distinct) <= count:
        return np.searchsorted(distinct, values)
    shares = np.arange(1, count) / count
    borders = np.quantile(values, shares) if breaks == "area" else distinct[0] + shares * np.ptp(distinct)
    # A border at the highest value would merge that value with all below it.
    strata = np.searchsorted(np.minimum(borders, distinct[-2]), values)
    return np.searchsorted(np.unique(strata), strata)


def share_out(sites: int, strata: int) -> Counts:
    """
    >>> share_out(11, 3).tolist()
    [4, 4, 3]
    """
    return sites // strata + (np.arange(strata) < sites % strata).astype(np.int64)


def choose_sites(
    members: Sequence[Indices], wanted: Counts, shape: tuple[int, int], rng: Generator, tick: Tick = ignore
) -> list[Indices]:
    """Random cells from each stratum's `members`, of which no two touch, until it has enough or is full.

    The strata take turns, so that none finds its borders already taken by the others.
    """
    blocked = np.zeros(shape, bool)
    flat = blocked.reshape(-1)
    queues = [iter(rng.permutation(cells)) for cells in members]
    chosen: list[list[int]] = [[] for _ in members]
    turns = int(wanted.max())
    unfinished = list(range(len(members)))
    for turn in range(turns):
        tick(turn / turns)
        for stratum in unfinished:
            free = (cell for cell in queues[stratum] if not flat[cell])
            if turn < wanted[stratum] and (cell := next(free, None)) is not None:
                row, column = divmod(int(cell), shape[1])
                blocked[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2] = True
                chosen[stratum].append(cell)
        if not (unfinished := [stratum for stratum in unfinished if len(chosen[stratum]) > turn]):
            break
    return [np.sort(np.array(cells, np.intp)) for cells in chosen]
