"""The records that a model is fitted to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...landscape.grid import Floats, Indices, Mask


@dataclass(frozen=True, eq=False)
class Sample:
    values: Floats
    """Records × predictors."""
    present: Mask
    weights: Floats
    sites: Indices | None = None
    """Where records repeat a site, its number."""
    classes: tuple[int, ...] = ()
    """The columns that hold class codes."""

    @classmethod
    def of(cls, values: Floats, present: Mask, background: bool = False) -> Sample:
        """Background points together weigh as much as the presences, so that their number sets no level."""
        absence_weight = present.sum() / (~present).sum() if background else 1.0
        return cls(values, present, np.where(present, 1.0, absence_weight))

    @property
    def prevalence(self) -> float:
        return float(np.average(self.present, weights=self.weights))

    @property
    def rarer_count(self) -> int:
        """The number of presences or of absences, whichever is less."""
        return int(min(self.present.sum(), (~self.present).sum()))

    def select(self, chosen: Mask) -> Sample:
        sites = None if self.sites is None else self.sites[chosen]
        return Sample(self.values[chosen], self.present[chosen], self.weights[chosen], sites, self.classes)
