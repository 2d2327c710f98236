"""Many populations at once, with exactly the chances of stepping each female through each day.

Daily survival is an age factor × a crowding factor, so a female faces two independent risks. The day on which
age would kill her is drawn at birth. Each year's births and such deaths can then be planned on a calendar.

Crowding strikes all females of a population at one rate. So it is aimed at a random one of all those planned for
the year, at their summed rate, and a strike on one who is not alive that day is void. A day then costs a few
operations for each population, and only the rare strikes touch single females.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ...errors import InputError
from ...landscape.grid import Counts, Floats, Indices
from ...landscape.indexing import ragged
from ...monitor import Tick, ignore
from .calendar import Ageing, census, crowding_by_day, draw_dates, season_start
from .parameters import DAYS, BreedingDates, LifeCycle, PhenologySettings

MOST_FEMALES = 20_000_000
# With more strikes a day than this, it is quicker to test each female.
_MANY_STRIKES = 20


@dataclass(frozen=True, eq=False)
class Females:
    """In order of population. Days count from the start of the current season."""

    population: Indices
    born: Counts
    dies: Counts

    def with_birthdays_on(self, days: Counts) -> Females:
        """Each life is moved as a whole, so that she lives from one date to the next with her age's survival."""
        shift = days - self.born % DAYS
        return Females(self.population, self.born + shift, np.maximum(self.dies + shift, 0))


@dataclass(frozen=True, eq=False)
class Trajectories:
    population: np.ndarray
    """Trajectories × (years + 1), at the start and on each 1 January."""
    by_day: Floats
    """For each day of the calendar year, the females summed over all trajectories and seasons."""
    seasons: int
    """How many of those began with females."""


