"""What is at a site, and how much of it is seen."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Counts, Floats


def whole_animals(abundance: Floats, rng: Generator) -> Counts:
    """2.3 becomes 3 with a chance of 0.3, and else 2. This keeps the mean, and leaves whole numbers alone."""
    below = np.floor(abundance)
    return below.astype(np.int64) + (rng.random(abundance.shape) < abundance - below)


def expected_prevalence(abundance: Floats) -> float:
    """The share of cells in which `whole_animals` leaves an animal, on average.

    >>> expected_prevalence(np.array([0, 0.5, 1, 40]))
    0.625
    """
    return float(np.minimum(abundance, 1).mean(dtype=np.float64))


def observe(animals: Counts, probability: float, visits: int, rng: Generator) -> tuple[Counts, Counts]:
    """Each site's highest count, and the number of visits on which any animal was seen."""
    highest, detections = np.zeros_like(animals), np.zeros_like(animals)
    for _ in range(visits):
        seen = rng.binomial(animals, probability)
        highest = np.maximum(highest, seen)
        detections += seen > 0
    return highest, detections
