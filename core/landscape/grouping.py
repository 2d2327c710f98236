"""Shapes that are linked, directly or through others."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..monitor import Monitor


def linked_groups(
    shapes: Sequence[BaseGeometry],
    owners: Sequence[int],
    reach: float,
    linked: Callable[[BaseGeometry, BaseGeometry], bool],
    monitor: Monitor,
) -> list[list[int]]:
    """The owners (0, 1, …) that chains of linked shapes connect.

    A sweep along the map's longer side tries only shapes whose boxes are within `reach` and not yet connected.
    """
    if not shapes:
        return []
    boxes = np.empty((len(shapes), 4))
    for index, shape in enumerate(shapes):
        monitor.check()
        boxes[index] = shape.bounds
    along = int(np.argmax(np.ptp(boxes[:, :2], axis=0)))
    order = np.argsort(boxes[:, along], kind="stable")
    boxes, owner = boxes[order], np.asarray(owners)[order]
    ends = np.searchsorted(boxes[:, along], boxes[:, along + 2] + reach, side="right")
    low, high = boxes[:, 1 - along], boxes[:, 3 - along]
    group_of = np.arange(owner.max() + 1)
    groups = {index: [index] for index in range(len(group_of))}
    for first, end in enumerate(ends):
        if first % 100 == 0:
            monitor.tick(first / len(ends))
        ahead = slice(first + 1, end)
        close = (low[ahead] <= high[first] + reach) & (high[ahead] >= low[first] - reach)
        for second in first + 1 + np.flatnonzero(close & (group_of[owner[ahead]] != group_of[owner[first]])):
            monitor.check()
            ours, theirs = group_of[owner[first]], group_of[owner[second]]
            if ours != theirs and linked(shapes[order[first]], shapes[order[second]]):
                smaller, larger = sorted((ours, theirs), key=lambda group: len(groups[group]))
                group_of[groups[smaller]] = larger
                groups[larger] += groups.pop(smaller)
    return [sorted(group) for group in groups.values()]
