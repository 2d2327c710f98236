"""Patches as a flying bird meets them: discs or outlines, grown by her detection radius.

Points are complex numbers. A bird that starts inside several targets goes to the one with the nearest centre.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from ...landscape.features import simple_parts
from ...landscape.grid import Floats, Indices
from ...landscape.indexing import ragged
from ...monitor import Tick, ignore
from .sightlines import TURN, turn_of, visible_shares

_ARC_SEGMENTS = 4
_SIMPLIFIED_TO = 0.02
"""Of the detection radius. A raster's staircase outline would otherwise cost much and change nothing."""


class Targets(Protocol):
    centres: np.ndarray
    slack: Floats
    """How much farther than the longest flight a centre may be while its target is still in reach."""
    pieces: Indices
    """A measure of each target's cost."""

    def shares(self, origins: np.ndarray, viewer: Indices, target: Indices, reach: float) -> Floats:
        """For each pair, the share of directions from the viewer's origin that first meet the target."""


def as_rows(points: np.ndarray) -> Floats:
    return np.column_stack([points.real, points.imag])


def pairs_within(tree: cKDTree, points: np.ndarray, radii: Floats | float) -> tuple[Indices, Indices]:
    found = tree.query_ball_point(as_rows(points), radii)
    counts = np.fromiter(map(len, found), np.intp, len(found))
    return np.arange(len(found)).repeat(counts), np.fromiter(
        (index for near in found for index in near), np.intp, counts.sum()
    )


def _overlapping(centres: np.ndarray, radii: Floats) -> tuple[Indices, Indices]:
    """Pairs of circles that overlap, each once, with the larger first."""
    large, small = pairs_within(cKDTree(as_rows(centres)), centres, 2 * radii)
    ordered = (radii[large] > radii[small]) | ((radii[large] == radii[small]) & (large < small))
    keep = ordered & (np.abs(centres[large] - centres[small]) <= radii[large] + radii[small])
    return large[keep], small[keep]


class _Owned:
    """Items grouped by the target that they belong to."""

    def __init__(self, owners: Indices, items: np.ndarray, targets: int) -> None:
        self.items = items[np.argsort(owners, kind="stable")]
        self.counts = np.bincount(owners, minlength=targets)
        self._starts = self.counts.cumsum() - self.counts

    def of(self, targets: Indices) -> tuple[Indices, np.ndarray]:
        """The items of some targets, and which of those each came from."""
        run, index = ragged(self._starts[targets], self.counts[targets])
        return run, self.items[index]

    def turns(self, origins: np.ndarray, viewer: Indices, target: Indices) -> tuple[Indices, Floats]:
        pair, points = self.of(target)
        return viewer[pair], turn_of(points - origins[viewer[pair]])


def _engulfed(viewer: Indices, inside: np.ndarray, apart: Floats) -> tuple[Floats, np.ndarray]:
    """Shares for the viewers that start inside a target, and which pairs belong to the other viewers."""
    holding = np.flatnonzero(inside)
    holding = holding[np.lexsort((apart[holding], viewer[holding]))]
    caught, first = np.unique(viewer[holding], return_index=True)
    shares = np.zeros(len(viewer))
    shares[holding[first]] = 1
    return shares, ~np.isin(viewer, caught)


