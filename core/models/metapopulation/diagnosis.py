"""What decides a run's answer, where the user would not expect it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...landscape.grid import Floats
from . import rates
from .parameters import MovingClimate, PatchBird

_SLOW_GROWTH = 1.05
_LARGEST_CHECKED = 300
_NEAR = 0.25
"""Of the longest flight."""


def is_short(position: Floats, bird: PatchBird, climate: MovingClimate, years: int) -> bool:
    """Whether the map has no room for a range to follow the climate."""
    needed = max(bird.climate_tolerance, abs(rates.climate_speed(climate)) * years)
    return not len(position) or bool(np.ptp(position) < needed)


def short_map_problem(position: Floats, climate: MovingClimate, years: int) -> str:
    is_placed = climate.optimum_offset or (climate.optimum_latitude, climate.optimum_position) != (None, None)
    if is_placed or not (climate.warming and years and len(position)):
        return ""
    return (
        f"The patches span {np.ptp(position):,.0f} km of climate, and the optimum moves "
        f"{abs(rates.climate_speed(climate)) * years:,.0f} km, so lag and range speed are left out. The run takes "
        "today's climate here as the best, so any change can only harm. Give the latitude at which your species "
        "does best (optimum_latitude)."
    )


def unlinked_neighbours_problem(shapes: Sequence[BaseGeometry], centres: np.ndarray, bird: PatchBird) -> str:
    """Discs are in reach only if their centres are."""
    corners = np.array([shape.bounds for shape in shapes]).reshape(-1, 4)
    longest = np.argsort(-(corners[:, 2:] - corners[:, :2]).max(axis=1), kind="stable")[:_LARGEST_CHECKED]
    low, high, near = corners[longest, :2], corners[longest, 2:], _NEAR * bird.max_distance
    apart = np.abs(np.subtract.outer(centres[longest], centres[longest]))
    boxes_meet = ((low[:, None] <= high + near) & (low <= high[:, None] + near)).all(axis=2)
    for first, second in np.argwhere(np.triu(boxes_meet & (apart > bird.max_distance))):
        gap = shapes[longest[first]].distance(shapes[longest[second]])
        if gap <= near:
            return (
                f"Two patches lie {gap:,.0f} m apart, but as discs they have no link: their centres are "
                f"{apart[first, second]:,.0f} m apart, beyond the longest flight. Set shapes to outlines."
            )
    return ""


def rates_problem(bird: PatchBird) -> str:
    growth = bird.survival_best + bird.recruits_best_empty / 2
    if growth < _SLOW_GROWTH:
        return (
            f"Even in an empty patch with the best climate, the birds grow by a factor of only {growth:.2f} "
            "a year, before any die in dispersal. So the rates decide the end: check survival_best and "
            "recruits_best_empty."
        )
    if bird.survival_worst > bird.survival_best or bird.recruits_best_full > bird.recruits_best_empty:
        return (
            "The birds do better in the worst climate than in the best, or in a full patch than in an "
            "empty one. Check survival_worst and recruits_best_full."
        )
    return ""
