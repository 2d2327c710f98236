"""Which records are held back for testing."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...errors import InputError
from ...landscape.grid import Floats, Indices, Mask

_BLOCKS_ALONG = 6
_FEWEST_SITES = 15
"""Fewer distinct names or rows of predictors are classes, not sites."""
_MANY_REPEATS = 0.05
_MOST_TRIES = 100


def repeated_sites(values: Floats, places: Floats | None, labels: np.ndarray | None) -> Indices | None:
    """Each record's site, if many share one. Records do if they have the same place or name.

    Without names, the same predictors give a site away. Named sites may well agree in rounded predictors.
    """
    count, links = len(values), []
    if labels is not None and len(np.unique(labels[np.isfinite(labels)])) >= _FEWEST_SITES:
        values = np.where(np.isfinite(labels), np.nan, values)
    for key, fewest in ((places, 2), (labels, _FEWEST_SITES), (values, _FEWEST_SITES)):
        if key is not None:
            rows = np.flatnonzero(np.isfinite(key).all(axis=1))
            _, first, same = np.unique(key[rows], axis=0, return_index=True, return_inverse=True)
            if len(first) >= fewest:
                links.append(np.array([rows, rows[first[same.ravel()]]]))
    pairs = np.concatenate([np.zeros((2, 0), np.intp), *links], axis=1)
    graph = sparse.csr_matrix((np.ones(pairs.shape[1]), tuple(pairs)), (count, count))
    distinct, sites = connected_components(graph, directed=False)
    return sites if distinct < (1 - _MANY_REPEATS) * count else None


def held_back_sites(present: Mask, sites: Indices, share: float, rng: Generator) -> Mask:
    """Whole sites are held back, or a model would be tested on the sites that it had learnt."""
    occupied = np.bincount(sites, present) > 0
    for _ in range(_MOST_TRIES):
        tested = stratified_test(occupied, share, rng)[sites]
        if all(side.any() and np.ptp(present[side] * 1) for side in (tested, ~tested)):
            return tested
    raise InputError(
        f"The records come from {len(occupied):,} sites, {occupied.sum():,} of them with a presence. That is too "
        "few to fit a model to some and test it on others."
    )


def stratified_test(present: Mask, share: float, rng: Generator) -> Mask:
    """The same share of the presences and of the absences, and at least one of each."""
    tested = np.zeros(len(present), bool)
    for group in (np.flatnonzero(present), np.flatnonzero(~present)):
        if group.size:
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