class Discs:
    """A disc is in reach if its centre is, as in the paper."""

    def __init__(self, centres: np.ndarray, radii: Floats) -> None:
        self.centres, self._radii = centres, radii
        self.slack: Floats = np.zeros(len(radii))
        self.pieces: Indices = np.ones(len(radii), np.intp)
        large, small = _overlapping(centres, radii)
        between = centres[small] - centres[large]
        crossing = np.abs(between) > radii[large] - radii[small]
        large, small, between = large[crossing], small[crossing], between[crossing]
        cosine = (radii[large] ** 2 + np.abs(between) ** 2 - radii[small] ** 2) / (
            2 * radii[large] * np.abs(between)
        )
        swing = np.arccos(np.clip(cosine, -1, 1))
        points = [
            centres[large] + radii[large] * np.exp(1j * (np.angle(between) + side * swing))
            for side in (1, -1)
        ]
        self._crossings = _Owned(np.tile(small, 2), np.concatenate(points), len(radii))

    def shares(self, origins: np.ndarray, viewer: Indices, target: Indices, reach: float) -> Floats:
        offset, radius = self.centres[target] - origins[viewer], self._radii[target]
        shares, free = _engulfed(viewer, np.abs(offset) <= radius, np.abs(offset))
        viewer, target, offset, radius = viewer[free], target[free], offset[free], radius[free]
        middle, half = turn_of(offset), np.arcsin(radius / np.abs(offset)) / TURN  # Eq. A7

        def distance(discs: Indices, directions: np.ndarray) -> Floats:
            along_ray = offset[discs] * directions.conj()
            return along_ray.real - np.sqrt(np.maximum(radius[discs] ** 2 - along_ray.imag**2, 0))

        crossings = self._crossings.turns(origins, viewer, target)
        shares[free] = visible_shares(viewer, (middle - half) % 1, (middle + half) % 1, distance, crossings)
        return shares


def grown(outline: BaseGeometry, radius: float) -> BaseGeometry:
    return (
        outline.simplify(radius * _SIMPLIFIED_TO)
        .buffer(radius, _ARC_SEGMENTS)
        .simplify(radius * _SIMPLIFIED_TO)
        if radius
        else outline
    )


class Outlines:
    """An outline is in reach if any part of it is."""

    def __init__(self, outlines: Sequence[BaseGeometry], tick: Tick = ignore) -> None:
        self.centres = np.array([complex(*outline.centroid.coords[0][:2]) for outline in outlines])
        sides = [_sides(outline) for outline in outlines]
        self.slack = np.array([np.abs(ends - centre).max() for ends, centre in zip(sides, self.centres)])
        self.pieces = np.array([len(ends) for ends in sides])
        self._sides = _Owned(np.arange(len(sides)).repeat(self.pieces), np.concatenate(sides), len(sides))
        borders = [outline.boundary for outline in outlines]
        owners, points = [], []
        for large, small in zip(*_overlapping(self.centres, self.slack)):
            tick(0)
            for part in simple_parts(borders[large].intersection(borders[small])):
                points += [complex(*point[:2]) for point in part.coords]
                owners += [small] * len(part.coords)
        self._crossings = _Owned(np.array(owners, np.intp), np.array(points, complex), len(sides))

    def shares(self, origins: np.ndarray, viewer: Indices, target: Indices, reach: float) -> Floats:
        pair, ends = self._sides.of(target)
        first, second = (ends - origins[viewer[pair], None]).T
        side = second - first
        nearest_point = first + side * np.clip(-(first * side.conj()).real / np.abs(side) ** 2, 0, 1)
        in_reach = np.bincount(pair, np.abs(nearest_point) <= reach, len(viewer)) > 0
        swept = np.angle(second * first.conj())
        inside = np.bincount(pair, swept, len(viewer)) > np.pi
        shares, free = _engulfed(viewer, inside, np.abs(self.centres[target] - origins[viewer]))
        # From outside, the sides that face the viewer run clockwise.
        facing = np.flatnonzero((swept < 0) & (free & in_reach)[pair])
        pair, first, second, side = pair[facing], first[facing], second[facing], side[facing]
        moment = (first.conj() * side).imag

        def distance(sides: Indices, directions: np.ndarray) -> Floats:
            return moment[sides] / np.minimum((directions.conj() * side[sides]).imag, -1e-200)

        seen = visible_shares(
            viewer[pair],
            turn_of(second),
            turn_of(first),
            distance,
            self._crossings.turns(origins, viewer, target),
        )
        return shares + np.bincount(pair, seen, len(viewer))


def _sides(outline: BaseGeometry) -> np.ndarray:
    """The two ends of each side, with the inside on the left."""
    rings = [ring for part in map(orient, simple_parts(outline)) for ring in (part.exterior, *part.interiors)]
    paths = [np.asarray(ring.coords)[:, :2] @ np.array([1, 1j]) for ring in rings]
    ends = np.concatenate([np.column_stack([path[:-1], path[1:]]) for path in paths])
    return ends[ends[:, 0] != ends[:, 1]]
