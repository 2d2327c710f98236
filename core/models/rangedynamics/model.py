"""The yearly cycle of the range model, in the order of the paper's appendix."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...ensembles.interventions import NOTHING_DONE, Interventions
from ...errors import InputError
from ...landscape.grid import Counts, Floats, Grid, Indices, Mask
from ...monitor import Tick, ignore
from .flight import LONGEST_FLIGHT, Flyways, Frame
from .life_history import (
    SumOfDraws,
    breeding_success,
    daughter_chances,
    nominal_growth,
    one_by_one,
    step_quantiles,
)
from .parameters import RangeSpecies
from .settlement import move_to_neighbours

FLYWAY_CACHE_BYTES = 400e6
MOST_BIRDS = 2**31 - 1
_MOST_PLACES = 10**9 - 1  # numpy's limit for drawing without replacement

Hens = NDArray[np.int32]
Cohort = tuple[Indices, Counts]
"""Natal cells, and the young hens of one age in each."""


class Year(NamedTuple):
    cells: Indices
    hens: Counts
    dispersers: int = 0
    without_room: int = 0
    """Dispersers that failed twice."""
    recruits: int = 0
    """Young hens that were due to breed. Last year's hens + recruits − died − removed + released = this year's."""
    died: int = 0
    removed: int = 0
    released: int = 0


class RangeModel:
    """One species on one run of yearly ceilings. Threads can call `run` at once.

    Hens in one cell are alike, so the state is a count for each cell, and only flights follow single birds.
    """

    def __init__(
        self,
        grid: Grid,
        ceilings: Sequence[np.ndarray],
        species: RangeSpecies,
        may_start: Mask | bool = False,
        search_chance: float = 1,
        interventions: Interventions = NOTHING_DONE,
    ) -> None:
        """The fraction of a ceiling is the chance of one more place."""
        if species.max_distance / grid.cell_size >= LONGEST_FLIGHT:
            raise InputError(
                f"The longest dispersal distance (max_distance) spans over {LONGEST_FLIGHT:,} cells. Use "
                "larger cells."
            )
        self._grid, self._species, self._search_chance = grid, species, search_chance
        used = (reduce(np.maximum, ceilings) > 0) | may_start
        used.flat[[each.place for each in interventions.releases]] = True
        self.frame = Frame(used)
        self._interventions = (
            interventions.regrouped(self.frame.places(grid.size)) if interventions else interventions
        )
        self._ceilings = [_Ceiling.of(self.frame.around(ceiling)) for ceiling in ceilings]
        # Without yearly noise, leading young and the brood are one draw.
        leading = 1 if species.leading_young_sd else species.leading_young
        self._daughters = SumOfDraws(daughter_chances(species, leading))
        self._leavers = SumOfDraws.binomial(species.dispersal_probability)
        self._survivors = SumOfDraws.binomial(species.survival)
        self._first_winter = (
            self._survivors
            if species.juvenile_survival is None
            else SumOfDraws.binomial(species.juvenile_survival)
        )
        self._steps = step_quantiles(species, grid.cell_size)
        self._most_steps = max(1, int(self._steps.max()))
        self._flyways: dict[bytes, Flyways] = {}
        self._building = threading.Lock()

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_building": None}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _building=threading.Lock())

    def draw_luck(self, rng: Generator) -> Floats | None:
        """For each cell, the fraction of a hen's place above which it has that place throughout a run."""
        if not any(ceiling.fractions.size for ceiling in self._ceilings):
            return None
        return rng.random(self._grid.shape, np.float32)

    def run(
        self, start: Counts, spin_up: int, rng: Generator, tick: Tick = ignore, luck: Floats | None = None
    ) -> Iterator[Year]:
        """The state after the spin-up on the first ceiling, and then a year on each later one."""
        hens = self.frame.around(start.astype(np.int32))
        luck = None if luck is None else self.frame.around(luck)
        immature = self._starting_immatures(hens, rng)
        schedule = [self._ceilings[0]] * spin_up + self._ceilings[1:]
        for year in range(len(schedule) + 1):
            events: tuple[int, ...] = (0, 0, 0, 0)
            if year:
                tick(year / len(schedule))
                ceiling = schedule[year - 1]
                if hens.any() or any(len(cells) for cells, _ in immature):
                    hens, events = self.next_year(hens, ceiling.drawn(luck), ceiling.habitat, rng, immature)
            if year < spin_up:
                continue
            if self._interventions:
                removed = self._interventions.removed(year - spin_up, hens, rng)
                released = self._interventions.released(year - spin_up, len(hens))
                hens, events = (
                    (hens - removed + released).astype(np.int32),
                    (*events, removed.sum(), released.sum()),
                )
            yield Year(*self._census(hens), *events)

    def next_year(
        self, hens: Hens, ceiling: Hens, habitat: Mask, rng: Generator, immature: list[Cohort] | None = None
    ) -> tuple[Hens, tuple[int, ...]]:
        """Next spring's hens; and the dispersers, those without room, the recruits and the dead. `immature` age."""
        cells, adults = _occupied(hens)
        young = self._breed(adults, rng)
        if adults.sum() + young.sum() > MOST_BIRDS:
            raise InputError(
                "The population passed 2 billion hens. Check the highest density and the brood sizes."
            )
        if immature:
            immature[1:] = [(places, self._survivors(birds, rng)) for places, birds in immature[1:]]
            immature.append((cells, self._first_winter(young, rng)))
            cells, young = immature.pop(0)
        leavers = self._leavers(young, rng)
        residents = hens.copy()
        residents[cells] += young - leavers
        if self._species.dispersal_mortality:
            leavers = rng.binomial(leavers, 1 - self._species.dispersal_mortality)
        flying = one_by_one(cells, leavers)
        autumn, homeless = self.disperse(flying, residents, ceiling, habitat, rng)
        cells, birds = _occupied(autumn)
        if immature or self._species.juvenile_survival is None:
            autumn[cells] = self._survivors(birds, rng)
        else:
            old = hens.take(cells).astype(np.int64)
            autumn[cells] = self._survivors(old, rng) + self._first_winter(birds - old, rng)
        spring, recruits = self.apply_ceiling(autumn, ceiling, rng), int(young.sum())
        return spring, (
            len(flying),
            homeless,
            recruits,
            int(adults.sum()) + recruits - int(spring.sum(dtype=np.int32)),
        )

    def _starting_immatures(self, hens: Hens, rng: Generator) -> list[Cohort]:
        """Oldest first, as many as a population in steady growth has. Released hens bring none."""
        species = self._species
        if species.first_breeding_age == 1:
            return []
        (cells, adults), growth = _occupied(hens), max(nominal_growth(species), 1)
        return [
            (
                cells,
                rng.binomial(
                    self._breed(adults, rng),
                    species.first_year_survival * species.survival ** (age - 1) / growth**age,
                ),
            )
            for age in range(species.first_breeding_age - 1, 0, -1)
        ]

    def disperse(
        self, birds: Indices, residents: Hens, ceiling: Hens, habitat: Mask, rng: Generator
    ) -> tuple[Hens, int]:
        """All hens, after those from the cells `birds` have made two attempts to find room, and how many failed.

        One that fails twice stays where she landed, and faces the ceiling in spring.
        """
        flyways = self._flyways_over(habitat)
        filled = np.maximum(ceiling, residents)
        room = filled - residents
        for attempt in range(2):
            if attempt:
                cells, homeless = _occupied(-room)
                birds, room = one_by_one(cells, homeless), np.maximum(room, 0)
            landed = flyways.fly(birds, self._steps, rng)
            room -= np.bincount(landed, minlength=len(room)).astype(np.int32)
            move_to_neighbours(room, self.frame, rng, self._search_chance)
        return filled - room, -int(np.minimum(room, 0).sum(dtype=np.int32))

    def apply_ceiling(self, hens: Hens, ceiling: Hens, rng: Generator) -> Hens:
        """Hens over the ceiling move to a neighbour with room, or die."""
        room = ceiling - hens
        move_to_neighbours(room, self.frame, rng, self._search_chance)
        return np.minimum(ceiling - room, ceiling)

    def _census(self, hens: Hens) -> tuple[Indices, Counts]:
        cells, counts = _occupied(hens)
        return self.frame.map_cells.take(cells), counts

    def _breed(self, adults: Counts, rng: Generator) -> Counts:
        if self._species.leading_young_sd:
            adults = rng.binomial(adults, breeding_success(self._species, rng))
        return self._daughters(adults, rng)

    def _flyways_over(self, habitat: Mask) -> Flyways:
        key = np.packbits(habitat).tobytes()
        with self._building:
            flyways = self._flyways.get(key) or Flyways(
                habitat, self.frame, self._grid.cell_size, self._species.barrier, self._most_steps
            )
            if len(self._flyways) * flyways.nbytes < FLYWAY_CACHE_BYTES:
                self._flyways[key] = flyways
        return flyways


