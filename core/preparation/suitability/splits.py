"""Which records are held back for testing."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Floats, Indices, Mask

_BLOCKS_ALONG = 6


def stratified_test(present: Mask, share: float, rng: Generator) -> Mask:
    """The same share of the presences and of the absences, and at least one of each."""
    tested = np.zeros(len(present), bool)
    for group in (np.flatnonzero(present), np.flatnonzero(~present)):
        tested[rng.choice(group, max(1, round(share * len(group))), replace=False)] = True
    return tested


def default_block_size(places: Floats) -> float:
    # The margin keeps the farthest record from starting a block of its own.
    return float(np.ptp(places, axis=0).max()) * (1 + 1e-9) / _BLOCKS_ALONG or 1.0


def block_folds(places: Floats, present: Mask, size: float, folds: int, rng: Generator) -> Indices:
    """Each record's fold. Square blocks stay whole, and are dealt so as to even out presences, then records."""
    corners = np.floor((places - places.min(axis=0)) / size)
    blocks = np.unique(corners, axis=0, return_inverse=True)[1].ravel()
    presences, records = np.bincount(blocks, present), np.bincount(blocks)
    shuffled = rng.permutation(len(records))
    fold_of = np.zeros(len(records), np.intp)
    held_presences, held_records = np.zeros(folds), np.zeros(folds)
    for block in shuffled[np.argsort(-presences[shuffled], kind="stable")]:
        fold = fold_of[block] = np.argmin(held_presences if presences[block] else held_records)
        held_presences[fold] += presences[block]
        held_records[fold] += records[block]
    return fold_of[blocks]
