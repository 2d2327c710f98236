"""What the date and a female's age in days mean for her."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Counts, Floats
from .parameters import DAYS, BreedingDates, LifeCycle, PhenologySettings

_LONGEST_LIFE = 10**6 * DAYS
_TAIL_SDS = 4


def season_start(dates: BreedingDates) -> int:
    """1 January, unless that cuts through the breeding season: then the day opposite its middle.

    >>> season_start(BreedingDates(200, 20)), season_start(BreedingDates(360, 20))
    (0, 178)
    """
    reach = _TAIL_SDS * dates.sd_date
    return 0 if reach <= dates.mean_date <= DAYS - 1 - reach else round(dates.mean_date - DAYS // 2) % DAYS


def census(dates: BreedingDates) -> tuple[int, int]:
    """The day of the season that is 31 December, and whether the first comes before any breeding.

    >>> census(BreedingDates(200, 20)), census(BreedingDates(360, 20)), census(BreedingDates(10, 20))
    ((364, 0), (186, 0), (171, 1))
    """
    start = season_start(dates)
    return DAYS - 1 - start, int(start > dates.mean_date)


def draw_dates(count: int, dates: BreedingDates, rng: Generator) -> Counts:
    """Days from the season's start."""
    return (
        np.rint(rng.normal(dates.mean_date - season_start(dates), dates.sd_date, count)).astype(np.int64)
        % DAYS
    )


def resource(days: np.ndarray, settings: PhenologySettings) -> Floats:
    """R(t), with σ² and not 2σ² below the line, as printed."""
    apart = np.abs(days % DAYS - settings.resource_peak)
    bell = np.exp(-(np.minimum(np.minimum(apart, DAYS - apart) / settings.resource_width, 20) ** 2))
    return settings.lowest_resource + (1 - settings.lowest_resource) * bell


def crowding_by_day(cycle: LifeCycle, dates: BreedingDates, settings: PhenologySettings) -> Floats:
    """The hazard that each female adds for every female, on each day from the season's start."""
    if settings.environment == "constant":
        return np.full(DAYS, cycle.crowding)
    return cycle.cyclic_crowding / resource(season_start(dates) + np.arange(DAYS), settings)


class Ageing:
    """Eq. 1: a daily survival for each year of age, as a cumulative hazard that can be read both ways."""

    def __init__(self, cycle: LifeCycle) -> None:
        self._ages = np.append(np.arange(len(cycle.survival)) * DAYS, _LONGEST_LIFE)
        daily = -np.log(np.clip(cycle.survival, 1e-300, 1 - 1e-12)) / DAYS
        self._hazard = np.append(0, np.cumsum(daily * np.diff(self._ages)))

    def age_at_death(self, count: int, rng: Generator, safe_until: Counts | None = None) -> Counts:
        """In days, without crowding. A female first risks death on the day after her birth, or after `safe_until`."""
        endured = 0.0 if safe_until is None else np.interp(safe_until, self._ages, self._hazard)
        return (
            np.interp(endured + rng.standard_exponential(count), self._hazard, self._ages).astype(np.int64)
            + 1
        )
