"""The yearly cycle of the range model, in the order of the paper's appendix."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...errors import InputError
from ...landscape.grid import Counts, Floats, Grid, Indices, Mask
from ...monitor import Tick, ignore
from .flight import LONGEST_FLIGHT, Flyways, Frame
from .life_history import SumOfDraws, breeding_success, daughter_chances, one_by_one, step_quantiles
from .parameters import RangeSpecies
from .settlement import move_to_neighbours

FLYWAY_CACHE_BYTES = 400e6
MOST_BIRDS = 2**31 - 1
_MOST_PLACES = 10**9 - 1  # numpy's limit for drawing without replacement

Hens = NDArray[np.int32]


class Year(NamedTuple):
    cells: Indices
    hens: Counts
    dispersers: int = 0
    without_room: int = 0
    """Dispersers that failed twice."""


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
    ) -> None:
        """The fraction of a ceiling is the chance of one more place."""
        if species.max_distance / grid.cell_size >= LONGEST_FLIGHT:
            raise InputError(
                f"The longest dispersal distance (max_distance) spans over {LONGEST_FLIGHT:,} cells. Use "
                "larger cells."
            )
        self._grid, self._species, self._search_chance = grid, species, search_chance
        self.frame = Frame((reduce(np.maximum, ceilings) > 0) | may_start)
        self._ceilings = [_Ceiling.of(self.frame.around(ceiling)) for ceiling in ceilings]
        # Without yearly noise, leading young and the brood are one draw.
        leading = 1 if species.leading_young_sd else species.leading_young
        self._daughters = SumOfDraws(daughter_chances(species, leading))
        self._leavers = SumOfDraws.binomial(species.dispersal_probability)
        self._survivors = SumOfDraws.binomial(species.survival)
        self._steps = step_quantiles(species, grid.cell_size)
        self._most_steps = max(1, int(self._steps.max()))
        self._flyways: dict[bytes, Flyways] = {}
        self._building = threading.Lock()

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
        if not spin_up:
            yield Year(*self._census(hens))
        schedule = [self._ceilings[0]] * spin_up + self._ceilings[1:]
        for year, ceiling in enumerate(schedule, start=1):
            tick(year / len(schedule))
            flights = 0, 0
            if hens.any():
                hens, flights = self.next_year(hens, ceiling.drawn(luck), ceiling.habitat, rng)
            if year >= spin_up:
                yield Year(*self._census(hens), *flights)

    def next_year(
        self, hens: Hens, ceiling: Hens, habitat: Mask, rng: Generator
    ) -> tuple[Hens, tuple[int, int]]:
        """Next spring's hens; and the dispersers, with those of them that found no room."""
        cells, adults = _occupied(hens)
        daughters = self._breed(adults, rng)
        if adults.sum() + daughters.sum() > MOST_BIRDS:
            raise InputError(
                "The population passed 2 billion hens. Check the highest density and the brood sizes."
            )
        leavers = self._leavers(daughters, rng)
        residents = hens.copy()
        residents[cells] = adults + daughters - leavers
        flying = one_by_one(cells, leavers)
        hens, homeless = self.disperse(flying, residents, ceiling, habitat, rng)
        cells, in_autumn = _occupied(hens)
        hens[cells] = self._survivors(in_autumn, rng)
        return self.apply_ceiling(hens, ceiling, rng), (len(flying), homeless)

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
