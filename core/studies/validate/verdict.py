"""Whether a prediction does better than chance, allowing for extra variation and for clusters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np
from scipy.special import chdtrc, expit, logit, ndtr, stdtr, stdtrit

from ...landscape.grid import Floats, Mask
from ...preparation.suitability.statistics import auc
from .dependence import are_clustered, variance_inflation
from .regression import PoissonFit, pearson_residuals

_SITES_IN_A_CLASS = 12
_MOST_CLASSES = 10
_FEW_LEVELS = 4


@dataclass(frozen=True, eq=False)
class Errors:
    """Of the intercept and the slope."""

    standard_errors: Floats
    p_values: Floats
    is_overdispersed: bool
    inflation: float
    """Sites for each independent one."""


def honest_errors(fit: PoissonFit, predicted: Floats, counts: Floats, places: Floats) -> Errors:
    """Poisson's own, unless the counts vary more than that, or their residuals cluster."""
    sites, errors = len(counts), fit.standard_errors
    is_overdispersed = bool(chdtrc(sites - 2, fit.dispersion * (sites - 2)) < 0.05)
    if is_overdispersed:
        errors = np.maximum(fit.quasi_errors, cast(Floats, fit.robust_errors))
    inflation = _inflation(
        places,
        predicted,
        *(pearson_residuals(counts, cast(Floats, each)) for each in (fit.fitted, fit.null_fitted)),
    )
    errors = errors * np.sqrt(inflation)
    sizes = -np.abs(fit.coefficients / errors)
    is_plain = not is_overdispersed and inflation == 1
    tails = ndtr(sizes) if is_plain else stdtr(max(sites / inflation - 2, 1), sizes)
    return Errors(errors, 2 * tails, is_overdispersed, inflation)


def auc_with_interval(
    predicted: Floats, present: Mask, exposure: Floats, chances: Floats, places: Floats
) -> tuple[float, float, float]:
    """Sites are compared only with others of like exposure. The variance is Newcombe's (2006)."""
    steps = np.linspace(0, 1, int(np.clip(len(present) // _SITES_IN_A_CLASS, 1, _MOST_CLASSES)) + 1)[1:-1]
    levels = np.unique(exposure)
    classes = np.searchsorted(
        levels if len(levels) <= _FEW_LEVELS else np.quantile(exposure, steps), exposure
    )
    groups = [
        each for each in (classes == level for level in np.unique(classes)) if np.ptp(present[each] * 1)
    ]
    groups = groups or [np.ones(len(present), bool)]
    pairs = np.array([present[each].sum() * (~present[each]).sum() for each in groups])
    weights, spare = pairs / pairs.sum(), np.array([each.sum() / 2 - 1 for each in groups])
    value = float(weights @ [auc(predicted[each], present[each]) for each in groups])
    inflation = _inflation(places, predicted, present - chances, present - present.mean())
    truths = expit(np.linspace(logit(1e-6), -logit(1e-6), 4001))[:, None]
    shape = (1 - truths) / (2 - truths) + truths / (1 + truths)
    variances = (truths * (1 - truths) * (1 + spare * shape) / pairs) @ weights**2 * inflation
    reach = stdtrit(max(len(present) / inflation - 2, 1), 0.975)
    held = np.append(truths[(truths[:, 0] - value) ** 2 <= reach**2 * variances], value)
    return value, float(held.min()), float(held.max())


def _inflation(places: Floats, predicted: Floats, residuals: Floats, null_residuals: Floats) -> float:
    return variance_inflation(places, predicted, null_residuals) if are_clustered(places, residuals) else 1.0
