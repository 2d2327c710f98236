"""How well predictions at survey sites explain what was seen there."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, xlogy
from scipy.stats import norm

from ...errors import InputError
from ...landscape.grid import Floats, Mask
from ...preparation.suitability.logistic import penalised_logistic

_MOST_STEPS = 200
_FEWEST_SITES = 3


@dataclass(frozen=True, eq=False)
class PoissonFit:
    """ln(A) = β0 + β1·B. Arrays of two hold the intercept's value, then the slope's."""

    coefficients: Floats
    standard_errors: Floats
    fitted: Floats
    residuals: Floats
    """Deviance residuals: above 0 where more was seen than fitted."""
    null_deviance: float
    dispersion: float
    """Pearson's χ² for each degree of freedom. Near 1 for Poisson counts."""

    @property
    def deviance(self) -> float:
        return float(np.sum(self.residuals**2))

    @property
    def explained_deviance(self) -> float:
        return 1 - self.deviance / self.null_deviance if self.null_deviance > 0 else math.nan

    @property
    def p_values(self) -> Floats:
        """Of the two-sided Wald test."""
        return 2 * norm.sf(np.abs(self.coefficients / self.standard_errors))

    @property
    def quasi_errors(self) -> Floats:
        """Standard errors that allow for the dispersion."""
        return self.standard_errors * math.sqrt(self.dispersion)


def fit_poisson(predicted: ArrayLike, observed: ArrayLike) -> PoissonFit:
    """bird4pop's regression of counts on predictions. Counts may be fractional, as means over years are.

    >>> np.exp(fit_poisson([0, 1, 2], [3, 6, 12]).coefficients).round(6).tolist()
    [3.0, 2.0]
    """
    x, counts = np.asarray(predicted, dtype=np.float64), np.asarray(observed, dtype=np.float64)
    _require_estimable(x, counts)
    terms = _standardised_terms(x)
    estimate = _maximise(terms, counts)
    fitted = np.exp(terms @ estimate)
    unscale = np.array([[1, -x.mean() / x.std()], [0, 1 / x.std()]])
    covariance = unscale @ np.linalg.inv(terms.T * fitted @ terms) @ unscale.T
    return PoissonFit(
        coefficients=unscale @ estimate,
        standard_errors=np.sqrt(np.diag(covariance)),
        fitted=fitted,
        residuals=np.sign(counts - fitted) * np.sqrt(_deviances(counts, fitted)),
        null_deviance=float(_deviances(counts, np.full(len(x), counts.mean())).sum()),
        dispersion=float(np.sum((counts - fitted) ** 2 / np.maximum(fitted, 1e-300)) / (len(x) - 2)),
    )


def presence_chances(predicted: Floats, present: Mask) -> Floats:
    """Fitted by logistic regression. A slight penalty keeps it finite where the predictions separate."""
    if np.ptp(predicted) == 0:
        return np.full(len(predicted), present.mean())
    terms = _standardised_terms(predicted)
    return expit(terms @ penalised_logistic(terms, present, np.ones(len(terms)), np.full(2, 1e-4))[0])


def _standardised_terms(x: Floats) -> Floats:
    return np.column_stack([np.ones(len(x)), (x - x.mean()) / x.std()])


def _deviances(counts: Floats, fitted: Floats) -> Floats:
    return np.maximum(2 * (xlogy(counts, counts) - xlogy(counts, fitted) - counts + fitted), 0)


def _maximise(terms: Floats, counts: Floats) -> Floats:
    """Newton's method, in steps that change no fitted count more than e²-fold upwards."""
    estimate = np.array([math.log(counts.mean()), 0])
    for _ in range(_MOST_STEPS):
        fitted = np.exp(terms @ estimate)
        step = np.linalg.solve(terms.T * fitted @ terms, terms.T @ (counts - fitted))
        estimate = estimate + step / max(1, (terms @ step).max() / 2)
        if np.abs(step).max() < 1e-10 * (1 + np.abs(estimate).max()):
            return estimate
    raise InputError("The Poisson regression does not converge. Look for a site with an extreme prediction.")


def _require_estimable(x: Floats, counts: Floats) -> None:
    if x.ndim != 1 or x.shape != counts.shape or not np.isfinite([x, counts]).all() or (counts < 0).any():
        raise InputError("Each site needs one finite prediction, and one count of 0 or more.")
    if len(x) < _FEWEST_SITES:
        raise InputError(f"A regression needs at least {_FEWEST_SITES} sites, not {len(x)}.")
    if not counts.any():
        raise InputError("Nothing was counted at any site, so no regression can be fitted.")
    if np.ptp(x) <= 1e-9 * np.abs(x).max():
        raise InputError(f"The prediction is {x[0]:g} at every site, so no slope can be fitted.")
    seen = x[counts > 0]
    if np.ptp(seen) == 0 and seen[0] in (x.min(), x.max()):
        raise InputError(
            "Animals were counted only at the highest or lowest prediction, so no finite slope exists."
        )
