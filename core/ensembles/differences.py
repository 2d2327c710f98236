"""The change in a number between two sets of replicates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

_UNSEEN_EVENTS = 2
"""A gain and a loss that the replicates may have missed, as in Bonett and Price's (2012) paired proportions."""
_FOR_POWER = 2.04
"""((z₀.₉₇₅ + z₀.₈) / z₀.₉₇₅)²"""


@dataclass(frozen=True)
class Difference:
    """Margins are half the width of a 95 % interval, and NaN with fewer than two replicates."""

    baseline: float
    scenario: float
    margin: float
    unpaired_margin: float
    """What the margin would be had the two not shared their random numbers."""

    @property
    def change(self) -> float:
        return self.scenario - self.baseline

    @property
    def low(self) -> float:
        return self.change - self.margin

    @property
    def high(self) -> float:
        return self.change + self.margin

    @property
    def is_clear(self) -> bool:
        return bool(self.low > 0 or self.high < 0)

    def replicates_to_settle(self, replicates: int) -> int | None:
        """How many would tell an effect of this size from 0, four times in five. None if it has no size."""
        if not (self.change and self.margin > 0):
            return None
        needed = replicates * _FOR_POWER * (self.margin / self.change) ** 2
        return int(float(f"{max(needed, 2 * replicates):.2g}"))


def difference(
    baseline: ArrayLike, scenario: ArrayLike, changed: bool = True, event: float = 0
) -> Difference:
    """Student's intervals, paired replicate by replicate. A pair with an undefined value is left out.

    Replicates that agree do not prove that there is no effect, only that it is rare. So if the scenario was
    `changed`, the variance allows for events that were missed. `event` is their size, if known from elsewhere.

    >>> round(difference([0] * 10, [0] * 10).margin, 2), difference([0] * 10, [0] * 10, changed=False).margin
    (0.34, 0.0)
    """
    before, after = (np.atleast_1d(np.asarray(values, dtype=float)) for values in (baseline, scenario))
    paired = len(before) == len(after)
    if paired:
        before, after = (values[np.isfinite(before + after)] for values in (before, after))
    else:
        before, after = before[np.isfinite(before)], after[np.isfinite(after)]
    if min(len(before), len(after)) < 2:
        means = [float(values.mean()) if values.size else np.nan for values in (before, after)]
        return Difference(means[0], means[1], np.nan, np.nan)
    error = np.sqrt(before.var(ddof=1) / len(before) + after.var(ddof=1) / len(after))
    unpaired = float(stdtrit(len(before) + len(after) - 2, 0.975) * error)
    count, margin = len(before), unpaired
    if paired:
        unseen = _UNSEEN_EVENTS * _unseen_square(before, after, event) if changed else 0
        variance = (after - before).var(ddof=1) + unseen / (count - 1)
        margin = float(stdtrit(count - 1, 0.975) * np.sqrt(variance / count))
    return Difference(float(before.mean()), float(after.mean()), margin, unpaired)


def rare_event_size(baseline: ArrayLike, scenarios: Sequence[ArrayLike]) -> float:
    """The size of a difference where there is one, over those scenarios that often make none."""
    changes = [np.subtract(each, baseline) for each in scenarios if np.shape(each) == np.shape(baseline)]
    return _typical(np.concatenate([[], *(each for each in changes if np.mean(each == 0) >= 0.5)]))


def _typical(changes: np.ndarray) -> float:
    events = changes[np.isfinite(changes) & (changes != 0)]
    return float(np.sqrt(np.mean(events**2))) if events.size else 0.0


def _unseen_square(before: np.ndarray, after: np.ndarray, event: float) -> float:
    """The square of a missed event. It counts for less the more replicates differ, down to one animal."""
    changes = after - before
    whole = float(not (np.concatenate([before, after]) % 1).any())
    size = max(_typical(changes), event) or whole or float(before.std(ddof=1))
    return max(size**2 * float(np.mean(changes == 0)), whole)
