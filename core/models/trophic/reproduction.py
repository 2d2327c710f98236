"""Process 4: reproduction and parasitism."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ...errors import InputError
from ...landscape.grid import Floats
from .births import draw_births
from .parameters import Community
from .plants import LOWEST_EXPONENT

MOST_ANIMALS = 1e15
"""In one cell. Beyond it, floats no longer count exactly."""


def growth_rate(temperature: Floats, community: Community) -> Floats:
    """A left-skewed Gumbel curve, scaled to peak at the highest growth rate.

    >>> float(growth_rate(np.array(16.5), Community()))
    35.0
    """
    z = np.minimum((temperature - community.butterfly_temperature) / community.growth_scale, 10)
    return community.max_growth_rate * np.exp(np.maximum(1 + z - np.exp(z), LOWEST_EXPONENT))


def next_generation(
    butterflies: Floats,
    parasitoids: Floats,
    temperature: Floats,
    capacity: Floats,
    cell_km2: float,
    community: Community,
    rng: Generator,
) -> tuple[Floats, Floats]:
    """Eqs. 5 to 7, in the cells with the critical population, and plants for at least one butterfly."""
    cells = np.flatnonzero(
        (butterflies >= max(community.critical_population * cell_km2, 1e-300))
        & (capacity >= min(cell_km2, 1))
    )
    hosts, rate = butterflies.take(cells), growth_rate(temperature.take(cells).astype(np.float64), community)
    escaping = np.exp(
        np.maximum(parasitoids.take(cells) * (-community.discovery_area / cell_km2), LOWEST_EXPONENT)
    )
    offspring = rate * hosts * escaping
    if community.density_dependence:
        # As printed, Eq. 7 would reward crowding where λ < 1.
        offspring *= np.exp(
            np.maximum(-np.log(np.maximum(rate, 1)) * hosts / capacity.take(cells), LOWEST_EXPONENT)
        )
    generation = np.zeros((2, butterflies.size))
    for born, expected in zip(
        generation, (offspring, community.parasitoids_per_host * hosts * (1 - escaping))
    ):
        if expected.max(initial=0) > MOST_ANIMALS:
            raise InputError(
                "The population grew past 10¹⁵ in one cell. Turn density dependence on, or simulate fewer "
                "years."
            )
        born[cells] = draw_births(expected, rng) if community.demographic_noise else expected
    return generation[0].reshape(butterflies.shape), generation[1].reshape(butterflies.shape)
