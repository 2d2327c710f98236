"""Choosing candidates within a budget, when together they may do less than their sum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ...landscape.grid import Floats

RECHECKED_AT_ONCE = 4
"""Fixed, so that the choice does not depend on the number of workers."""


def fill_budget(
    gains: Floats, costs: Floats, budget: float, gain_of: Callable[[Sequence[Sequence[int]]], Sequence[float]]
) -> list[tuple[int, float]]:
    """The chosen candidates in order, each with what it adds to those before it.

    It takes the best gain per cost that still fits, and rechecks only those that might be next (lazy greedy,
    Leskovec et al. 2007). `gains` are those of each candidate alone; `gain_of` gives those of whole sets.
    """
    added, fresh = np.nan_to_num(gains), np.ones(len(gains), bool)
    chosen: list[tuple[int, float]] = []
    total, left = 0.0, budget * (1 + 1e-12)
    while True:
        taken = [index for index, _ in chosen]
        value = np.divide(added, costs, out=np.full(len(costs), np.inf), where=costs > 0)
        queue = [
            int(index)
            for index in np.argsort(-value, kind="stable")
            if added[index] > 0 and costs[index] <= left and index not in taken
        ]
        if not queue:
            break
        if fresh[queue[0]]:
            chosen.append((queue[0], float(added[queue[0]])))
            total, left = total + added[queue[0]], left - costs[queue[0]]
            fresh[:] = False
        else:
            stale = [index for index in queue if not fresh[index]][:RECHECKED_AT_ONCE]
            added[stale] = np.nan_to_num(np.array(gain_of([[*taken, index] for index in stale])) - total)
            fresh[stale] = True
    # Many cheap candidates can crowd out one large one that does more.
    alone = np.where(costs <= budget, np.nan_to_num(gains), 0)
    return [(int(alone.argmax()), float(alone.max()))] if alone.max(initial=0) > total else chosen
