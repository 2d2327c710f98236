"""The yearly cycle: reproduction, dispersal, adult survival and maturation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from ...ensembles.interventions import NOTHING_DONE, Interventions
from ...errors import InputError
from ...landscape.grid import Counts, Floats, Indices, Mask
from ...monitor import Tick, ignore
from . import rates
from .connectivity import Links
from .parameters import PatchBird

MOST_BIRDS = 50_000_000
_NOTHING = -1
_GUIDE = 128
BYTES_PER_PATCH = 24 * _GUIDE
"""While the guide is being built."""

# A bird is one number: her patch × 4, plus 2 for a juvenile, plus 1 for a male.
_JUVENILE, _MALE = 2, 1


@dataclass(frozen=True, eq=False)
class Year:
    """Last year's birds + born = stayed + arrived + died_dispersing.

    This year's = stayed + arrived + immigrated − died − removed + released.
    """

    birds: Counts
    """In each patch, at the year's end."""
    born: int
    stayed: int
    arrived: int
    died_dispersing: int
    died: int
    flights: Indices
    """The link of each flight that reached a patch."""
    immigrated: int = 0
    removed: int = 0
    released: int = 0


class MetapopulationModel:
    def __init__(
        self,
        area_ha: Floats,
        position: Floats,
        links: Links,
        bird: PatchBird,
        quality: Floats | None = None,
        start: Floats | None = None,
    ) -> None:
        """`position` is each patch's climate, in km towards the pole from the starting optimum.

        `quality` multiplies that of the climate. `start` is each patch's adults.
        """
        self._own_quality, self._start = 1 if quality is None else quality.astype(np.float32), start
        self._area, self._position, self._bird = area_ha.astype(np.float32), position.astype(np.float32), bird
        self.capacity = np.floor(area_ha / bird.territory_area + 1e-9).astype(np.int64)
        self._no_territory = np.flatnonzero((self.capacity == 0).repeat(2))
        # Patch p owns p to p + 1 on one axis. Its links come first, and the rest is the chance to find nothing.
        count = len(area_ha)
        first_link = np.searchsorted(links.source, np.arange(count + 1))
        running = np.concatenate([[0], np.cumsum(links.probability)])
        ends = links.source + np.minimum(running[1:] - running[first_link[links.source]], 1)
        self._ends = np.insert(ends, first_link[1:], np.arange(1, count + 1))
        self._link = np.insert(np.arange(len(ends)), first_link[1:], _NOTHING)
        self._guide = np.searchsorted(self._ends, np.arange(count * _GUIDE) / _GUIDE, "right")
        self._target = links.target

    def run(
        self,
        optima: Floats,
        rng: Generator,
        tick: Tick = ignore,
        interventions: Interventions = NOTHING_DONE,
        spin_up: int = 0,
    ) -> Iterator[Year]:
        """The start, and then a year under each optimum. Interventions count their years from the spin-up's end."""
        adults = self._first_adults(rng)
        year = Year(
            np.bincount(adults >> 2, minlength=len(self._area)), 0, len(adults), 0, 0, 0, np.empty(0, np.intp)
        )
        for index in range(len(optima) + 1):
            if index:
                tick((index - 1) / len(optima))
                adults, year = self.next_year(adults, optima[index - 1], rng)
            if interventions and index >= spin_up:
                removed = interventions.removed(index - spin_up, year.birds, rng)
                released = interventions.released(index - spin_up, len(removed))
                adults = np.concatenate([_without(adults, removed, rng), _of_both_sexes(released, rng)])
                year = replace(
                    year,
                    birds=year.birds - removed + released,
                    removed=int(removed.sum()),
                    released=int(released.sum()),
                )
            yield year

    def _first_adults(self, rng: Generator) -> Indices:
        """Those given, or else pairs in proportion to capacity and quality."""
        chance = rng.random(len(self._area))
        if self._start is not None:
            return _of_both_sexes(np.floor(self._start + chance).astype(np.int64), rng)
        quality = rates.quality(self._position, 0, self._bird) * self._own_quality
        females = 4 * np.arange(len(chance)).repeat(
            np.floor(self.capacity * quality + chance).astype(np.int64)
        )
        return np.column_stack([females, females + _MALE]).ravel()

    def next_year(self, adults: Indices, optimum: float, rng: Generator) -> tuple[Indices, Year]:
        bird, patches = self._bird, len(self._area)
        by_sex = np.bincount(adults, minlength=4 * patches)
        pairs = np.minimum(by_sex[::4], by_sex[_MALE::4])
        quality = rates.quality(self._position, float(optimum), bird) * self._own_quality
        density = rates.relative_density(pairs.astype(np.float32), self._area, bird)
        young = self._recruits(np.minimum(pairs, self.capacity), quality, density, rng)
        birds = np.concatenate([adults, young])
        if len(birds) > MOST_BIRDS:
            raise InputError(
                f"The population passed {MOST_BIRDS:,} birds. Check the area that a pair needs, and the "
                "recruits."
            )
        leaving = _by_age(
            rates.emigration(
                quality,
                density,
                bird.adults_leave_worst_empty,
                bird.adults_leave_worst_full,
                bird.adults_leave_best_full,
            ),
            rates.emigration(
                quality,
                density,
                bird.young_leave_worst_empty,
                bird.young_leave_worst_full,
                bird.young_leave_best_full,
            ),
        )
        # A lone bird has density 0, so by Eq. A6 alone she would stay for life where no pair fits.
        leaving[self._no_territory] = 1
        leaves = _happens(leaving, birds, rng)
        stayers = birds.compress(~leaves)
        arrivals, flights = self.disperse(birds.compress(leaves), leaving, rng)
        immigrants = self._immigrants(rng)
        settled = np.concatenate([stayers, arrivals, immigrants])
        # Recruits are counted as those that live through their first year.
        alive = settled.compress(_happens(_by_age(rates.adult_survival(quality, bird), 1), settled, rng))
        lost, died = len(birds) + len(immigrants) - len(settled), len(settled) - len(alive)
        year = Year(
            np.bincount(alive >> 2, minlength=patches),
            len(young),
            len(stayers),
            len(arrivals),
            lost,
            died,
            flights,
            len(immigrants),
        )
        return alive & ~_JUVENILE, year

    def _immigrants(self, rng: Generator) -> Indices:
        if not (self._bird.immigration and self.capacity.any()):
            return np.empty(0, np.intp)
        numbers = rng.poisson(self._bird.immigration * self.capacity / self.capacity.sum())
        young = (4 * np.arange(len(numbers)) + _JUVENILE).repeat(numbers)
        return young + (rng.random(len(young)) < 0.5) * _MALE

    def _recruits(self, breeding: Counts, quality: Floats, density: Floats, rng: Generator) -> Indices:
        used = (breeding > 0).nonzero()[0]
        expected = breeding.take(used) * rates.recruitment(quality.take(used), density.take(used), self._bird)
        young = (4 * used + _JUVENILE).repeat(rng.poisson(expected))
        return young + (rng.random(len(young)) < 0.5) * _MALE

    def disperse(self, flying: Indices, leaving: Floats, rng: Generator) -> tuple[Indices, Indices]:
        """The birds that settle, and the links flown. `leaving` is the chance to move on, by patch and age."""
        settled, flights = [], []
        for rounds_left in reversed(range(self._bird.dispersal_rounds)):
            link = self._aim(flying >> 2, rng)
            found = link != _NOTHING
            flights.append(link.compress(found))
            landed = self._target.take(flights[-1]) << 2 | flying.compress(found) & 3
            moves_on = _happens(leaving, landed, rng) & bool(rounds_left)
            settled.append(landed.compress(~moves_on))
            still_searching = flying[:0] if self._bird.die_on_first_miss else flying.compress(~found)
            flying = np.concatenate([still_searching, landed.compress(moves_on)])
        return np.concatenate(settled), np.concatenate(flights)

    def _aim(self, patches: Indices, rng: Generator) -> Indices:
        """The link that a flight in a random direction takes. The guide spares most flights a search."""
        marks = patches + rng.random(len(patches))
        place = self._guide.take((marks * _GUIDE).astype(np.intp), mode="clip")
        beyond = (self._ends.take(place) <= marks).nonzero()[0]
        place[beyond] = np.searchsorted(self._ends, marks.take(beyond), "right")
        return self._link.take(place, mode="clip")


def _of_both_sexes(numbers: Counts, rng: Generator) -> Indices:
    """So many adults in each patch, in pairs as far as they go."""
    patches = np.arange(len(numbers)).repeat(numbers)
    return 4 * patches + (np.arange(len(patches)) + rng.integers(0, 2, len(numbers)).take(patches)) % 2


def _without(adults: Indices, numbers: Counts, rng: Generator) -> Indices:
    """Less so many at random from each patch."""
    mixed = rng.permutation(adults)
    mixed = mixed[np.argsort(mixed >> 2, kind="stable")]
    turn = np.arange(len(mixed)) - np.searchsorted(mixed >> 2, mixed >> 2)
    return mixed[turn >= numbers.take(mixed >> 2)]


def _by_age(adults: Floats, juveniles: Floats | float) -> Floats:
    chances = np.empty(2 * len(adults), np.float32)
    chances[::2], chances[1::2] = adults, juveniles
    return chances


def _happens(chances: Floats, birds: Indices, rng: Generator) -> Mask:
    """`chances` are by patch and age."""
    return rng.random(len(birds), np.float32) < chances.take(birds >> 1)
