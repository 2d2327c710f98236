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

FARTHEST_PARTS = 250
"""Metres. Parts of one feature that lie farther apart are patches of their own."""
_SLIVER = 0.05
"""Metres. Digitising and reprojection leave such gaps between neighbours."""
_SHARED_SIDE = 8 * _SLIVER**2
"""Contact at a point covers less."""


def join_features(
    shapes: Sequence[BaseGeometry], keep_parts_together: bool, monitor: Monitor
) -> tuple[list[BaseGeometry], sparse.csr_matrix]:
    """The patches, and features × patches: the m² that each has in each."""
    owned = [(index, part) for index, shape in enumerate(shapes) for part in simple_parts(shape)]
    owners, parts = np.array([index for index, _ in owned]), [part for _, part in owned]
    groups = _touching(parts, monitor)
    starts = np.searchsorted(owners, np.arange(len(shapes) + 1))
    for start, end in zip(starts, starts[1:]):
        if keep_parts_together or end - start == 1:
            groups.append(list(range(start, end)))
        else:
            near = linked_groups(parts[start:end], range(end - start), FARTHEST_PARTS, _are_near, monitor)
            groups += [[start + index for index in group] for group in near]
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


def _are_near(first: BaseGeometry, second: BaseGeometry) -> bool:
    return first.distance(second) <= FARTHEST_PARTS


def _touching(parts: Sequence[BaseGeometry], monitor: Monitor) -> list[list[int]]:
    by_id = {id(part): part for part in parts}
    prepared = cache(lambda key: prep(by_id[key]))

    def share_a_side(first: BaseGeometry, second: BaseGeometry) -> bool:
        short, long = sorted((first, second), key=lambda part: part.length)
        if not prepared(id(long)).intersects(short.envelope.buffer(_SLIVER, join_style=2)):
            return False
        grown = short.buffer(_SLIVER, join_style=3)
        return prepared(id(long)).intersects(grown) and grown.intersection(long).area > _SHARED_SIDE

    return linked_groups(parts, range(len(parts)), _SLIVER, share_a_side, monitor)
