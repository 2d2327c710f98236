"""Which factor of an ensemble the spread of its results comes from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import fdtri

from ...landscape.grid import Floats

_CONFIDENCE = 0.99


def variance_shares(values: np.ndarray, factors: Mapping[str, Sequence[str]]) -> dict[str, Floats]:
    """Variance components of a balanced, fully crossed design, as shares that add up to 1.

    `values` is runs × columns, and each factor labels every run. Chance alone makes a factor's means differ, so
    that much is taken from its sum of squares (ω²), and one that fails its F test has no share. A column without
    variance gives NaN, and so does a design without replicates.
    """
    centred = values - values.mean(axis=0)

    def explained(labels: Sequence[object]) -> tuple[Floats, int]:
        groups = [np.array([label == level for label in labels]) for level in dict.fromkeys(labels)]
        return np.sum([each.sum() * centred[each].mean(axis=0) ** 2 for each in groups], axis=0), len(
            groups
        ) - 1

    terms = {name: explained(labels) for name, labels in factors.items()}
    between, members = explained(list(zip(*factors.values())))
    main_squares, main_freedom = map(sum, zip(*terms.values()))
    terms["interactions"] = between - main_squares, members - main_freedom
    total, spare = (centred**2).sum(axis=0), len(values) - members - 1
    total = np.where((total > 0) & (spare > 0), total, np.nan)
    noise = np.maximum(total - between, 0) / max(spare, 1)
    shares = {}
    for name, (squares, freedom) in terms.items():
        is_real = squares > freedom * noise * fdtri(freedom, spare, _CONFIDENCE)
        shares[name] = np.where(is_real, squares - freedom * noise, 0) / (total + noise)
    return {**shares, "chance": np.maximum(1 - np.sum(list(shares.values()), axis=0), 0)}
