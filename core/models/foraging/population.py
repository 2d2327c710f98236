"""The yearly cycle on a set of nest sites, and its steady state."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Floats, Mask
from ...monitor import Tick, ignore
from . import draws
from .nest_sites import NestSites
from .parameters import STEADY_TOLERANCE, STEADY_WINDOW, ForagingSettings, Guild

Amounts = np.ndarray
"""Whole numbers, or their expected values."""
_GONE = 0.01


@dataclass(frozen=True, eq=False)
class Season:
    """One year, as a value for each cell that holds nest sites."""

    pairs: Amounts
    fledglings: Amounts
    surviving_adults: Amounts
    surviving_young: Amounts
    arrivals: Floats
    pairs_formed: Amounts
    pairs_next_season: Amounts


@dataclass(frozen=True, eq=False)
class History:
    totals: list[float]
    """Pairs at the start and after each year."""
    last: Season
    """The season in which the last of `totals` breed."""
    steady: bool


def breeding_season(pairs: Amounts, sites: NestSites, guild: Guild, rng: Generator) -> Season:
    fledglings = draws.poisson(pairs * sites.productivity, sites.cells, rng)
    adults = draws.binomial(2 * pairs, guild.adult_survival, sites.cells, rng)
    young = draws.binomial(fledglings, guild.juvenile_survival, sites.cells, rng)
    arrivals = sites.disperse(adults + young)
    formed = draws.round_without_bias(arrivals / 2, sites.cells, rng)
    return Season(pairs, fledglings, adults, young, arrivals, formed, np.minimum(formed, sites.capacity))


def yearly_growth(chicks: Floats, guild: Guild) -> Floats:
    """The pairs that one pair leaves after a year. Under 1, the nest is a sink."""
    return guild.adult_survival + chicks * guild.juvenile_survival / 2


def expected_season(pairs: Floats, sites: NestSites, guild: Guild) -> Floats:
    """`breeding_season` without chance."""
    return np.minimum(sites.disperse(pairs * yearly_growth(sites.productivity, guild)), sites.capacity)


def season_without_chance(pairs: Floats, sites: NestSites, guild: Guild) -> Season:
    fledglings = pairs * sites.productivity
    adults, young = 2 * pairs * guild.adult_survival, fledglings * guild.juvenile_survival
    arrivals = sites.disperse(adults + young)
    return Season(
        pairs, fledglings, adults, young, arrivals, arrivals / 2, np.minimum(arrivals / 2, sites.capacity)
    )


def run_years(
    sites: NestSites,
    guild: Guild,
    settings: ForagingSettings,
    rng: Generator,
    tick: Tick = ignore,
    counted: Mask | None = None,
) -> History:
    """Starts full, and runs for the years set or until steady. Totals are of `counted` sites."""
    until_steady, by_chance = settings.years is None, settings.method == "simulated"
    limit = settings.max_years if settings.years is None else settings.years

    def season_of(pairs: Amounts) -> Season:
        return (
            breeding_season(pairs, sites, guild, rng)
            if by_chance
            else season_without_chance(pairs, sites, guild)
        )

    def total(pairs: Amounts) -> float:
        return (pairs if counted is None else pairs[counted]).sum().item()

    totals, season = [total(sites.capacity)], season_of(sites.capacity)
    # One replicate wanders too much to show a slow trend, so its twin without chance runs beside it.
    expected: Floats = sites.capacity.astype(np.float64)
    trend = [total(expected)]
    for year in range(limit):
        if until_steady:
            if is_steady(totals, trend) and (
                totals[-1] >= _GONE or trend[-1] < _GONE or not season.pairs.any()
            ):
                break
            expected = expected_season(expected, sites, guild) if by_chance else season.pairs_next_season
            trend.append(total(expected))
        tick(year / (year + STEADY_WINDOW) if until_steady else year / limit)
        season = season_of(season.pairs_next_season)
        totals.append(total(season.pairs))
    return History(totals, season, until_steady and is_steady(totals, trend))


def is_steady(totals: Sequence[float], expected: Sequence[float]) -> bool:
    """Extinct, or the expected pairs have stopped changing and the real ones change no more than by chance.

    >>> wandering = [100, *[80, 82] * 10]
    >>> is_steady(wandering, [81] * 21), is_steady(wandering, range(100, 79, -1))
    (True, False)
    """
    if totals[-1] < _GONE:
        return True
    if len(totals) <= 2 * STEADY_WINDOW:
        return False
    recent, before = fmean(totals[-STEADY_WINDOW:]), fmean(totals[-2 * STEADY_WINDOW : -STEADY_WINDOW])
    settled = abs(expected[-1] - expected[-1 - STEADY_WINDOW]) <= STEADY_TOLERANCE * expected[-1]
    return settled and abs(recent - before) <= math.sqrt(before)
