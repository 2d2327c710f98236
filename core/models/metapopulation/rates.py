"""Eqs. A1 to A6: climate, and what it and density do to a patch's birds."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Floats
from .parameters import MovingClimate, PatchBird


def km_per_degree(climate: MovingClimate) -> float:
    return 100 / climate.gradient


def climate_speed(climate: MovingClimate) -> float:
    """Eq. A1a, in km a year.

    >>> round(climate_speed(MovingClimate(warming=0.02)), 2)
    4.76
    """
    return climate.warming * km_per_degree(climate)


def optimum(years: np.ndarray, climate: MovingClimate, rng: Generator) -> Floats:
    """Eqs. A1b and A2: km towards the pole from where it started."""
    return climate_speed(climate) * years + climate.temperature_sd * km_per_degree(
        climate
    ) * rng.standard_normal(len(years))


def quality(position: Floats, optimum: float, bird: PatchBird) -> Floats:
    """Eq. A3."""
    return np.exp(np.maximum(-0.695 * ((optimum - position) / bird.climate_tolerance) ** 2, -80))


def recruitment(quality: Floats, density: Floats, bird: PatchBird) -> Floats:
    """Eq. A4, and 0 where overcrowding would take it lower."""
    best = bird.recruits_best_empty
    by_quality = 1 - (1 - bird.recruits_worst_empty / best) * (1 - quality)
    by_density = 1 - (1 - bird.recruits_best_full / best) * density
    return np.maximum(by_quality * by_density * best, 0)


def relative_density(pairs: np.ndarray, area_ha: Floats, bird: PatchBird) -> Floats:
    """Eq. A5."""
    return pairs * bird.territory_area / area_ha


def emigration(
    quality: Floats, density: Floats, worst_empty: float, worst_full: float, best_full: float
) -> Floats:
    """Eq. A6, within 0 to 1."""
    if not worst_full:
        return np.zeros(np.shape(quality))
    by_density = 1 - (1 - worst_empty / worst_full) * (1 - density)
    by_quality = 1 - (1 - best_full / worst_full) * quality
    return np.minimum(np.maximum(by_density * by_quality * worst_full, 0), 1)


def adult_survival(quality: Floats, bird: PatchBird) -> Floats:
    return bird.survival_worst + (bird.survival_best - bird.survival_worst) * quality
