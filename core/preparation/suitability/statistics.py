"""The statistics of Table A1 in Zurell et al. 2012."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import expit, logit
from scipy.stats import rankdata

from ...landscape.grid import Floats, Mask
from .logistic import deviance, penalised_logistic
from .sample import Sample


def score(log_odds: Floats, test: Sample, prevalence: float) -> dict[str, float]:
    """`prevalence` is that of the training records. It is both the threshold and the null model."""
    suitable = expit(log_odds) > prevalence
    sensitivity, specificity = suitable[test.present].mean(), (~suitable[~test.present]).mean()
    null = deviance(np.full(len(log_odds), logit(prevalence)), test.present, test.weights)
    intercept, slope = calibration(log_odds, test)
    return {
        "auc": auc(log_odds, test.present),
        "explained_deviance": 1 - deviance(log_odds, test.present, test.weights) / null,
        "tss": float(sensitivity + specificity - 1),
        "sensitivity": float(sensitivity),
        "specificity": float(specificity),
        "calibration_slope": slope,
        "calibration_intercept": intercept,
    }


def auc(predicted: Floats, present: Mask) -> float:
    """The chance that a presence scores above an absence. Ties count half.

    >>> auc(np.array([0.1, 0.4, 0.4, 0.8]), np.array([False, False, True, True]))
    0.875
    """
    presences, absences = int(present.sum()), int((~present).sum())
    return float(
        (rankdata(predicted)[present].sum() - presences * (presences + 1) / 2) / presences / absences
    )


def separates(predicted: Floats, present: Mask) -> bool:
    """Whether no absence scores above any presence."""
    return bool(predicted[present].min() >= predicted[~present].max())


def calibration(log_odds: Floats, test: Sample) -> tuple[float, float]:
    """Intercept and slope of the outcomes' logistic regression on the log-odds. Ideally 0 and 1.

    Where the log-odds separate the outcomes, no finite slope exists, and both are NaN.
    """
    if separates(log_odds, test.present) or separates(-log_odds, test.present):
        return math.nan, math.nan
    centre, spread = np.median(log_odds), log_odds.std()
    terms = np.column_stack([np.ones(len(log_odds)), (log_odds - centre) / spread])
    level, rise = penalised_logistic(terms, test.present, test.weights, np.full(2, 1e-12))[0]
    return float(level - rise * centre / spread), float(rise / spread)
