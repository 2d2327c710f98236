"""Logistic regression with a penalty for each coefficient.

scikit-learn's has one penalty for all, cannot be cancelled, and warns on separated records.
"""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.special import expit

from ...landscape.grid import Floats, Mask

_MAX_STEPS = 100
_MAX_HALVINGS = 30
_TOLERANCE = 1e-10


def deviance(log_odds: Floats, present: Mask, weights: Floats) -> float:
    """−2 × the log-likelihood."""
    return 2 * float(np.sum(weights * np.logaddexp(0, np.where(present, -log_odds, log_odds))))


def penalised_logistic(
    terms: Floats,
    present: Mask,
    weights: Floats,
    penalties: Floats,
    start: Floats | None = None,
    check: Callable[[], None] = lambda: None,
) -> tuple[Floats, Floats]:
    """Minimises deviance + Σ penalty × coefficient² by Newton's method. Gives coefficients and information."""

    def loss(trial: Floats) -> float:
        return deviance(terms @ trial, present, weights) + float(penalties @ trial**2)

    coefficients: Floats = np.zeros(terms.shape[1]) if start is None else start
    current = loss(coefficients)
    for _ in range(_MAX_STEPS):
        check()
        chance = expit(terms @ coefficients)
        information = (terms.T * (weights * chance * (1 - chance))) @ terms + np.diag(penalties)
        gradient = terms.T @ (weights * (present - chance)) - penalties * coefficients
        step = np.linalg.solve(information, gradient)
        if gradient @ step < _TOLERANCE * (1 + current):
            return coefficients + step, information
        for _ in range(_MAX_HALVINGS):
            if (lowered := loss(coefficients + step)) <= current:
                break
            step = step / 2
        coefficients, current = coefficients + step, lowered
    return coefficients, information
