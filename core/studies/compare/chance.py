"""Which cells of a difference between maps are more than chance."""

from __future__ import annotations

import numpy as np
from scipy.special import stdtr

from ...landscape.grid import Floats, Mask

FALSE_DISCOVERIES = 0.05
_ROUND_OFF = 1e-5


def beyond_chance(differences: Floats) -> Mask:
    """From batches × cells: a paired t test in each cell, with Benjamini and Hochberg's (1995) rule over all.

    >>> beyond_chance(np.array([[5.0, 9], [6, 0], [5, 0], [6, 0], [5, 0]])).tolist()
    [True, False]
    """
    batches, clear = len(differences), np.zeros(differences.shape[1], bool)
    sizes = np.maximum(differences.max(axis=0), -differences.min(axis=0))
    tested = np.flatnonzero(sizes > _ROUND_OFF * sizes.max(initial=0))
    if batches < 2 or not tested.size:
        return clear
    values = differences[:, tested]
    mean, error = values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(batches)
    # Small counts can tie by chance. All that a tie shows is its sign.
    tied = error <= _ROUND_OFF * np.abs(mean)
    p = np.where(tied, 2.0 ** (1 - batches), 2 * stdtr(batches - 1, -np.abs(mean) / np.where(tied, 1, error)))
    ordered = np.sort(p)
    passed = ordered[ordered <= FALSE_DISCOVERIES * np.arange(1, len(p) + 1) / len(p)]
    clear[tested] = p <= passed.max(initial=-1)
    return clear
