"""The three methods. Each turns a sample into a function from predictor values to log-odds.

scikit-learn is imported where it is used, so that the rest of the package works without it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Floats
from ...monitor import Tick, ignore
from .logistic import penalised_logistic
from .parameters import SuitabilitySettings
from .sample import Sample

LogOdds = Callable[[Floats], Floats]

# Too weak to move an ordinary fit. It keeps separated or collinear ones finite.
_RIDGE = 1e-4
_CLASS_RIDGE = 0.25
"""A prior s.d. of 2 in log-odds, so that a rare class is not put at 0 or 1."""
_SMOOTHING_LIMITS = (1e-2, 1e5)
_SMOOTHING_ROUNDS = 30
_SETTLED_DEGREES = 0.01


def fit(sample: Sample, settings: SuitabilitySettings, rng: Generator, tick: Tick = ignore) -> LogOdds:
    """Each class of a predictor gets a column of 0 and 1. One that the sample lacks has the average effect."""
    levels = {column: np.unique(sample.values[:, column]) for column in sample.classes}

    def spelt_out(values: Floats) -> Floats:
        members = (np.equal.outer(values[:, column], own) for column, own in levels.items())
        return np.hstack([np.delete(values, list(levels), axis=1), *members]) if levels else values

    plain, members = replace(sample, values=spelt_out(sample.values)), sum(map(len, levels.values()))
    if settings.method == "brt":
        model = boosted_trees(plain, settings, rng, tick)
    elif settings.method == "gam" and members < plain.values.shape[1]:
        model = spline_gam(plain, settings.basis_size, tick, members)
    else:
        model = quadratic_glm(plain, tick, members)
    return lambda values: model(spelt_out(values))


def term_count(predictors: int, settings: SuitabilitySettings) -> int:
    """The columns that a method makes of its predictors."""
    return 1 + predictors * {"glm": 2, "gam": settings.basis_size, "brt": 1}[settings.method]


def quadratic_glm(sample: Sample, tick: Tick, members: int = 0) -> LogOdds:
    """The last `members` columns say which class a record is of."""
    count = sample.values.shape[1] - members
    centre, spread = sample.values.mean(axis=0), _or_one(sample.values.std(axis=0), sample)

    def terms(values: Floats) -> Floats:
        standard = ((values - centre) / spread)[:, :count]
        return np.hstack([np.ones((len(standard), 1)), standard, standard**2, values[:, count:]])

    penalties = np.repeat([_RIDGE, _CLASS_RIDGE], [1 + 2 * count, members])
    coefficients, _ = penalised_logistic(
        terms(sample.values), sample.present, sample.weights, penalties, check=lambda: tick(0)
    )
    return lambda values: terms(values) @ coefficients


def spline_gam(sample: Sample, basis_size: int, tick: Tick, members: int = 0) -> LogOdds:
    """Cubic B-splines with a penalty on second differences. Beyond the sample's range, curves stay level."""
    from sklearn.preprocessing import SplineTransformer

    count = sample.values.shape[1] - members
    low, span = sample.values.min(axis=0), _or_one(np.ptp(sample.values, axis=0), sample)
    splines = SplineTransformer(n_knots=basis_size - 2).fit([[0.0], [1.0]])
    # In this basis a curve is a free straight line plus bends, whose penalty is a plain sum of squares.
    to_bends = np.linalg.pinv(np.diff(np.eye(basis_size), 2, axis=0))

    def terms(values: Floats) -> Floats:
        scaled = np.clip((values - low) / span, 0, 1)[:, :count]
        bends = splines.transform(scaled.reshape(-1, 1)) @ to_bends
        return np.hstack(
            [np.ones((len(scaled), 1)), scaled - 0.5, values[:, count:], bends.reshape(len(scaled), -1)]
        )

    coefficients = _fit_smoothly(terms(sample.values), sample, count, members, tick)
    return lambda values: terms(values) @ coefficients


def _fit_smoothly(terms: Floats, sample: Sample, count: int, members: int, tick: Tick) -> Floats:
    """Estimates each curve's penalty with the Fellner–Schall update: degrees of freedom over squared bends."""
    free = 1 + count + members
    bends = (terms.shape[1] - free) // count
    smoothing, degrees, start = np.ones(count), np.zeros(count), None
    for _ in range(_SMOOTHING_ROUNDS):
        penalties = np.concatenate(
            [np.repeat([_RIDGE, _CLASS_RIDGE], [1 + count, members]), np.repeat(smoothing, bends)]
        )
        start, information = penalised_logistic(
            terms, sample.present, sample.weights, penalties, start, lambda: tick(0)
        )
        kept = 1 - penalties * np.diag(np.linalg.inv(information))
        before, degrees = degrees, kept[free:].reshape(count, bends).sum(axis=1)
        if np.abs(degrees - before).max() < _SETTLED_DEGREES:
            break
        roughness = (start[free:].reshape(count, bends) ** 2).sum(axis=1)
        smoothing = np.clip(degrees / np.maximum(roughness, 1e-12), *_SMOOTHING_LIMITS)
    return np.asarray(start)


def boosted_trees(sample: Sample, settings: SuitabilitySettings, rng: Generator, tick: Tick) -> LogOdds:
    from sklearn.ensemble import GradientBoostingClassifier

    # The trees work in single precision, which centring spares.
    centre, spread = sample.values.mean(axis=0), _or_one(sample.values.std(axis=0), sample)
    bagged = int(len(sample.present) * settings.bag_fraction)
    model = GradientBoostingClassifier(
        n_estimators=settings.trees,
        learning_rate=settings.learning_rate,
        max_depth=settings.tree_depth,
        subsample=settings.bag_fraction,
        min_samples_leaf=max(1, min(settings.leaf_size, bagged // 4)),
        random_state=int(rng.integers(2**31)),
    )
    model.fit(
        (sample.values - centre) / spread,
        sample.present,
        sample.weights,
        monitor=lambda tree, *_: tick(tree / settings.trees),
    )
    return lambda values: model.decision_function((values - centre) / spread)


def _or_one(scales: Floats, sample: Sample) -> Floats:
    """A predictor may be constant within one split."""
    return np.where(np.ptp(sample.values, axis=0) > 0, scales, 1.0)
