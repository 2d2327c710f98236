"""How much less a survey says where neighbouring sites are alike."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...landscape.grid import Floats

_NEIGHBOURS = 6
_CLEAR = 1.645
_DISTANCE_CLASSES = 15
_MOST_PAIRS = 2_000_000


def are_clustered(places: Floats, residuals: Floats) -> bool:
    """Moran's I over each site's nearest neighbours, one-sided at 5 %."""
    count = len(residuals)
    if count < 3 * _NEIGHBOURS or not np.ptp(residuals):
        return False
    near = cKDTree(places).query(places, _NEIGHBOURS + 1)[1]
    pairs = np.unique(
        np.sort(np.column_stack([np.arange(count).repeat(near.shape[1]), near.ravel()])), axis=0
    )
    first, second = pairs[pairs[:, 0] != pairs[:, 1]].T
    scores = _standardised(residuals)
    return bool(((scores[first] * scores[second]).mean() + 1 / (count - 1)) * np.sqrt(len(first)) > _CLEAR)


def variance_inflation(places: Floats, predicted: Floats, residuals: Floats) -> float:
    """Sites for each independent one, from the two correlograms (Clifford, Richardson and Hémon 1989)."""
    count = len(places)
    if not (np.ptp(predicted) and np.ptp(residuals)):
        return 1.0
    if count * (count - 1) <= 2 * _MOST_PAIRS:
        first, second = np.triu_indices(count, 1)
    else:
        first, step = np.random.default_rng(0).integers([[0], [1]], count, (2, _MOST_PAIRS))
        second = (first + step) % count
    apart = np.hypot(*(places[first] - places[second]).T)
    # Classes are narrowest among the near pairs, which matter most.
    classes = np.searchsorted(np.quantile(apart, np.linspace(0, 1, _DISTANCE_CLASSES + 1)[1:-1] ** 2), apart)
    sums = [
        np.bincount(classes, each[first] * each[second])
        for each in map(_standardised, (predicted, residuals))
    ]
    mean_product = (sums[0] * sums[1] / np.maximum(np.bincount(classes), 1)).sum() / len(first)
    return float(np.clip(1 + (count - 1) * mean_product, 1, count / 3))


def _standardised(values: Floats) -> Floats:
    return (values - values.mean()) / values.std()
