"""How suitability responds to each predictor."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, stdtrit

from ...ensembles.moments import spread
from ...landscape.grid import Floats
from .methods import LogOdds
from .sample import Sample

_POINTS = 60


@dataclass(frozen=True, eq=False)
class ResponseCurve:
    """One predictor varies, and the others stay at their medians over the presences."""

    values: Floats
    suitability: Floats
    low: Floats
    """With `high`, its 95 % interval, if the method suits the true curve."""
    high: Floats


class Transects:
    """The predictor values along which the curves are drawn."""

    def __init__(self, sample: Sample) -> None:
        self._steps = np.linspace(sample.values.min(axis=0), sample.values.max(axis=0), _POINTS).T
        count = len(self._steps)
        usual = np.median(sample.values[sample.present], axis=0)
        for column in sample.classes:
            self._steps[column] = np.sort(np.resize(np.unique(sample.values[:, column]), _POINTS))
            codes, counts = np.unique(sample.values[sample.present, column], return_counts=True)
            usual[column] = codes[counts.argmax()]
        values = np.tile(usual, (count, _POINTS, 1))
        values[np.arange(count), :, np.arange(count)] = self._steps
        self._values = values.reshape(-1, count)

    def trace(self, model: LogOdds) -> Floats:
        """Log-odds, as predictors × points."""
        return model(self._values).reshape(self._steps.shape)

    def curves(self, model: LogOdds, traces: list[Floats], test_share: float) -> list[ResponseCurve]:
        """The splits share most of their records, so their spread is scaled as in the delete-d jackknife."""
        error = spread(traces) * np.sqrt((1 - test_share) / test_share)
        fitted, reach = self.trace(model), stdtrit(max(len(traces) - 1, 1), 0.975) * error
        return [
            ResponseCurve(*parts)
            for parts in zip(self._steps, *expit([fitted, fitted - reach, fitted + reach]))
        ]
