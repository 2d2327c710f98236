"""What decides a run's answer, where the user would not expect it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .calendar import resource
from .capacity import implied_capacity
from .matrix import analyse_life_cycle
from .parameters import BreedingDates, LifeCycle, PhenologySettings

_MANY_TIMES = 10
_SCARCE = 0.1


def diagnose(
    cycle: LifeCycle, dates: BreedingDates, settings: PhenologySettings, borrowed: bool
) -> Iterator[str]:
    """`borrowed`: the life table is the user's, but its density dependence a preset's."""
    growth, capacity = analyse_life_cycle(cycle).growth_rate, implied_capacity(cycle, dates, settings)
    if growth <= 1:
        yield (
            f"The life cycle grows by a factor of {growth:.3f} a year even without crowding, so it dies out in the "
            "end, whatever the dates and the capacity. Check its survival and fecundity."
        )
    elif borrowed or (settings.carrying_capacity is None and settings.founders > _MANY_TIMES * capacity):
        yield (
            f"The {'density dependence of the preset' if borrowed else 'density dependence'} leaves room for "
            f"about {capacity:,.0f} females, and the run starts with {settings.founders:,}. That decides the risk. "
            "Give your population's own (carrying_capacity)."
        )
    at_birth = float(resource(np.array(dates.mean_date), settings))
    if settings.environment == "cyclic" and at_birth < _SCARCE:
        yield (
            f"The resource peaks on day {settings.resource_peak:g}, far from the breeding date, day "
            f"{dates.mean_date:.0f}, when it stands at {100 * at_birth:.0f} % of that peak. Unless you mean such a "
            "mismatch, set resource_peak."
        )
