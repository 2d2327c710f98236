"""Lines, such as roads, that a flight crosses only with some chance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...landscape.features import simple_parts
from ...landscape.grid import Floats
from ...monitor import Tick, ignore
from .connectivity import Links

_PAIRS_AT_ONCE = 500_000
_SAME_POINT = 1e-3
"""Metres."""


class Barrier(NamedTuple):
    line: BaseGeometry
    crossing: float


def across(links: Links, centres: np.ndarray, barriers: Sequence[Barrier], tick: Tick = ignore) -> Links:
    """Each link's chance, times that of every crossing on the straight way between the centres."""
    ends, chances = _segments(barriers)
    low, high = (corner(ends.real, axis=1) + 1j * corner(ends.imag, axis=1) for corner in (np.min, np.max))
    passing = np.ones(len(links.source))
    for batch in (
        np.split(np.arange(len(passing)), np.flatnonzero(np.diff(links.source)) + 1) if len(passing) else ()
    ):
        tick(batch[0] / len(passing))
        origin, targets = centres[links.source[batch[0]]], centres[links.target[batch]]
        box = np.append(targets, origin)
        near = np.flatnonzero(
            (high.real >= box.real.min())
            & (low.real <= box.real.max())
            & (high.imag >= box.imag.min())
            & (low.imag <= box.imag.max())
        )
        for part in np.array_split(np.arange(len(batch)), 1 + len(batch) * len(near) // _PAIRS_AT_ONCE):
            passing[batch[part]] = _passing(targets[part] - origin, ends[near] - origin, chances[near])
    return replace(links, probability=links.probability * passing)


def _segments(barriers: Sequence[Barrier]) -> tuple[np.ndarray, Floats]:
    """Lines of one chance are dissolved, so that one that is drawn twice counts once."""
    ends, chances = [np.empty((0, 2), complex)], [np.empty(0)]
    for chance in sorted({each.crossing for each in barriers}):
        for line in simple_parts(unary_union([each.line for each in barriers if each.crossing == chance])):
            path = np.asarray(line.coords)[:, :2] @ np.array([1, 1j])
            ends.append(np.column_stack([path[:-1], path[1:]]))
            chances.append(np.full(len(path) - 1, chance))
    return np.concatenate(ends), np.concatenate(chances)


def _passing(ways: np.ndarray, ends: np.ndarray, chances: Floats) -> Floats:
    """For flights from 0. A vertex on the way belongs to one side, so its two segments count once."""
    length = np.maximum(np.abs(ways), _SAME_POINT)[:, None]
    first, second = (ends[:, side] * ways.conj()[:, None] / length for side in (0, 1))
    straddles = (first.imag > _SAME_POINT) != (second.imag > _SAME_POINT)
    share = first.imag / np.where(straddles, first.imag - second.imag, 1)
    along = first.real + share * (second.real - first.real)
    return np.where(straddles & (along > 0) & (along < length), chances, 1).prod(axis=1)
