"""Extinction risk, from the yearly population of many runs."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..landscape.grid import Floats

Z_95 = 1.959964


def wilson_interval(share: ArrayLike, runs: int) -> tuple[Floats, Floats]:
    """The 95 % interval of a proportion (Wilson 1927). It stays wide where no run, or every run, died out.

    >>> [round(float(end), 4) for end in wilson_interval(0.0, 10)]
    [0.0, 0.2775]
    """
    observed, pull = np.asarray(share, dtype=float), Z_95**2 / runs
    centre = (observed + pull / 2) / (1 + pull)
    half = np.sqrt(pull * observed * (1 - observed) + pull**2 / 4) / (1 + pull)
    return np.clip(centre - half, 0, observed), np.clip(centre + half, observed, 1)


def viability(years: np.ndarray, population: np.ndarray) -> dict[str, ArrayLike]:
    """Headline numbers from runs × years. Most have a value for each run."""
    extinct = population[:, -1] == 0
    low, high = wilson_interval(extinct.mean(), len(extinct))
    return {
        "final_population": population[:, -1],
        "extinction_probability": extinct,
        "extinction_probability_low": low,
        "extinction_probability_high": high,
        "extinction_year": np.where(extinct, years[(population == 0).argmax(axis=1)], np.nan),
        "expected_minimum_abundance": population.min(axis=1),
    }
