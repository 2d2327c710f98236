"""Extinction risk along the temperatures of a map, and how sure it is."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ....landscape.grid import Floats, Mask
from .risk_surface import sampling_covariance, standard_errors


@dataclass(frozen=True, eq=False)
class RiskCurve:
    temperatures: Floats
    """In even steps."""
    weights: Floats
    """Temperatures × nodes."""
    extinct: np.ndarray
    """Nodes × trajectories. The nodes share a seed."""

    def at(self, temperatures: Floats, trajectories: slice = slice(None)) -> Floats:
        risk = np.clip(self.weights @ self.extinct[:, trajectories].mean(axis=1), 0, 1)
        return np.interp(temperatures, self.temperatures, risk)

    def mean_weights(self, temperatures: Floats, areas: Floats) -> Floats:
        """Each node's part in the mean risk of some cells."""
        steps = len(self.temperatures)
        below, beyond = np.divmod(np.interp(temperatures, self.temperatures, np.arange(steps)), 1)
        sums = np.bincount(below.astype(np.intp), areas * (1 - beyond), steps + 1)
        sums[1:] += np.bincount(below.astype(np.intp), areas * beyond, steps)
        return sums[:-1] @ self.weights / sums.sum()

    def error(self, weights: Floats) -> Floats:
        return standard_errors(weights, sampling_covariance(self.extinct))

    def changes_clearly(self, temperatures: Floats, warming: float) -> Mask:
        """A map has no more ways to mislead than it has nodes, so they share the 5 %."""
        warmed = [np.interp(self.temperatures + warming, self.temperatures, each) for each in self.weights.T]
        errors = np.interp(temperatures, self.temperatures, self.error(np.transpose(warmed) - self.weights))
        change = self.at(temperatures + warming) - self.at(temperatures)
        return np.abs(change) > ndtri(1 - 0.025 / len(self.extinct)) * errors
