"""The four processes of the trophic model, in their order."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Floats, Grid, Mask
from ...monitor import Tick, ignore
from .dispersal import Dispersal
from .parameters import Community
from .plants import host_cover, soil_moisture
from .reproduction import next_generation


@dataclass(frozen=True, eq=False)
class TrophicLandscape:
    """All maps are 0 where `valid` is false."""

    grid: Grid
    valid: Mask
    elevation: Floats
    temperature: Floats
    """In a summer of `sea_level_temperature`."""
    sea_level_temperature: float
    wetness: Floats
    plant_share: Floats
    """The part of each cell on which the host can grow."""


@dataclass(frozen=True, eq=False)
class Year:
    temperature: Floats
    moisture: Floats
    plant_cover: Floats
    capacity: Floats
    butterflies: Floats
    parasitoids: Floats


class TrophicModel:
    def __init__(self, land: TrophicLandscape, community: Community) -> None:
        self._land, self._community = land, community
        self._km2 = land.grid.cell_area / 1e6
        self._butterflies_fly, self._parasitoids_fly = (
            Dispersal(alpha, community.dispersal_beta, community.leaving_share, land.grid, land.valid)
            for alpha in (community.butterfly_alpha, community.parasitoid_alpha)
        )

    def run(
        self, temperatures: Floats, precipitation: Floats, rng: Generator, tick: Tick = ignore
    ) -> Iterator[Year]:
        """The start, in the first year's weather, and then each later year."""
        # Plants get their own numbers, so that runs which differ in their animals still share their plants.
        plant_rng = np.random.default_rng(rng.integers(2**63))
        land, community, last = self._land, self._community, None
        for index, (summer, rain) in enumerate(zip(temperatures, precipitation)):
            done = index / len(temperatures)
            tick(done)
            temperature = land.temperature + np.float32(summer - land.sea_level_temperature)
            moisture = soil_moisture(land.wetness, rain)
            cover = host_cover(temperature, moisture, community, plant_rng) * land.plant_share
            capacity = cover * (community.max_capacity * self._km2)
            if last is None:
                animals = self._founders(capacity, rng)
            else:
                capacity = (capacity + last.capacity) / 2
                butterflies = self._butterflies_fly(last.butterflies, _holding(tick, done))
                parasitoids = self._parasitoids_fly(last.parasitoids, _holding(tick, done))
                animals = next_generation(
                    butterflies, parasitoids, temperature, capacity, self._km2, community, rng
                )
            last = Year(temperature, moisture, cover, capacity, *animals)
            yield last

    def _founders(self, capacity: Floats, rng: Generator) -> tuple[Floats, Floats]:
        community = self._community
        parasitoids = np.zeros(capacity.shape)
        hosted = np.flatnonzero(capacity > community.critical_population * self._km2)
        seeded = rng.choice(
            hosted, math.ceil(community.initial_parasitoid_share * len(hosted)), replace=False
        )
        parasitoids.ravel()[seeded] = (
            community.initial_parasitoids * self._km2 if community.discovery_area else 0
        )
        butterflies = capacity.astype(np.float64)
        return np.floor(butterflies) if community.demographic_noise else butterflies, parasitoids


def _holding(tick: Tick, share: float) -> Tick:
    return lambda _: tick(share)
