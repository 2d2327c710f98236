"""From suitability maps to each year's carrying capacity."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...landscape.grid import Floats, block_sums

# Maps are float32, in which 0.7 × 10 falls just short of 7.
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class SuitabilitySeries:
    """Maps of 0 to 1 for some years, in order, from one suitability model under one climate scenario."""

    maps: Sequence[Floats]
    years: Sequence[int]
    threshold: float
    model: str = "model"
    scenario: str = "scenario"

    def predicted(self, year: int) -> Floats:
        """Linear between the maps' years, and constant beyond them."""
        before, share = divmod(float(np.interp(year, self.years, range(len(self.years)))), 1)
        earlier = self.maps[int(before)]
        return earlier + np.float32(share) * (self.maps[int(before) + 1] - earlier) if share else earlier


def remembered_suitability(series: SuitabilitySeries, years: Sequence[int]) -> Iterator[Floats]:
    """The memory effect: a decline goes only half way in a year, whereas a rise counts at once."""
    suitability = series.predicted(years[0])
    for year in years:
        predicted = series.predicted(year)
        suitability = np.maximum(predicted, (suitability + predicted) / 2)
        yield suitability


def capacity(suitability: Floats, threshold: float, hens_at_best: Floats, parts: int = 1) -> Floats:
    """K is in proportion to suitability, where that exceeds the threshold.

    Where the maps have parts × parts values for each cell, each is judged alone.
    """
    return block_sums(suitability * is_suitable(suitability, threshold) * hens_at_best, parts)


def ceiling(capacity: Floats, unbiased: bool = False) -> Floats:
    """The hens that a cell holds. A fraction is the chance of one more, which each run draws once.

    >>> ceiling(np.float32([0, 0.25, 2.5, 0.7 * 10])).tolist(), ceiling(np.float32([2.5]), unbiased=True).tolist()
    ([0.0, 0.25, 2.0, 7.0], [2.5])
    """
    whole = np.floor(capacity * (1 + _ROUNDING))
    return np.maximum(whole, capacity if unbiased else capacity * (whole == 0))


def is_suitable(suitability: Floats, threshold: float) -> np.ndarray:
    return suitability > threshold + _ROUNDING
