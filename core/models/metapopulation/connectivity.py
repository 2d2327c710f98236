"""Eq. A7 with shadows: the chance that a bird flying in a random direction first meets each other patch."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from shapely.affinity import translate
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.prepared import prep

from ...landscape.grid import Floats, Indices
from ...monitor import Tick, ignore
from .parameters import PatchBird
from .targets import Discs, Outlines, Targets, as_rows, grown, pairs_within

MOST_ORIGINS = 9
HECTARES_PER_ORIGIN = 25

# A batch of this many discs or sides stays in the processor's cache, and bounds the wait for a cancel.
_BATCH = 30_000
_ROUND_OFF = 1e-11


@dataclass(frozen=True, eq=False)
class Links:
    """In order of source."""

    source: Indices
    target: Indices
    probability: Floats


def disc_links(
    centres: np.ndarray,
    area_ha: Floats,
    bird: PatchBird,
    wrap_width: float | None = None,
    tick: Tick = ignore,
) -> Links:
    """`centres` are complex numbers, x + iy. With `wrap_width`, the map's east and west sides are joined."""
    radii = np.sqrt(area_ha * 1e4 / np.pi) + bird.detection_radius
    shifts = _shifts(wrap_width, bird.max_distance)
    discs = Discs(np.add.outer(shifts, centres).ravel(), np.tile(radii, len(shifts)))
    return _links(discs, centres, np.arange(len(centres)), bird.max_distance, tick)


def outline_links(
    outlines: Sequence[BaseGeometry], bird: PatchBird, wrap_width: float | None = None, tick: Tick = ignore
) -> Links:
    """Birds set off from up to nine points spread over their patch."""
    targets, starts = [], []
    for outline in outlines:
        tick(0)
        targets.append(grown(outline, bird.detection_radius))
        starts.append(departure_points(outline))
    widest = max(target.bounds[2] - target.bounds[0] for target in targets)
    shifts = _shifts(wrap_width, bird.max_distance + widest)
    copies = Outlines(
        [translate(target, shift) if shift else target for shift in shifts for target in targets], tick
    )
    owner = np.arange(len(starts)).repeat([len(points) for points in starts])
    return _links(copies, np.concatenate(starts), owner, bird.max_distance, tick)


def departure_points(outline: BaseGeometry) -> np.ndarray:
    wanted = min(round(outline.area / 1e4 / HECTARES_PER_ORIGIN), MOST_ORIGINS)
    if wanted > 1:
        west, south, east, north = outline.bounds
        step = max(math.sqrt(outline.area / wanted), math.sqrt((east - west) * (north - south)) / 40)
        xs, ys = (
            (low + high) / 2 + step * (np.arange(count) - (count - 1) / 2)
            for low, high in ((west, east), (south, north))
            for count in [int((high - low) / step) + 1]
        )
        within = prep(outline)
        inside = [complex(x, y) for x in xs for y in ys if within.contains(Point(x, y))]
        if inside:
            return np.array(inside)[
                np.linspace(0, len(inside) - 1, min(len(inside), MOST_ORIGINS)).round().astype(int)
            ]
    return np.array([complex(*outline.representative_point().coords[0][:2])])


def _shifts(wrap_width: float | None, reach: float) -> Floats:
    """Where copies of the map have to lie, east and west of it."""
    copies = math.ceil(reach / wrap_width) if wrap_width else 0
    return np.arange(-copies, copies + 1) * (wrap_width or 0.0)


def _links(targets: Targets, origins: np.ndarray, owner: Indices, reach: float, tick: Tick) -> Links:
    patches, tree, farthest = (
        int(owner[-1]) + 1,
        cKDTree(as_rows(targets.centres)),
        reach + targets.slack.max(),
    )
    cost = (
        np.cumsum(tree.query_ball_point(as_rows(origins), farthest, return_length=True))
        * targets.pieces.mean()
    )
    weight = 1 / np.bincount(owner)
    found = []
    for batch in np.split(np.arange(len(origins)), np.flatnonzero(np.diff(cost // _BATCH)) + 1):
        tick(batch[0] / len(origins))
        points = origins[batch]
        viewer, target = pairs_within(tree, points, farthest)
        near = np.abs(targets.centres[target] - points[viewer]) <= reach + targets.slack[target]
        keep = near & (target % patches != owner[batch][viewer])
        viewer, target = viewer[keep], target[keep]
        shares = targets.shares(points, viewer, target, reach)
        seen = shares > _ROUND_OFF
        source = owner[batch][viewer[seen]]
        found.append((source, target[seen] % patches, shares[seen] * weight[source]))
    source, target, probability = (np.concatenate(column) for column in zip(*found))
    summed = sparse.csr_matrix((probability, (source, target)), (patches, patches)).tocoo()
    return Links(summed.row.astype(np.intp), summed.col.astype(np.intp), summed.data)
