"""Reading a map at survey sites, which may cover parts of cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...landscape.grid import Floats


@dataclass(frozen=True, eq=False)
class Footprint:
    """The share of each cell in a window that a site covers."""

    top: int
    left: int
    shares: Floats

    def total(self, values: Floats) -> float:
        """NoData adds nothing."""
        return float(np.nansum(self._window(values) * self.shares, dtype=np.float64))

    def mapped_cells(self, values: Floats) -> float:
        return float(self.shares[~np.isnan(self._window(values))].sum())

    def _window(self, values: Floats) -> Floats:
        rows, columns = self.shares.shape
        return values[self.top : self.top + rows, self.left : self.left + columns]


def totals(footprints: Sequence[Footprint], values: Floats) -> Floats:
    """
    >>> totals([Footprint(0, 1, np.array([[1, 0.5]]))], np.array([[7.0, 2.0, 4.0]])).tolist()
    [4.0]
    """
    return np.array([footprint.total(values) for footprint in footprints])