def simulate(
    count: int,
    cycle: LifeCycle,
    dates: BreedingDates,
    settings: PhenologySettings,
    rng: Generator,
    tick: Tick = ignore,
) -> Trajectories:
    ageing, crowding = Ageing(cycle), crowding_by_day(cycle, dates, settings)
    daughters_by_age = cycle.female_share * np.array(cycle.fecundity, float)
    sizes, by_day = np.zeros((count, settings.years + 1), np.int32), np.zeros(DAYS)
    sizes[:, 0] = settings.founders
    extant = np.arange(count)
    born = np.full(count * settings.founders, -cycle.founder_age * DAYS)
    breeds = draw_dates(len(born), dates, rng)
    if cycle.ages == "seasons":
        born += breeds
    females = Females(
        extant.repeat(settings.founders), born, born + ageing.age_at_death(len(born), rng, breeds - born)
    )
    census_day, lead = census(dates)
    seasons = 0
    for year in range(settings.years + lead):
        if not len(females.born):
            break
        breeding = females.dies > breeds
        # One born last season breeds as a one-year-old even before her first birthday.
        age = np.clip((breeds - females.born) // DAYS, 1, len(daughters_by_age) - 1)
        litters = rng.poisson(daughters_by_age.take(age) * breeding)
        season = Season(females, breeds, litters, len(extant), ageing, rng, protected=year == 0)
        for day in range(DAYS):
            tick((year + day / DAYS) / (settings.years + lead))
            by_day[day] += season.live_through(day, crowding[day], rng)
            if day == census_day and year >= lead:
                sizes[extant, year + 1 - lead] = season.alive
        seasons += len(extant)
        extant, females = extant[season.alive > 0], season.survivors()
        breeds = draw_dates(len(females.born), dates, rng)
        if cycle.ages == "seasons":
            females = females.with_birthdays_on(breeds)
    return Trajectories(sizes, np.roll(by_day, season_start(dates)), seasons)


class Season:
    """One year's females, planned and real. Each mother is followed directly by her daughters."""

    def __init__(
        self,
        adults: Females,
        breeds: Counts,
        litters: Counts,
        populations: int,
        ageing: Ageing,
        rng: Generator,
        protected: bool,
    ) -> None:
        if litters.sum() + len(litters) > MOST_FEMALES:
            raise InputError(
                f"The populations passed {MOST_FEMALES:,} females. Strengthen density dependence, or "
                "simulate fewer years."
            )
        families = litters + 1
        mothers = families.cumsum() - families
        self._population, self._born = adults.population.repeat(families), breeds.repeat(families)
        self._dies = self._born + ageing.age_at_death(len(self._born), rng)
        # The last day on which crowding spares her: a daughter's birthday, or a founder's breeding date.
        self._spared = self._born.copy()
        self._born[mothers], self._dies[mothers] = adults.born, adults.dies
        if not protected:
            self._spared[mothers] = -1
        self._litter = np.zeros(len(self._born), np.int64)
        self._litter[mothers] = litters
        self._count = populations
        self.alive = np.bincount(adults.population, minlength=populations).astype(np.float64)
        self._planned = np.bincount(adults.population, families, populations)
        self._first = (self._planned.cumsum() - self._planned).astype(np.intp)
        # Days × populations, flat. The extra day takes deaths in later years.
        self._changes = np.bincount(self._entry(breeds, adults.population), litters, (DAYS + 1) * populations)
        self._changes -= np.bincount(self._entry(self._dies, self._population), minlength=len(self._changes))
        self._most_planned = self._planned.max()
        self._until_strike = rng.standard_exponential(populations) / self._planned

    def live_through(self, day: int, crowding: float, rng: Generator) -> float:
        """Deaths, which depend on the morning's numbers, and then births. Returns the morning's total."""
        total = self.alive.sum()
        hazard = crowding * self.alive
        if crowding * self._most_planned**2 > _MANY_STRIKES:
            self._strike_each(hazard, day, rng)
        self._until_strike -= hazard
        struck = (self._until_strike < 0).nonzero()[0]
        while struck.size:
            planned = self._planned.take(struck)
            self._kill(self._first.take(struck) + (rng.random(len(struck)) * planned).astype(np.intp), day)
            waits = self._until_strike[struck] = (
                self._until_strike.take(struck) + rng.standard_exponential(len(struck)) / planned
            )
            struck = struck.compress(waits < 0)
        self.alive += self._changes[day * self._count : (day + 1) * self._count]
        return total

    def _strike_each(self, hazard: Floats, day: int, rng: Generator) -> None:
        """Deals with the populations that expect many strikes, and takes their hazard off."""
        crowded = np.flatnonzero(hazard * self._planned > _MANY_STRIKES)
        owner, females = ragged(self._first.take(crowded), self._planned.take(crowded).astype(np.intp))
        struck = females.compress(rng.random(len(females)) < -np.expm1(-hazard.take(crowded)).take(owner))
        self._kill(struck, day)
        hazard[crowded] = 0

    def _kill(self, struck: Indices, day: int) -> None:
        victims = struck.compress((self._spared.take(struck) < day) & (self._dies.take(struck) > day))
        if not victims.size:
            return
        population = self._population.take(victims)
        np.add.at(self._changes, self._entry(self._dies.take(victims), population), 1.0)
        np.subtract.at(self.alive, population, 1.0)
        self._dies[victims] = day
        mothers = victims.compress(self._litter.take(victims) > 0)
        mothers = mothers.compress(self._born.take(mothers + 1) >= day)
        if mothers.size:
            litters = self._litter.take(mothers)
            due = self._entry(self._born.take(mothers + 1), self._population.take(mothers))
            np.subtract.at(self._changes, due, litters.astype(np.float64))
            unborn = ragged(mothers + 1, litters)[1]
            np.add.at(self._changes, self._entry(self._dies.take(unborn), self._population.take(unborn)), 1.0)
            self._dies[unborn] = -1

    def _entry(self, days: Counts, population: Indices) -> Indices:
        return np.minimum(days, DAYS) * self._count + population

    def survivors(self) -> Females:
        """With the populations that are left numbered anew."""
        left = (self._dies >= DAYS).nonzero()[0]
        numbers = np.cumsum(self.alive > 0) - 1
        return Females(
            numbers.take(self._population.take(left)),
            self._born.take(left) - DAYS,
            self._dies.take(left) - DAYS,
        )
