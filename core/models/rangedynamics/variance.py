"""Which factor of an ensemble the spread of its results comes from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...landscape.grid import Floats


def variance_shares(values: np.ndarray, factors: Mapping[str, Sequence[str]]) -> dict[str, Floats]:
    """Sums of squares of a balanced, fully crossed design, as shares that add up to 1.

    `values` is runs × columns, and each factor labels every run. What differs between runs with the same labels
    is `chance`. A column without variance gives NaN.
    """
    centred = values - values.mean(axis=0)

    def explained(labels: Sequence[object]) -> Floats:
        groups = (np.array([label == level for label in labels]) for level in dict.fromkeys(labels))
        return np.sum([member.sum() * centred[member].mean(axis=0) ** 2 for member in groups], axis=0)

    squares = {name: explained(labels) for name, labels in factors.items()}
    between, total = explained(list(zip(*factors.values()))), (centred**2).sum(axis=0)
    squares["interactions"] = np.maximum(between - np.sum(list(squares.values()), axis=0), 0)
    squares["chance"] = np.maximum(total - between, 0)
    return {name: part / np.where(total > 0, total, np.nan) for name, part in squares.items()}
