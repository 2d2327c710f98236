"""Our extension: extinction risk at any temperature, from simulations on a grid of (mean, s.d.)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....landscape.grid import Floats, Mask
from ..parameters import DAYS, BreedingDates
from ..thermal import ThermalResponse

WIDEST_SD = next(item.high for item in BreedingDates.parameters() if item.name == "sd_date")  # type: ignore[attr-defined]
_HALF_YEAR = DAYS // 2


def dates_at(temperature: Floats, response: ThermalResponse) -> tuple[Floats, Floats, Mask]:
    """The mean, the s.d., and where either was held at a bound.

    The mean counts from 1 January, and may run on into the year before or after. It stays within half a year
    of the date in the middle of the fitted temperatures.
    """
    middle = (response.coldest + response.warmest) / 2
    usual = (response.origin_day + response.mean_intercept + response.mean_slope * middle) % DAYS
    shift = response.mean_slope * (temperature - middle)
    sd = response.sd_intercept + response.sd_slope * temperature
    held = (np.abs(shift) > _HALF_YEAR) | (sd < 0) | (sd > WIDEST_SD)
    return usual + np.clip(shift, -_HALF_YEAR, _HALF_YEAR), np.clip(sd, 0, WIDEST_SD), held


@dataclass(frozen=True, eq=False)
class DateGrid:
    means: Floats
    sds: Floats

    @classmethod
    def spanning(cls, mean: Floats, sd: Floats, mean_steps: int, sd_steps: int) -> DateGrid:
        """An axis on which nothing varies has one step."""
        return cls(
            np.unique(np.linspace(mean.min(), mean.max(), mean_steps)),
            np.unique(np.linspace(sd.min(), sd.max(), sd_steps)),
        )

    @property
    def nodes(self) -> Floats:
        """Rows of (mean, s.d.)."""
        return np.array([(mean, sd) for mean in self.means for sd in self.sds])

    def weights(self, mean: Floats, sd: Floats) -> Floats:
        """Points × nodes, for bilinear interpolation.

        >>> DateGrid(np.array([0, 10]), np.array([0, 4])).weights(np.array([5]), np.array([1])).tolist()
        [[0.375, 0.125, 0.375, 0.125]]
        """
        return (_shares(mean, self.means)[:, :, None] * _shares(sd, self.sds)[:, None]).reshape(len(mean), -1)


def _shares(values: Floats, steps: Floats) -> Floats:
    return np.column_stack([np.interp(values, steps, one) for one in np.eye(len(steps))])


def sampling_covariance(extinct: np.ndarray) -> Floats:
    """Of the risks at points × trajectories. Two more of each outcome keep a risk of 0 from seeming certain."""
    count = extinct.shape[1]
    risk, adjusted = extinct.mean(axis=1), (extinct.sum(axis=1) + 2) / (count + 4)
    covariance = extinct.astype(float) @ extinct.T / count - np.outer(risk, risk)
    np.fill_diagonal(covariance, adjusted * (1 - adjusted))
    return covariance / count


def standard_errors(weights: Floats, covariance: Floats) -> Floats:
    """Of weighted sums of the risks."""
    return np.sqrt(np.maximum((weights @ covariance * weights).sum(axis=-1), 0))
