"""What decides a run's answer, where the user would not expect it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...ensembles.differences import difference
from ...landscape.grid import Floats
from .model import Replicate
from .parameters import ForagingSettings, Guild

_EMPTY_SOURCES = 0.05
"""With sinks about, this share of the good nest sites standing empty marks a trap."""
SOME_SINKS = 0.1
_TREND = 0.02
SPARSE = 500
_LEAST_MAPPED = 0.75


class Tally(NamedTuple):
    """One replicate's nest sites."""

    sites: float
    sources: float
    occupied_sources: float
    mapped: float
    """The sum over sites of the share of their foraging ground that is on the map."""

    @classmethod
    def of(cls, replicate: Replicate, mapped_share: Floats) -> Tally:
        counted = True if replicate.counted is None else replicate.counted
        sites, is_source = replicate.nest_sites * counted, replicate.is_source & counted
        return cls(
            sites.sum(),
            sites[is_source].sum(),
            replicate.history.last.pairs[is_source].sum(),
            (sites * mapped_share).sum(),
        )


def diagnose(
    km2: float,
    cell_size: float,
    guild: Guild,
    settings: ForagingSettings,
    tallies: Sequence[Tally],
    series: Sequence[Sequence[float]],
    steady: Sequence[bool],
) -> Iterator[str]:
    mean = Tally(*np.mean(tallies, axis=0))
    if not mean.sites:
        yield f"{guild.name} has no nest site on this map. Check its nesting scores and the class scheme."
        return
    # Sinks are the usual cause of a trend, so the two share a warning.
    course = " ".join(filter(None, [_sinks(mean, settings), _trend(series, steady, settings)]))
    for problem in (
        course,
        _small_map(km2, guild, mean),
        _coarse_cells(cell_size, guild),
        _sparse(series, settings),
    ):
        if problem:
            yield f"{guild.name}: {problem}"


def _sinks(mean: Tally, settings: ForagingSettings) -> str:
    if not mean.sources:
        return (
            "No nest raises enough chicks to replace its pair, so the birds die out in the end. More food would "
            "help, but more nest sites would not. Check the foraging scores and the survival."
        )
    sinks, empty = 1 - mean.sources / mean.sites, 1 - mean.occupied_sources / mean.sources
    if settings.settlement == "food" or sinks < SOME_SINKS or empty < _EMPTY_SOURCES:
        return ""
    return (
        f"An ecological trap. {100 * sinks:.0f} % of the nest sites cannot replace their pair (see sink_nests), "
        f"yet birds choose them as readily as the others, of which {100 * empty:.0f} % stand empty. More nest "
        "sites without food can then mean fewer birds. If yours choose by food, set settlement to food."
    )


def _trend(series: Sequence[Sequence[float]], steady: Sequence[bool], settings: ForagingSettings) -> str:
    """Over the second half of each replicate."""
    middle, last = np.array([(totals[len(totals) // 2], totals[-1]) for totals in series]).T
    years = round(float(np.mean([len(totals) - 1 - len(totals) // 2 for totals in series])))
    trend = difference(middle, last)
    beyond_chance = trend.is_clear if len(series) > 2 else trend.change**2 > 4 * trend.baseline * years
    is_clear = beyond_chance or settings.method == "expected"
    figures = f"from {trend.baseline:,.0f} to {trend.scenario:,.0f} pairs in the last {years} years"
    if settings.years is None:
        if all(steady):
            return ""
        return (
            f"{steady.count(False)} of {len(steady)} replicates were not steady after {settings.max_years} years, "
            f"and the mean went {figures}. Raise max_years, or set years and quote the result with its year."
        )
    if not (last.any() and is_clear and abs(trend.change) > _TREND * trend.baseline):
        return ""
    return (
        f"The run is not steady: it went {figures}, after starting with every site occupied. Quote the result "
        "with its year, or leave years empty."
    )


def _small_map(km2: float, guild: Guild, mean: Tally) -> str:
    mapped = mean.mapped / mean.sites
    if mapped < _LEAST_MAPPED:
        cause = (
            f"{100 * (1 - mapped):.0f} % of the ground on which nests forage lies off it, and is taken to be like "
            "the rest"
        )
    elif km2 < math.pi * (guild.dispersal_range / 1000) ** 2:
        cause = f"it keeps in birds whose dispersal range is {guild.dispersal_range / 1000:.2g} km"
    else:
        return ""
    return (
        f"The map of {km2:.3g} km² is small for this bird: {cause}. Add the land around it (bird4pop asks for "
        "10 × 10 km), and give your own as zones."
    )


def _sparse(series: Sequence[Sequence[float]], settings: ForagingSettings) -> str:
    pairs = float(np.mean([totals[-1] for totals in series]))
    if settings.method != "expected" or not 1 <= pairs < SPARSE:
        return ""
    return (
        f"The expected {pairs:,.0f} pairs may be too high, since chance costs sparse birds "
        "most. Check the total with method simulated."
    )


def _coarse_cells(cell_size: float, guild: Guild) -> str:
    shortest = min(guild.foraging_range, guild.dispersal_range)
    if cell_size <= shortest / 2:
        return ""
    return (
        f"Cells of {cell_size:g} m are too large for a range of {shortest:g} m, so the result depends "
        f"on the grid. Use cells of {shortest / 2.5:.3g} m or less (cell_size)."
    )
