"""Index arithmetic that several whole-array algorithms share."""

from __future__ import annotations

import numpy as np

from .grid import Indices


def ragged(starts: Indices, counts: Indices) -> tuple[Indices, Indices]:
    """For runs of consecutive indices: the run that each belongs to, and the index.

    >>> [part.tolist() for part in ragged(np.array([5, 0]), np.array([2, 1]))]
    [[0, 0, 1], [5, 6, 0]]
    """
    run = np.arange(len(counts)).repeat(counts)
    return run, np.arange(len(run)) + (starts - counts.cumsum() + counts)[run]
