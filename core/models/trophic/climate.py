"""Process 1: each year's weather, for the whole map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ...landscape.grid import Floats
from .parameters import ClimateTrend


@dataclass(frozen=True, eq=False)
class Climate:
    """Mean summer temperature at sea level (°C) and precipitation (mm) in some years, in order."""

    years: np.ndarray
    temperature: Floats
    precipitation: Floats
    temperature_sd: float = 0.0
    precipitation_sd: float = 0.0

    @classmethod
    def from_trend(cls, trend: ClimateTrend, temperature: float) -> Climate:
        changed = np.array([0.0, 0.0, 1.0])
        return cls(
            np.cumsum([0, trend.steady_years, trend.change_years]),
            temperature + changed * trend.temperature_change,
            trend.precipitation + changed * trend.precipitation_change,
            trend.temperature_sd,
            trend.precipitation_sd,
        )

    def weather(self, years: np.ndarray, rng: Generator) -> tuple[Floats, Floats]:
        """Linear between the known years and constant beyond them, plus noise."""
        noise = rng.standard_normal((len(years), 2))
        temperature = np.interp(years, self.years, self.temperature) + self.temperature_sd * noise[:, 0]
        precipitation = np.interp(years, self.years, self.precipitation) + self.precipitation_sd * noise[:, 1]
        return temperature, np.maximum(precipitation, 0)
