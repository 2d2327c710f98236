"""The carrying capacity that a density dependence implies, and the reverse."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from ...landscape.grid import Floats
from .calendar import crowding_by_day, season_start
from .matrix import analyse_life_cycle
from .parameters import DAYS, BreedingDates, LifeCycle, PhenologySettings, crowding_name

_DATES = ndtri((np.arange(41) + 0.5) / 41)


def implied_capacity(cycle: LifeCycle, dates: BreedingDates, settings: PhenologySettings) -> float:
    """Females on 1 January at which crowding cancels growth: 0 without growth, and infinite without crowding.

    Crowding kills all ages alike. So N females become λ N / (1 + N Σ α g) in a year, where g is the share of N
    that would be alive on each day without it.
    """
    growth = analyse_life_cycle(cycle).growth_rate
    if growth <= 1:
        return 0.0
    by_day = np.roll(crowding_by_day(cycle, dates, settings), season_start(dates))
    return (growth - 1) / float(by_day @ _uncrowded(cycle, growth, dates)) if by_day.any() else np.inf


def with_capacity(cycle: LifeCycle, dates: BreedingDates, settings: PhenologySettings) -> LifeCycle:
    """With the density dependence that gives the `carrying_capacity`, if there is one."""
    if settings.carrying_capacity is None:
        return cycle

    def crowded(alpha: float) -> LifeCycle:
        return replace(cycle, **{crowding_name(settings.environment): alpha})  # type: ignore[arg-type]

    return crowded(min(implied_capacity(crowded(1), dates, settings) / settings.carrying_capacity, 1))


def _uncrowded(cycle: LifeCycle, growth: float, dates: BreedingDates) -> Floats:
    survival = np.array(cycle.survival, float)
    after_breeding = np.cumprod([1, *survival[:-1] / growth])
    after_breeding[-1] /= 1 - survival[-1] / growth
    alive = after_breeding @ survival[:, None] ** (np.arange(DAYS) / DAYS)
    breeding_days = np.rint(dates.mean_date + dates.sd_date * _DATES).astype(np.intp) + 1
    years, since = np.divmod(np.arange(DAYS) - breeding_days[:, None], DAYS)
    females = (alive[since] * growth ** years.astype(float)).mean(axis=0)
    return females / females[0]
