"""Our extension: from June temperature to breeding dates. Only the standard library is imported."""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass
from statistics import fmean

from ...errors import InputError
from ...parameters import Declared, Number, declare, illustrative, inferred

POOLED = "all sites"
ONE_INTERCEPT = "all sites, one intercept"
COLDEST, HOTTEST = -60, 70
"""°C. Values beyond these are in another unit."""


@dataclass(frozen=True)
class ThermalResponse:
    """The mean and s.d. of the breeding date, in days, as straight lines in temperature."""

    mean_slope: float
    mean_intercept: float
    sd_slope: float
    sd_intercept: float
    coldest: float
    warmest: float
    """The two ends of the temperatures that the lines were fitted on."""
    origin_day: float = 0
    """The day of the year from which the mean counts: 0 for 1 January, 181 for 1 July."""

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, astuple(self))) or self.coldest > self.warmest:
            raise InputError("Thermal trends need finite numbers, and the coldest temperature first.")


# Table S2, for the sites CHA, ERM, PIM, ZDE and ZFD. The range of temperatures is that of Table S1.
LIZARD_RESPONSE = ThermalResponse(
    mean_slope=fmean((-4.1819, -3.1625, -2.6606, -2.5298, -3.0402)),
    mean_intercept=fmean((89.9360, 78.0063, 68.5612, 67.0489, 76.2257)),
    sd_slope=fmean((-0.3657, -0.1479, -0.6129, -0.6190, -0.5861)),
    sd_intercept=fmean((9.5367, 6.1190, 13.8373, 13.5082, 13.2063)),
    coldest=10.2,
    warmest=14.7,
    origin_day=181,
)


@dataclass(frozen=True)
class Station(Declared):
    """Turns heights into June temperatures."""

    station_temperature: float = declare(
        Number,
        "June temperature at the station",
        "The mean of the daily maxima.",
        13.4,
        unit="°C",
        low=COLDEST,
        high=HOTTEST,
        source=inferred("the mean of the common lizard study's 13 Junes, 1989–2001, Table S1"),
        parent="dem",
    )
    station_elevation: float = declare(
        Number,
        "Elevation of the station",
        "Where that temperature holds.",
        1427.0,
        unit="m",
        low=-500,
        high=9000,
        source=inferred("the mean altitude of the common lizard study's five sites, Figure S1"),
        parent="dem",
    )
    lapse_rate: float = declare(
        Number,
        "Lapse rate",
        "Cooling with height.",
        6.5,
        unit="°C per km",
        low=0,
        high=15,
        source=illustrative("that of the standard atmosphere"),
        advanced=True,
        parent="dem",
    )


@dataclass(frozen=True)
class RiskMapSettings(Declared):
    warming: float = declare(
        Number,
        "Warming",
        "Added to every cell, for all the simulated years.",
        2.0,
        unit="°C",
        low=-20,
        high=20,
        source=illustrative(),
    )
    mean_steps: int = declare(
        Number,
        "Simulated mean dates",
        "Evenly spaced over those on the map.",
        6,
        unit="count",
        whole=True,
        low=2,
        high=50,
        advanced=True,
    )
    sd_steps: int = declare(
        Number,
        "Simulated spreads of dates",
        "Evenly spaced over those on the map.",
        3,
        unit="count",
        whole=True,
        low=2,
        high=50,
        advanced=True,
    )
    check_points: int = declare(
        Number,
        "Check points",
        "Fresh simulations that measure the error of the interpolation.",
        4,
        unit="count",
        whole=True,
        low=1,
        high=100,
        advanced=True,
    )


MAP_ENVIRONMENT = "cyclic"
MAP_TRAJECTORIES = 1500