class _Ceiling(NamedTuple):
    whole: Hens
    habitat: Mask
    fractional: Indices
    fractions: Floats

    @classmethod
    def of(cls, places: np.ndarray) -> _Ceiling:
        whole = places.astype(np.int32)
        fractional = np.flatnonzero(places > whole)
        return cls(whole, places > 0, fractional, (places[fractional] % 1).astype(np.float32))

    def drawn(self, luck: Floats | None) -> Hens:
        if luck is None:
            return self.whole
        places = self.whole.copy()
        places[self.fractional] += luck.take(self.fractional) < self.fractions
        return places


def _occupied(hens: Hens) -> tuple[Indices, Counts]:
    cells = (hens > 0).nonzero()[0]
    return cells, hens.take(cells).astype(np.int64)


def place_hens(total: int | None, weights: Floats, rng: Generator) -> Counts:
    """`total` hens at random in proportion to `weights`. Without a total, the weights are the expected numbers."""
    if total is None:
        return np.floor(weights + rng.random(weights.shape)).astype(np.int64)
    hens = np.zeros(weights.shape, np.int64)
    cells = np.flatnonzero(weights > 0)
    if cells.size:
        shares = weights.ravel()[cells].astype(np.float64)
        hens.ravel()[cells] = rng.multinomial(total, shares / shares.sum())
    return hens


def fill_places(total: int, ceiling: np.ndarray, rng: Generator, luck: Floats | None = None) -> Counts:
    """`total` hens on places drawn from all that the cells offer, or as many as fit."""
    ceiling = ceiling.astype(np.int32) + (luck is not None and luck < ceiling % 1)
    hens = np.zeros(ceiling.size, np.int64)
    cells, places = _occupied(ceiling.ravel())
    if places.sum() > _MOST_PLACES:
        return np.minimum(place_hens(total, ceiling.astype(np.float64), rng), ceiling)
    hens[cells] = rng.multivariate_hypergeometric(places, min(total, int(places.sum())))
    return hens.reshape(ceiling.shape)
