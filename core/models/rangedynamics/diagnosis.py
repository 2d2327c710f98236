"""What decides a run's answer, where the user would not expect it."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from ...ensembles.differences import difference
from ...landscape.grid import Floats
from .habitat import SuitabilitySeries
from .life_history import nominal_growth
from .parameters import RangeSettings, RangeSpecies

_COARSE = 1.5
_UNEVEN = 0.02
_ROUNDED_AWAY = 0.2
_SLOW_GROWTH = 1.05
_DRIFT = 0.2
_NUDGE = 0.01


def grid_problems(
    cell: float, square: float, species: Collection[RangeSpecies], settings: RangeSettings
) -> Iterator[str]:
    shortest = min(each.mean_distance for each in species)
    if shortest < square:
        yield (
            f"Hens disperse {shortest:g} m on average, but live in squares of {square:g} m, so the grid decides "
            f"how they spread. Set cell_size and search_distance to about {shortest / 4:.2g} m."
        )
    elif abs(square / cell - round(square / cell)) > _UNEVEN * square / cell:
        yield (
            f"Cells of {cell:g} m do not fit into a hen's search of {square:g} m, so some squares hold more cells than "
            f"others, which can cost a tenth of the hens. Set cell_size to {square / math.ceil(square / cell):.6g}."
        )
    elif square > _COARSE * settings.search_distance:
        yield (
            f"Cells of {square:g} m are wider than a hen's search of {settings.search_distance:g} m. They hide "
            "the gaps that dispersers die in, so on patchy land the numbers can be far off. Use finer maps "
            "or a smaller cell_size, or raise search_distance if your species does look that far."
        )


def capacity_problems(unrounded: float, rounded: float, suitability: SuitabilitySeries) -> Iterator[str]:
    if not unrounded:
        yield (
            f"No cell is habitat in any year: the threshold is {suitability.threshold:.3g}, and the best "
            f"suitability {max(float(each.max()) for each in suitability.maps):.3g}. Check the threshold and "
            "the masks. MaxEnt's raw output is too small: use cloglog, or set threshold and suitability_scale."
        )
    elif rounded < (1 - _ROUNDED_AWAY) * unrounded:
        yield (
            f"Cells hold so few hens that rounding down takes {100 * (1 - rounded / unrounded):.0f} % of the "
            "capacity. Set rounding to unbiased."
        )


def realised_growth(series: Mapping[str, Floats]) -> Floats:
    """For each run: all years' hens, before people moved any, over those of the years before."""
    population = series["population"]
    before = population[:, :-1].sum(axis=1)
    return (population - series["released"] + series["removed"])[:, 1:].sum(axis=1) / np.where(
        before, before, np.nan
    )


def share_without_room(series: Mapping[str, Floats]) -> Floats:
    flown = series["dispersers"][:, 1:].sum(axis=1)
    return series["without_room"][:, 1:].sum(axis=1) / np.where(flown, flown, np.nan)


def course_problem(
    species: RangeSpecies, unforced: Mapping[str, Floats] | None, start_is_real: bool, had_hens: bool = True
) -> str:
    """Whether something other than the maps decides the end. `unforced` is a run under constant climate."""
    growth, said = nominal_growth(species), []
    if growth < _SLOW_GROWTH:
        said.append(
            f"Even where every hen finds room, the population grows by a factor of only {growth:.3f} a year."
        )
        if species.survival:
            said.append(
                f"With {_NUDGE} more survival it would be "
                f"{nominal_growth(replace(species, survival=min(species.survival + _NUDGE, 1))):.3f}, so the "
                "rates decide the numbers more than the maps do."
            )
    if unforced is not None and unforced["population"][:, 1:].any():
        hens = unforced["population"]
        trend = difference(hens[:, 0], hens[:, -1])
        drifts = abs(trend.change) > _DRIFT * trend.baseline and (trend.is_clear or len(hens) == 1)
        # Released birds are meant to increase.
        if drifts and not (start_is_real and trend.change > 0):
            lost = np.nansum(share_without_room(unforced)) / len(hens)
            said.append(
                f"Under a constant climate, hens go from {trend.baseline:,.0f} to {trend.scenario:,.0f}, and "
                f"{100 * lost:.0f} % of dispersers find no room. That change comes from the start and the rates, "
                "not from the climate."
            )
    elif (
        unforced is not None
        and had_hens
        and unforced["capacity"].any()
        and unforced["population"].shape[1] > 1
    ):
        said.append("Under a constant climate no hen is left after the first year.")
    remedy = (
        "Check survival and breeding against your population's trend, vary them (parameter_sets), and quote "
        "climate_effect for what the climate does."
    )
    if said and growth >= _SLOW_GROWTH and not start_is_real:
        remedy = "Lengthen spin_up, and quote climate_effect for what the climate does."
    return " ".join([*said, remedy]) if said else ""
