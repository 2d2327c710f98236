"""How well predictions at survey sites explain what was seen there."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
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
    robust_errors: Floats | None = None
    """The sandwich estimate HC3, which holds however the counts vary."""
    null_fitted: Floats | None = None
    """Without the prediction."""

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


def fit_poisson(
    predicted: ArrayLike, observed: ArrayLike, exposure: ArrayLike = 1, visits: ArrayLike = 1
) -> PoissonFit:
    """bird4pop's regression of counts on predictions. Counts may be fractional, as means over years are.

    A count is in proportion to its site's `exposure`, such as area × effort, and rises with a fitted power of
    its `visits`.

    >>> np.exp(fit_poisson([0, 1, 2], [3, 6, 12]).coefficients).round(6).tolist()
    [3.0, 2.0]
    """
    x, counts = np.asarray(predicted, dtype=np.float64), np.asarray(observed, dtype=np.float64)
    _require_estimable(x, counts)
    scale, repeats = (
        np.broadcast_to(np.asarray(each, dtype=np.float64), x.shape) for each in (exposure, visits)
    )
    if not ((scale > 0) & (repeats > 0) & np.isfinite(scale + repeats)).all():
        raise InputError("Each site needs an exposure and a number of visits above 0.")
    terms, more = _standardised_terms(x), np.log(repeats) - np.log(repeats).mean()
    with_visits = np.column_stack([terms, more])
    if np.ptp(more[counts > 0]) > 1e-9 and np.linalg.matrix_rank(with_visits, 1e-6) == 3 < len(x):
        terms = with_visits
    estimate, fitted = _maximise(terms, counts, scale)
    null_fitted = _maximise(np.delete(terms, 1, axis=1), counts, scale)[1]
    unscale = np.array([[1, -x.mean() / x.std(), 0], [0, 1 / x.std(), 0]])[:, : terms.shape[1]]
    bread = np.linalg.inv(terms.T * fitted @ terms)
    leverage = np.minimum(fitted * (terms @ bread * terms).sum(axis=1), 0.99)
    influence = unscale @ bread @ (terms.T * (counts - fitted) / (1 - leverage))
    return PoissonFit(
        coefficients=unscale @ estimate,
        standard_errors=np.sqrt(np.diag(unscale @ bread @ unscale.T)),
        fitted=fitted,
        residuals=deviance_residuals(counts, fitted),
        null_deviance=float(_deviances(counts, null_fitted).sum()),
        dispersion=float(np.sum(pearson_residuals(counts, fitted) ** 2) / (len(x) - terms.shape[1])),
        robust_errors=np.sqrt((influence**2).sum(axis=1)),
        null_fitted=null_fitted,
    )


def fit_proportional(predicted: Floats, counts: Floats, exposure: Floats) -> Floats:
    """Fitted counts of A = exposure × (a + b·B), with neither term below 0. A perfect map has this form."""
    above = predicted - min(predicted.min(), 0)
    level, rising = (each / each.sum() for each in (exposure, exposure * above))

    def loss(share: float) -> float:
        return -float(xlogy(counts, (1 - share) * level + share * rising).sum())

    share = minimize_scalar(loss, bounds=(0, 1), method="bounded", options={"xatol": 1e-9}).x
    return counts.sum() * ((1 - share) * level + share * rising)


def deviance_residuals(counts: Floats, fitted: Floats) -> Floats:
    return np.sign(counts - fitted) * np.sqrt(_deviances(counts, fitted))


def pearson_residuals(counts: Floats, fitted: Floats) -> Floats:
    """Unlike deviance residuals, they average 0 even where counts are small."""
    return (counts - fitted) / np.sqrt(np.maximum(fitted, 1e-300))


def presence_chances(predicted: Floats, present: Mask, exposure: Floats) -> Floats:
    """Fitted by logistic regression. A slight penalty keeps it finite where the predictions separate."""
    varying = [each for each in (predicted, np.log(exposure)) if np.ptp(each) > 0]
    terms = np.column_stack([np.ones(len(present)), *((each - each.mean()) / each.std() for each in varying)])
    return expit(
        terms @ penalised_logistic(terms, present, np.ones(len(terms)), np.full(terms.shape[1], 1e-4))[0]
    )


def _standardised_terms(x: Floats) -> Floats:
    return np.column_stack([np.ones(len(x)), (x - x.mean()) / x.std()])


def _deviances(counts: Floats, fitted: Floats) -> Floats:
    return np.maximum(2 * (xlogy(counts, counts) - xlogy(counts, fitted) - counts + fitted), 0)


def _maximise(terms: Floats, counts: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """Newton's method, in steps that change no fitted count more than e²-fold upwards."""
    estimate = np.zeros(terms.shape[1])
    estimate[0] = math.log(counts.sum() / scale.sum())
    for _ in range(_MOST_STEPS):
        fitted = scale * np.exp(terms @ estimate)
        step = np.linalg.solve(terms.T * fitted @ terms, terms.T @ (counts - fitted))
        estimate = estimate + step / max(1, (terms @ step).max() / 2)
        if np.abs(step).max() < 1e-10 * (1 + np.abs(estimate).max()):
            return estimate, scale * np.exp(terms @ estimate)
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
