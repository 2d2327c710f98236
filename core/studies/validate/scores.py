"""How well predictions meet counts, and how well two plain rivals do."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit, xlogy
from scipy.stats import kendalltau

from ...landscape.grid import Floats, Indices

FLOOR = 0.01
"""A prediction of 0 beside a count would have an infinite deviance."""
RECENT_YEARS = 5
_FOLDS = 5


class Scores(NamedTuple):
    c_index: float
    mean_deviance: float
    predicted_over_observed: float


def deviances(counts: Floats, predicted: Floats) -> Floats:
    expected = np.maximum(predicted, FLOOR)
    return 2 * (xlogy(counts, counts / expected) - counts + expected)


def score(counts: Floats, predicted: Floats) -> Scores:
    """
    >>> [round(each, 3) for each in score(np.array([0.0, 1, 2]), np.array([1.0, 1, 2]))]
    [0.833, 0.667, 1.333]
    """
    total = counts.sum()
    return Scores(
        c_index(counts, predicted),
        float(deviances(counts, predicted).mean()),
        float(predicted.sum() / total) if total else np.nan,
    )


def c_index(counts: Floats, predicted: Floats) -> float:
    """The chance that the higher of two counts has the higher prediction. A tied prediction counts half."""
    unequal = [
        (len(each) ** 2 - (np.unique(each, return_counts=True)[1] ** 2).sum()) / 2
        for each in (counts, predicted)
    ]
    if not all(unequal):
        return 0.5 if unequal[0] else np.nan
    return float(0.5 + kendalltau(counts, predicted)[0] * np.sqrt(unequal[1] / unequal[0]) / 2)


def excess_deviance(counts: Floats, predicted: Floats, rival: Floats, sites: Indices) -> tuple[float, float]:
    """The 95 % interval of the prediction's mean deviance less the rival's.

    Sites are the units, so it holds however the counts vary, and however alike a site's years are.
    """
    excess = deviances(counts, predicted) - deviances(counts, rival)
    by_site = np.bincount(np.unique(sites, return_inverse=True)[1], excess - excess.mean())
    if len(by_site) < 2:
        return np.nan, np.nan
    margin = stdtrit(len(by_site) - 1, 0.975) * by_site.std(ddof=1) * np.sqrt(len(by_site)) / len(excess)
    return float(excess.mean() - margin), float(excess.mean() + margin)


def no_change(years: Indices, counts: Floats) -> Floats:
    """From sites × years: each site's mean in the last five years, or else its last count, or else the mean site's."""
    known = np.isfinite(counts)
    last = known & (np.arange(len(years)) == len(years) - 1 - known[:, ::-1].argmax(axis=1)[:, None])
    used = (known & (years > years.max() - RECENT_YEARS)) | last
    means = np.where(used, counts, 0).sum(axis=1) / np.maximum(used.sum(axis=1), 1)
    return np.where(known.any(axis=1), means, means[known.any(axis=1)].mean())


def habitat_glm(habitat: Floats, counts: Floats, effort: Floats, wanted: Floats, degree: int) -> Floats:
    """Counts at unit effort for the habitat values `wanted`, from a Poisson GLM on powers of habitat."""
    middle, spread = habitat.mean(), habitat.std() or 1

    def terms(values: Floats) -> Floats:
        return np.vander((values - middle) / spread, degree + 1, increasing=True)

    design, estimate = terms(habitat), np.zeros(degree + 1)
    estimate[0] = np.log(max(counts.sum(), FLOOR) / effort.sum())
    # A slight ridge keeps it finite where animals were seen at only one end.
    ridge = 1e-6 * np.eye(degree + 1)
    for _ in range(100):
        fitted = effort * np.exp(design @ estimate)
        step = np.linalg.solve(
            design.T * fitted @ design + ridge, design.T @ (counts - fitted) - ridge @ estimate
        )
        estimate += step / max(1, (design @ step).max() / 2)
    return np.exp(np.minimum(terms(wanted) @ estimate, 30))


def crossed_glm(habitat: Floats, counts: Floats, effort: Floats, sites: Indices, degree: int) -> Floats:
    """Without earlier years to learn from, each fifth of the sites is predicted from the others."""
    folds, predicted = np.unique(sites, return_inverse=True)[1] % _FOLDS, np.empty(len(counts))
    for fold in np.unique(folds):
        own = folds == fold
        predicted[own] = habitat_glm(habitat[~own], counts[~own], effort[~own], habitat[own], degree)
    return predicted
