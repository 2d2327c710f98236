"""Approximate Bayesian computation by rejection, on summaries of what was observed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.stats import qmc

from ...ensembles.moments import central_interval
from ...errors import InputError
from ...landscape.grid import Counts, Floats, Indices

_CLASSES = 4
_FEWEST_IN_A_GROUP = 5
_EDGE = 0.1
_PRESSING = 0.4
"""The share of the posterior in the `_EDGE` of the prior. A flat one has 0.1 there."""
_BARELY_NARROWER = 0.8
"""As a ratio of standard deviations."""


@dataclass(frozen=True, eq=False)
class Posterior:
    samples: Floats
    """Samples × parameters, from the prior."""
    distances: Floats
    """NaN for a sample with an undefined summary, which is never kept."""
    kept: Indices
    """Nearest first."""
    adjusted: Floats | None = None
    """The kept samples after a regression adjustment."""
    from_prior: int | None = None
    """How many of the samples, from the first, were drawn over the whole prior. None for all."""
    is_beyond_the_model: bool = False

    @property
    def draws(self) -> Floats:
        return self.samples[self.kept] if self.adjusted is None else self.adjusted

    @property
    def prior(self) -> Floats:
        return self.samples[: self.from_prior]

    @property
    def median(self) -> Floats:
        return np.median(self.draws, axis=0)

    @property
    def interval(self) -> Floats:
        """The lower and the upper limits of 95 %."""
        return central_interval(self.draws)

    @property
    def spread_ratio(self) -> Floats:
        """Its standard deviation as a share of the prior's."""
        return self.draws.std(axis=0, ddof=1) / self.prior.std(axis=0, ddof=1)

    @property
    def is_uninformed(self) -> list[bool]:
        return (self.spread_ratio > _BARELY_NARROWER).tolist()

    @property
    def pressed_bounds(self) -> list[str | None]:
        """For each parameter: lower, upper or None."""
        kept, drawn = (
            ((each - self.prior.min(axis=0)) / np.ptp(self.prior, axis=0)).T
            for each in (self.draws, self.prior)
        )
        ends = {
            "lower": lambda place: np.mean(place <= _EDGE),
            "upper": lambda place: np.mean(place >= 1 - _EDGE),
        }
        # With few whole values, the prior itself has much at each end.
        return [
            next((name for name, near in ends.items() if near(own) >= near(prior) + _PRESSING - _EDGE), None)
            for own, prior in zip(kept, drawn)
        ]

    @property
    def central(self) -> int:
        """The kept sample nearest to the medians, which themselves might not fit as a set."""
        return int(self.kept[self._middlemost])

    @property
    def calibrated(self) -> Floats:
        return self.draws[self._middlemost]

    @property
    def _middlemost(self) -> int:
        scale = self.samples.std(axis=0) if self.from_prior is None else self.draws.std(axis=0) + 1e-12
        return int(np.argmin((((self.draws - self.median) / scale) ** 2).sum(axis=1)))


def latin_hypercube(count: int, low: ArrayLike, high: ArrayLike, seed: int) -> Floats:
    """Samples × parameters, with one sample in each of `count` equal slices of every range.

    >>> sorted(latin_hypercube(4, [0], [4], seed=1).astype(int).ravel().tolist())
    [0, 1, 2, 3]
    """
    return qmc.scale(qmc.LatinHypercube(np.size(low), seed=seed).random(count), low, high)


def reject_samples(samples: ArrayLike, simulated: ArrayLike, observed: ArrayLike, keep: int) -> Posterior:
    """Keeps the samples whose summaries (samples × summaries) are nearest to those observed.

    Each summary is measured in its mean absolute deviation among the samples, so that units do not matter.

    >>> reject_samples([[1], [2], [3], [4]], [[10], [20], [30], [40]], [28], keep=2).kept.tolist()
    [2, 1]
    """
    summaries = np.asarray(simulated, dtype=np.float64)
    usable = np.isfinite(summaries).all(axis=1)
    if usable.sum() < keep:
        raise InputError(
            f"Only {usable.sum()} samples gave a value for all that was observed, but {keep} are to be kept. "
            "Change the ranges or the targets."
        )
    varies = np.ptp(summaries[usable], axis=0) > 0
    if not varies.any():
        raise InputError("All samples gave the same result, so these parameters cannot be calibrated on it.")
    scales = np.abs(summaries[usable] - np.median(summaries[usable], axis=0)).mean(axis=0)
    errors = (summaries - np.asarray(observed))[:, varies] / scales[varies]
    distances = np.where(usable, np.sqrt((errors**2).mean(axis=1)), np.nan)
    kept = np.argsort(distances, kind="stable")[:keep]
    return Posterior(np.asarray(samples, dtype=np.float64), distances, kept)


def site_groups(predicted: Floats, x: Floats, y: Floats) -> dict[str, Indices]:
    """Sites whose means sum up a survey: all, classes of a first prediction, and quarters of the map.

    The counts play no part, since groups of lucky sites would be beyond any model.
    """
    breaks = np.unique(np.quantile(predicted, np.arange(1, _CLASSES) / _CLASSES))
    _, classes = np.unique(np.searchsorted(breaks, predicted), return_inverse=True)
    north, east = y > np.median(y), x > np.median(x)
    masks = {
        **{f"prediction class {number + 1}": classes == number for number in range(classes.max() + 1)},
        "north-west": north & ~east,
        "north-east": north & east,
        "south-west": ~north & ~east,
        "south-east": ~north & east,
    }
    parts = {name: mask for name, mask in masks.items() if _FEWEST_IN_A_GROUP <= mask.sum() < len(mask)}
    return {"all sites": np.arange(len(x)), **{name: np.flatnonzero(mask) for name, mask in parts.items()}}


def sightings(
    animals: Floats, detection: Floats | float, rng: Generator, extra_variation: float = 0
) -> Counts:
    """What one survey would count. A site that covers part of a cell holds a fraction: the chance of one more."""
    present = np.floor(animals + rng.random(len(animals))).astype(np.int64)
    if extra_variation:
        detection = detection * rng.gamma(extra_variation**-2, extra_variation**2, len(animals))
    seen = rng.binomial(present, np.minimum(detection, 1))
    # With much effort, some are counted twice.
    return seen + rng.poisson(present * np.maximum(np.subtract(detection, 1), 0))
