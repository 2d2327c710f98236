"""Approximate Bayesian computation in rounds, each within what the last left plausible, adjusted by regression.

Every round draws uniformly, so the samples in the last region need no weights. The adjustment is that of Beaumont et
al. (2002), on distances between regression estimates of the parameters (Fearnhead and Prangle 2012).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from numpy.random import Generator
from scipy.special import chdtri

from ...landscape.grid import Floats, Indices, Mask
from .rejection import Posterior, latin_hypercube, reject_samples

ROUNDS = 4
_LEFT_OUT = 0.002
"""Of a normal posterior, by a round's region."""
_PENALTIES = (1e-4, 1e-3, 1e-2, 1e-1, 1, 10)
_FEWEST_TO_LEARN_FROM = 30


@dataclass(frozen=True, eq=False)
class _Region:
    """An ellipsoid in the unit cube."""

    middle: Floats
    inverse: Floats
    reach: float

    @classmethod
    def around(cls, points: Floats) -> _Region:
        count, size = points.shape
        inverse = np.linalg.inv(np.atleast_2d(np.cov(points.T)) + 1e-6 * np.eye(size))
        region = cls(points.mean(axis=0), inverse, chdtri(size, _LEFT_OUT) * (1 + 2 * size / count))
        return replace(region, reach=max(region.reach, float(region.distances(points).max())))

    def distances(self, points: Floats) -> Floats:
        return ((points - self.middle) @ self.inverse * (points - self.middle)).sum(axis=1)

    def draw(self, count: int, rng: Generator) -> Floats:
        ways = rng.standard_normal((count, len(self.middle)))
        ways *= (rng.random(count) ** (1 / len(self.middle)) / np.linalg.norm(ways, axis=1))[:, None]
        return self.middle + ways @ np.linalg.cholesky(np.linalg.inv(self.inverse) * self.reach).T


def sample_in_rounds(
    simulate: Callable[[Floats], Floats], observed: Floats, size: int, count: int, keep: int, seed: int
) -> tuple[Posterior, Floats]:
    """On `size` parameters from 0 to 1. `simulate` gives samples × summaries, which are returned with the posterior."""
    rng = np.random.default_rng(seed)
    regions: list[_Region] = []
    first, *later = np.diff(np.linspace(0, count, ROUNDS + 1).round().astype(int))
    samples = latin_hypercube(first, np.zeros(size), np.ones(size), seed)
    summaries = simulate(samples)
    for batch in later:
        inside = np.flatnonzero(_within(samples, regions) & np.isfinite(summaries).all(axis=1))
        if len(inside) >= _FEWEST_TO_LEARN_FROM and np.ptp(summaries[inside], axis=0).any():
            near = _adjusted(samples, summaries, observed, inside, max(len(inside) // 3, 2 * size + 10))
            regions.append(_Region.around(near.draws))
        drawn = _draw(batch, size, regions, rng)
        samples, summaries = np.concatenate([samples, drawn]), np.concatenate([summaries, simulate(drawn)])
    usable = np.isfinite(summaries).all(axis=1)
    inside = np.flatnonzero(_within(samples, regions) & usable)
    if len(inside) < max(keep, _FEWEST_TO_LEARN_FROM):
        return replace(reject_samples(samples, summaries, observed, keep), from_prior=first), summaries
    return replace(_adjusted(samples, summaries, observed, inside, keep), from_prior=first), summaries


def _within(points: Floats, regions: list[_Region]) -> Mask:
    inside = ((points >= 0) & (points <= 1)).all(axis=1)
    for region in regions:
        inside &= region.distances(points) <= region.reach
    return np.asarray(inside)


def _draw(count: int, size: int, regions: list[_Region], rng: Generator) -> Floats:
    found = np.empty((0, size))
    while len(found) < count:
        # Draws from the cube and from the ellipsoid are both uniform where the two meet.
        points = np.concatenate(
            [rng.random((4096, size)), *(region.draw(4096, rng) for region in regions[-1:])]
        )
        found = np.concatenate([found, rng.permutation(points[_within(points, regions)])])
    return found[:count]


def _adjusted(samples: Floats, summaries: Floats, observed: Floats, inside: Indices, keep: int) -> Posterior:
    """Each kept sample is moved to where it would lie had it given what was observed."""
    keep = min(keep, len(inside))
    plain = reject_samples(samples, summaries, observed, keep)
    own = summaries[inside]
    varies = np.ptp(own, axis=0) > 0
    scale = np.abs(own[:, varies]).mean(axis=0) / 4
    # Counts multiply, so they are taken on a scale that is logarithmic but for small ones.
    terms, seen = (np.arcsinh(each[..., varies] / scale) for each in (own, observed))
    terms, seen = ((each - terms.mean(axis=0)) / terms.std(axis=0) for each in (terms, seen))
    if _is_beyond(terms, seen):
        nearest = inside[np.argsort(((terms - seen) ** 2).sum(axis=1), kind="stable")[:keep]]
        return replace(plain, kept=nearest, is_beyond_the_model=True)
    estimates, at_observed = _ridge(terms, samples[inside], seen)
    errors = samples[inside] - estimates
    near = np.argsort(
        (((estimates - at_observed) / samples[inside].std(axis=0)) ** 2).sum(axis=1), kind="stable"
    )[:keep]
    moved = np.clip(at_observed, samples[inside].min(axis=0), samples[inside].max(axis=0)) + errors[near]
    return replace(plain, kept=inside[near], adjusted=np.clip(1 - np.abs(1 - np.abs(moved)), 0, 1))


def _is_beyond(terms: Floats, seen: Floats) -> bool:
    """Whether what was observed is odder than any sample, so that a regression would have to extrapolate."""
    inverse = np.linalg.inv(terms.T @ terms + 1e-3 * len(terms) * np.eye(len(seen)))
    leverage = np.minimum((terms @ inverse * terms).sum(axis=1), 0.999)
    return bool(seen @ inverse @ seen > (leverage / (1 - leverage)).max())


def _ridge(terms: Floats, targets: Floats, seen: Floats) -> tuple[Floats, Floats]:
    """Each sample's estimate as if it had been left out, so that overfitting cannot narrow the posterior."""
    left, sizes, right = np.linalg.svd(terms, full_matrices=False)
    centred, tried = targets - targets.mean(axis=0), []
    for penalty in _PENALTIES:
        kept = sizes**2 / (sizes**2 + penalty * len(terms))
        leverage = left**2 @ kept + 1 / len(terms)
        errors = (centred - left * kept @ (left.T @ centred)) / (1 - leverage)[:, None]
        tried.append(
            (errors, seen @ right.T * sizes / (sizes**2 + penalty * len(terms)) @ (left.T @ centred))
        )
    best = np.argmin([(errors**2).sum(axis=0) for errors, _ in tried], axis=0)
    errors, at_observed = (
        np.stack([tried[choice][part][..., column] for column, choice in enumerate(best)], axis=-1)
        for part in (0, 1)
    )
    return targets - errors, targets.mean(axis=0) + at_observed
