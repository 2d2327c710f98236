"""The change in a number between two sets of replicates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats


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


def difference(baseline: ArrayLike, scenario: ArrayLike) -> Difference:
    """Student's intervals, paired replicate by replicate. A pair with an undefined value is left out."""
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
    unpaired = float(stats.t.ppf(0.975, len(before) + len(after) - 2) * error)
    margin = float(stats.t.ppf(0.975, len(before) - 1) * stats.sem(after - before)) if paired else unpaired
    return Difference(float(before.mean()), float(after.mean()), margin, unpaired)
