"""Pieces of habitat, and the patches that they form.

A piece is one polygon. Habitat that overlaps or shares a side is one piece; contact at a point is not enough.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from shapely.geometry import LineString, MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.prepared import prep

from ...landscape.features import simple_parts
from ...landscape.grouping import linked_groups
from ...monitor import Monitor

_SIDES_PER_STRETCH = 32
_SHAPES_PER_UNION = 32


@dataclass(frozen=True, eq=False)
class Patch:
    shape: BaseGeometry
    members: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    """The m² that each input feature has in it, by the feature's position."""


def dissolve(shapes: Sequence[BaseGeometry], monitor: Monitor) -> list[Patch]:
    """The parts of the union of valid polygons. A multipart feature can be a member of several."""
    parts = [(part, feature) for feature, shape in enumerate(shapes) for part in simple_parts(shape)]
    polygons = [part for part, _ in parts]
    clusters = linked_groups(
        polygons, range(len(parts)), 0, lambda a, b: a.intersects(b), monitor.part(0, 0.5)
    )
    pieces = []
    for done, cluster in enumerate(clusters):
        monitor.tick(0.5 + 0.5 * done / len(clusters))
        merged = [Patch(part) for part in simple_parts(_union([polygons[i] for i in cluster], monitor))]
        boxes = np.array([piece.shape.bounds for piece in merged])
        prepared = [prep(piece.shape) for piece in merged]
        for part, feature in (parts[i] for i in cluster):
            monitor.check()
            home = 0
            if len(merged) > 1:
                point = part.representative_point()
                place = (point.x, point.y)
                near = np.flatnonzero(((boxes[:, :2] <= place) & (boxes[:, 2:] >= place)).all(axis=1))
                homes = [int(i) for i in near if prepared[i].intersects(point)]
                # Rounding can leave a sliver's point just outside the union.
                home = homes[0] if homes else int(np.argmin([point.distance(p.shape) for p in merged]))
            merged[home].members[feature] += part.area
        pieces += [piece for piece in merged if piece.members]
    return pieces


def join(pieces: Sequence[Patch], gap: float, monitor: Monitor) -> list[Patch]:
    """Pieces closer than `gap`, directly or through others, as one multipart patch."""
    if not gap:
        return list(pieces)
    # Distances between short stretches of outline stay quick however long and ragged the pieces are.
    stretches, owners = [], []
    for index, piece in enumerate(pieces):
        for stretch in _stretches(piece.shape):
            monitor.check()
            stretches.append(stretch)
            owners.append(index)
    patches = []
    for group in linked_groups(stretches, owners, gap, lambda a, b: a.distance(b) < gap, monitor):
        monitor.check()
        shapes = [pieces[index].shape for index in group]
        patch = Patch(MultiPolygon(shapes) if len(shapes) > 1 else shapes[0])
        for index in group:
            for feature, area in pieces[index].members.items():
                patch.members[feature] += area
        patches.append(patch)
    return patches


def in_reading_order(patches: Sequence[Patch]) -> list[Patch]:
    """From north to south by their northern tips, then from west to east."""

    def place(patch: Patch) -> tuple[float, ...]:
        west, south, east, north = patch.shape.bounds
        return -north, west, -south, east, patch.shape.area

    return sorted(patches, key=place)


def _stretches(polygon: Polygon) -> Iterator[LineString]:
    for ring in (polygon.exterior, *polygon.interiors):
        points = np.asarray(ring.coords)
        for start in range(0, len(points) - 1, _SIDES_PER_STRETCH):
            yield LineString(points[start : start + _SIDES_PER_STRETCH + 1])


def _union(shapes: list[BaseGeometry], monitor: Monitor) -> BaseGeometry:
    """A few neighbours at a time, so that the run can be cancelled in between."""
    shapes = sorted(shapes, key=lambda shape: shape.bounds)
    step = _SHAPES_PER_UNION
    while len(shapes) > 1:
        merged = []
        for start in range(0, len(shapes), step):
            monitor.check()
            merged.append(unary_union(shapes[start : start + step]))
        shapes, step = merged, 2
    return shapes[0]
