"""From features as they were drawn to patches as a bird meets them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.prepared import prep

from ...landscape.features import simple_parts
from ...landscape.grouping import linked_groups
from ...monitor import Monitor

_SLIVER = 0.05
"""Metres. Digitising and reprojection leave such gaps between neighbours."""
_SHARED_SIDE = 8 * _SLIVER**2
"""Contact at a point covers less."""


def join_features(
    shapes: Sequence[BaseGeometry], gap: float, keep_parts_together: bool, monitor: Monitor
) -> tuple[list[BaseGeometry], sparse.csr_matrix]:
    """The patches, and features × patches: the m² that each has in each.

    Polygons are one patch if they share a side or are less than `gap` apart, whichever features they belong to.
    """
    owned = [(index, part) for index, shape in enumerate(shapes) for part in simple_parts(shape)]
    owners, parts = np.array([index for index, _ in owned]), [part for _, part in owned]
    groups = _neighbours(parts, gap, monitor)
    starts = np.searchsorted(owners, np.arange(len(shapes) + 1))
    if keep_parts_together:
        groups += [list(range(start, end)) for start, end in zip(starts, starts[1:])]
    first, other = np.array([(group[0], part) for group in groups for part in group]).T
    graph = sparse.csr_matrix((np.ones(len(first)), (first, other)), (len(parts),) * 2)
    count, patch_of = connected_components(graph, directed=False)
    patches = []
    for members in np.split(np.argsort(patch_of, kind="stable"), np.bincount(patch_of).cumsum()[:-1]):
        monitor.check()
        owner = owners[members[0]]
        is_whole = owner == owners[members[-1]] and len(members) == starts[owner + 1] - starts[owner]
        patches.append(shapes[owner] if is_whole else unary_union([parts[index] for index in members]))
    areas = [part.area for part in parts]
    return patches, sparse.csr_matrix((areas, (owners, patch_of)), (len(shapes), count))


def _neighbours(parts: Sequence[BaseGeometry], gap: float, monitor: Monitor) -> list[list[int]]:
    reach = max(gap, _SLIVER)
    by_id = {id(part): part for part in parts}
    prepared = cache(lambda key: prep(by_id[key]))

    def are_one(first: BaseGeometry, second: BaseGeometry) -> bool:
        short, long = sorted((first, second), key=lambda part: part.length)
        if not prepared(id(long)).intersects(short.envelope.buffer(reach, join_style=2)):
            return False
        if gap > _SLIVER:
            return short.distance(long) < gap - _SLIVER / 2
        grown = short.buffer(_SLIVER, join_style=3)
        return prepared(id(long)).intersects(grown) and grown.intersection(long).area > _SHARED_SIDE

    return linked_groups(parts, range(len(parts)), reach, are_one, monitor)
