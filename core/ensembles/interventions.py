"""Animals that people release or remove, at the yearly census."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from ..landscape.grid import Counts, Floats, Indices
from ..monitor import Monitor


@dataclass(frozen=True, eq=False)
class Release:
    place: int
    number: int
    year: int | None = None
    """None for the first recorded year."""


@dataclass(frozen=True, eq=False)
class Removal:
    """Each year, a share of the animals in an area, or a quota of them, or the share up to the quota."""

    places: Indices
    shares: Floats
    """Of each place, the part that lies in the area."""
    rate: float = 1
    quota: int | None = None
    first_year: float = -np.inf
    last_year: float = np.inf

    def draw(self, animals: Counts, rng: Generator) -> Counts:
        taken = rng.binomial(animals, np.minimum(self.shares * self.rate, 1))
        if self.quota is not None and taken.sum() > self.quota:
            return rng.multivariate_hypergeometric(taken, self.quota)
        return taken


@dataclass(frozen=True, eq=False)
class Interventions:
    releases: Sequence[Release] = ()
    removals: Sequence[Removal] = ()

    def __bool__(self) -> bool:
        return bool(self.releases or self.removals)

    def counted_from(self, years: Sequence[int], monitor: Monitor) -> Interventions:
        """With years counted from the first of these."""
        first, last = years[0], years[-1]
        releases = [
            replace(each, year=0 if each.year is None else each.year - first) for each in self.releases
        ]
        missed = sum(each.number for each in releases if not 0 <= (each.year or 0) <= last - first)
        idle = sum(each.first_year > last or each.last_year < first for each in self.removals)
        for count, what in ((missed, "animals to release"), (idle, "areas of removal")):
            if count:
                monitor.warn(
                    f"The years of {count:,} {what} lie outside the run, {first} to {last}, so they do "
                    "nothing. Check the years."
                )
        removals = [
            replace(each, first_year=each.first_year - first, last_year=each.last_year - first)
            for each in self.removals
        ]
        return Interventions(releases, removals)

    def regrouped(self, group: Indices, weight: Floats | float = 1) -> Interventions:
        """On other places. Each old one has its `group`, or −1 for none, and is that `weight` of it."""
        removals = []
        for each in self.removals:
            kept = group[each.places] >= 0
            places, owner = np.unique(group[each.places[kept]], return_inverse=True)
            shares = (each.shares * np.broadcast_to(weight, group.shape)[each.places])[kept]
            removals.append(
                replace(each, places=places, shares=np.bincount(owner, shares, len(places)).astype(float))
            )
        return Interventions(
            [replace(each, place=int(group[each.place])) for each in self.releases], removals
        )

    def removed(self, year: int, animals: np.ndarray, rng: Generator) -> Counts:
        """From each place. Removals start with the second recorded year, since the first is the starting state."""
        left = animals.astype(np.int64)
        for each in self.removals:
            if max(each.first_year, 1) <= year <= each.last_year:
                left[each.places] -= each.draw(left[each.places], rng)
        return animals - left

    def released(self, year: int, place_count: int) -> Counts:
        numbers = np.zeros(place_count, np.int64)
        for each in self.releases:
            numbers[each.place] += each.number * (each.year == year)
        return numbers


NOTHING_DONE = Interventions()
