"""What compare and rank both have to say about an effect."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...ensembles.differences import Difference
from ...ensembles.moments import central_interval
from ...monitor import Monitor
from ...toolkit.reporting import CHANCE_ALONE, defined
from .changes import Change
from .study import Study


def caveat(study: Study) -> str:
    """What the intervals leave out."""
    if study.is_exact:
        return (
            "These are expected values, without chance, so the intervals have no width. They leave out "
            "errors in the maps, the scores and the model."
        )
    if study.draws_scores:
        return (
            "The interval of an effect is that of its mean over drawn habitat scores. The effect for one set of "
            "scores has an interval of its own: quote that. Both leave out errors in the maps, in the other "
            "parameters and in the model itself."
        )
    wider = (
        "Set draw_scores to add the uncertainty of the habitat scores"
        if study.answer.draws
        else "Use sensitivity to see what the parameters do"
    )
    return f"{CHANCE_ALONE} {wider}."


def drawn_effect(before: ArrayLike, after: ArrayLike) -> tuple[float, float, float]:
    """Where each replicate has its own scores: the median effect, and the limits that hold the true one."""
    effects = defined(np.subtract(after, before))
    if len(effects) < 2:
        return np.nan, np.nan, np.nan
    # An effect can have either sign, so the interval must not stop at 0.
    shift = effects.max() + 1
    low, high = central_interval(effects - shift) + shift
    return float(np.median(effects)), float(low), float(high)


def name_the_trap(
    study: Study, measure: str, changes: Sequence[Change], effects: Sequence[Difference], monitor: Monitor
) -> None:
    """Warns where adding habitat clearly costs animals, or taking it away gains some."""
    directions = {change.habitat_direction for change in changes}
    if not study.answer.trap or measure != study.answer.measure or len(directions) != 1:
        return
    (direction,) = directions
    against = [each.change for each in effects if each.is_clear and each.change * direction < 0]
    # One effect in 40 looks clearly harmful by chance.
    if len(against) > len(effects) / 20:
        which = f" for {len(against)} of {len(effects)} candidates, by up to" if len(effects) > 1 else " by"
        monitor.warn(
            f"{'Adding habitat lowers' if direction > 0 else 'Removing habitat raises'} {measure}{which} "
            f"{max(map(abs, against)):,.3g}. {study.answer.trap}"
        )
