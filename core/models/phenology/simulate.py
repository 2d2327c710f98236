"""Trajectories of the phenology model, and the extinction risk that they give."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...ensembles.cluster import run_on_cluster
from ...ensembles.parameters import Replication
from ...ensembles.replicates import generator, run_in_order
from ...ensembles.viability import wilson_interval
from ...landscape.grid import Floats
from ...memory import require_memory
from ...monitor import QUIET, Monitor, Tick
from ...parameters import Choice
from .calendar import crowding_by_day
from .capacity import with_capacity
from .matrix import analyse_life_cycle
from .model import MOST_FEMALES, Trajectories, simulate
from .parameters import LIFE_CYCLES, BreedingDates, LifeCycle, PhenologySettings

_PRESET = Choice("life_cycle", "Life cycle", "", options=tuple(LIFE_CYCLES))
_MOST_IN_A_BATCH = 5000
_FEMALES_IN_A_BATCH = 1_000_000
_BYTES_PER_FEMALE = 80
_BYTES_PER_TRAJECTORY_YEAR = 100


@dataclass(frozen=True, eq=False)
class PhenologyResult:
    population: np.ndarray
    """Trajectories × (years + 1): females at the start of each year."""
    through_year: Floats
    """Mean females on each day from 1 January, in populations that were alive at that year's start."""

    @property
    def extinction_curve(self) -> Floats:
        return (self.population == 0).mean(axis=0)

    @property
    def extinction_probability(self) -> float:
        return float(self.extinction_curve[-1])

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, for 95 %."""
        low, high = wilson_interval(self.extinction_probability, len(self.population))
        return float(low), float(high)


def simulate_phenology(
    life_cycle: LifeCycle | str = "short",
    dates: BreedingDates | None = None,
    settings: PhenologySettings | None = None,
    replication: Replication | None = None,
    *,
    monitor: Monitor = QUIET,
) -> PhenologyResult:
    """`life_cycle` may name a preset. Without a `replication`, the trajectories are simulated once."""
    dates, settings = dates or BreedingDates(), settings or PhenologySettings()
    cycle = with_capacity(as_life_cycle(life_cycle), dates, settings)
    replication = replication or Replication(replicates=1)
    total, females = settings.trajectories * replication.replicates, _expected_females(cycle, dates, settings)
    batch = int(np.clip(_FEMALES_IN_A_BATCH // females, 1, _MOST_IN_A_BATCH))
    counts = np.diff([*range(0, total, batch), total])
    threads = replication.threads_for(len(counts))
    require_memory(
        total * (settings.years + 1) * _BYTES_PER_TRAJECTORY_YEAR
        + threads * batch * females * _BYTES_PER_FEMALE,
        f"A run of {total:,} trajectories of {settings.years} years",
        "Use fewer trajectories, years or workers.",
    )

    def run_batch(index: int, tick: Tick) -> Trajectories:
        return simulate(int(counts[index]), cycle, dates, settings, generator(replication.seed, index), tick)

    batches = list(
        run_on_cluster([run_batch], len(counts), len(counts), replication.scheduler, monitor)
        if replication.scheduler
        else run_in_order(run_batch, len(counts), threads, monitor)
    )
    population = np.concatenate([each.population for each in batches])
    return PhenologyResult(
        population,
        np.sum([each.by_day for each in batches], axis=0) / max(sum(each.seasons for each in batches), 1),
    )


def as_life_cycle(given: LifeCycle | str) -> LifeCycle:
    return given if isinstance(given, LifeCycle) else LIFE_CYCLES[_PRESET.accept(given)]


def _expected_females(cycle: LifeCycle, dates: BreedingDates, settings: PhenologySettings) -> float:
    """Roughly the most that one population plans for in a year: at its balance, or after unchecked growth."""
    growth = max(np.log(max(analyse_life_cycle(cycle).growth_rate, 1)), 0)
    unchecked = max(settings.founders, 1) * np.exp(min(growth * settings.years, 40))
    balance = max(growth / (crowding_by_day(cycle, dates, settings).sum() or 1e-30), settings.founders, 1)
    return float(min(min(unchecked, balance) * (1 + max(cycle.fecundity) * cycle.female_share), MOST_FEMALES))
