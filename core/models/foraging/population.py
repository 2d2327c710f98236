"""The yearly cycle on a set of nest sites, and its steady state."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Counts, Floats
from ...monitor import Tick, ignore
from . import draws
from .nest_sites import NestSites
from .parameters import STEADY_TOLERANCE, STEADY_WINDOW, ForagingSettings, Guild


@dataclass(frozen=True, eq=False)
class Season:
    """One year, as a value for each cell that holds nest sites."""

    pairs: Counts
    fledglings: Counts
    surviving_adults: Counts
    surviving_young: Counts
    arrivals: Floats
    pairs_formed: Counts
    pairs_next_season: Counts


@dataclass(frozen=True, eq=False)
class History:
    totals: list[int]
    """Pairs at the start and after each year."""
    last: Season
    """The season in which the last of `totals` breed."""
    steady: bool


def breeding_season(pairs: Counts, sites: NestSites, guild: Guild, rng: Generator) -> Season:
    fledglings = draws.poisson(pairs * sites.productivity, sites.cells, rng)
    adults = draws.binomial(2 * pairs, guild.adult_survival, sites.cells, rng)
    young = draws.binomial(fledglings, guild.juvenile_survival, sites.cells, rng)
    arrivals = sites.disperse(adults + young)
    formed = draws.round_without_bias(arrivals / 2, sites.cells, rng)
    return Season(pairs, fledglings, adults, young, arrivals, formed, np.minimum(formed, sites.capacity))


def run_years(
    sites: NestSites, guild: Guild, settings: ForagingSettings, rng: Generator, tick: Tick = ignore
) -> History:
    """Starts with every site occupied, and runs for the years set or until steady."""
    until_steady = settings.years is None
    limit = settings.max_years if settings.years is None else settings.years
    totals = [int(sites.capacity.sum())]
    season = breeding_season(sites.capacity, sites, guild, rng)
    for year in range(limit):
        if until_steady and is_steady(totals):
            break
        tick(year / (year + STEADY_WINDOW) if until_steady else year / limit)
        season = breeding_season(season.pairs_next_season, sites, guild, rng)
        totals.append(int(season.pairs.sum()))
    return History(totals, season, is_steady(totals))


def is_steady(totals: Sequence[int]) -> bool:
    """Extinct, or the last window's mean is within the tolerance of the one before.

    >>> is_steady([100, *[80, 82] * 10]), is_steady(list(range(100, 70, -1)))
    (True, False)
    """
    if totals[-1] == 0:
        return True
    if len(totals) <= 2 * STEADY_WINDOW:
        return False
    recent, before = sum(totals[-STEADY_WINDOW:]), sum(totals[-2 * STEADY_WINDOW : -STEADY_WINDOW])
    return abs(recent - before) <= STEADY_TOLERANCE * before
