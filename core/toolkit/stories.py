"""What models that run through time have to say."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..ensembles.differences import difference
from ..ensembles.moments import central_interval
from ..landscape.grid import Floats
from ..report.words import about, in_year, percent, signed
from .series import FEWEST_FOR_A_BAND

_LEAST_CLIMB = 20
# A smaller change would read as 0 %.
_LEAST_SHARE = 0.005


def course(animals: str, years: np.ndarray, population: Floats) -> str:
    """From runs × years. The sentence is left open."""
    change = difference(population[:, 0], population[:, -1])
    first, last = population[:, 0].mean(), population[:, -1].mean()
    start, end = in_year(int(years[0])), in_year(int(years[-1]))
    if not population.any():
        return f"There are no {animals.lower()} in any year: none started, or they died out before the first"
    if len(years) == 1:
        return f"There are about {about(first)} {animals.lower()} {start}"
    if not last:
        return f"{animals} fall from about {about(first)} {start}, and have died out {end}"
    if abs(last - first) < _LEAST_SHARE * first or (len(population) > 1 and not change.is_clear):
        return (
            f"{animals} show no clear change, from about {about(first)} {start} to about {about(last)} {end}"
        )
    share = f" ({signed(round(100 * (last / first - 1)))} %)" if first else ""
    return (
        f"{animals} {'rise' if last > first else 'fall'} from about {about(first)} {start} to about "
        f"{about(last)} {end}{share}"
    )


def climb(elevation: Floats) -> str:
    moved = difference(elevation[:, 0], elevation[:, -1])
    if not abs(moved.change) >= _LEAST_CLIMB or (len(elevation) > 1 and not moved.is_clear):
        return ""
    return f", and move {about(abs(moved.change), 2)} m {'uphill' if moved.change > 0 else 'downhill'}"


def spread_of_runs(final: Floats) -> str:
    if len(final) < 2:
        return "This is one run, so part of it is chance"
    if not final.any():
        return f"All {len(final):,} runs end so"
    if len(final) < FEWEST_FOR_A_BAND:
        return f"Only {len(final)} runs were made, which end between {about(final.min())} and {about(final.max())}"
    low, high = central_interval(final).round()
    extinct = f", and {percent(float(np.mean(final < 1)))} of them die out" if (final < 1).any() else ""
    return f"Single runs end between {about(low)} and {about(high)} (95 %){extinct}"


def moved_by_people(series: Mapping[str, Floats]) -> str:
    totals = {name: float(series[name].sum(axis=1).mean()) for name in ("released", "removed")}
    said = [f"{about(total)} are {name}" for name, total in totals.items() if total]
    return f"; in all, {' and '.join(said)}" if said else ""
