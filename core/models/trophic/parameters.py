"""The community, the climate and a run of the trophic model. The defaults are the published preset."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...ensembles.map_interval import declare_map_interval
from ...parameters import Declared, Flag, Number, declare, illustrative, published

PAPER = published("Zurell et al. 2009")
PUBLISHED_CELL_SIZE = 1000.0


def _from_paper(label: str, help: str, default: float, unit: str, **details: Any) -> Any:
    return declare(Number, label, help, default, unit=unit, source=PAPER, **{"advanced": True, **details})


@dataclass(frozen=True)
class Community(Declared):
    """Numbers of animals are per km², whatever the cell size."""

    niche_width: float = _from_paper(
        "Niche width of the host plant",
        "Of its Gaussian response to temperature and to moisture. The paper compares 1.5 and 2.5.",
        2.5,
        "°C and moisture units",
        low=0,
        above_low=True,
        advanced=False,
    )
    butterfly_alpha: float = _from_paper(
        "Butterfly dispersal α",
        "0.5 reaches 5 km and 4 reaches 1 km. 0 spreads dispersers over the whole map.",
        0.5,
        "per km^β",
        low=0,
        advanced=False,
    )
    max_growth_rate: float = _from_paper(
        "Highest growth rate of the butterfly",
        "At its best temperature. The paper compares 35 and 70.",
        35.0,
        "per year",
        low=0,
        high=1e6,
        advanced=False,
    )
    discovery_area: float = _from_paper(
        "Area of discovery",
        "Searched by one parasitoid. 0 leaves parasitoids out.",
        0.01,
        "km²",
        low=0,
        advanced=False,
        decimals=5,
    )
    host_temperature: float = _from_paper(
        "Best temperature for the host plant", "The centre of its niche.", 15.5, "°C"
    )
    host_moisture: float = _from_paper(
        "Best moisture for the host plant", "The centre of its niche.", 5.5, "wetness index × rain / 500 mm"
    )
    competitor_temperature: float = _from_paper(
        "Best temperature for the competitor", "The centre of its niche.", 12.0, "°C"
    )
    competitor_moisture: float = _from_paper(
        "Best moisture for the competitor", "The centre of its niche.", 7.0, "wetness index × rain / 500 mm"
    )
    competitor_width: float = _from_paper(
        "Niche width of the competitor", "0 leaves the competitor out.", 1.0, "°C and moisture units", low=0
    )
    cover_sd: float = _from_paper(
        "Noise in plant cover",
        "Standard deviation, for each cell and year.",
        0.008,
        "0–1",
        low=0,
        high=1,
        decimals=4,
    )
    max_capacity: float = _from_paper(
        "Highest carrying capacity",
        "Under full plant cover.",
        5000.0,
        "butterflies per km²",
        low=0,
        high=1e12,
    )
    leaving_share: float = _from_paper(
        "Share that disperses", "Of butterflies and of parasitoids.", 0.75, "0–1", low=0, high=1
    )
    parasitoid_alpha: float = _from_paper("Parasitoid dispersal α", "2 reaches 2 km.", 2.0, "per km^β", low=0)
    dispersal_beta: float = _from_paper(
        "Dispersal shape β", "The kernel is exp(−α d^β), for both species.", 1.5, "exponent", low=0.1, high=10
    )
    butterfly_temperature: float = _from_paper(
        "Best temperature for the butterfly", "Where its growth rate peaks.", 16.5, "°C"
    )
    growth_scale: float = _from_paper(
        "Width of the growth curve", "The scale of the Gumbel curve.", 1.4, "°C", low=0, above_low=True
    )
    critical_population: float = _from_paper(
        "Critical population", "Fewer butterflies do not breed.", 50.0, "per km²", low=0
    )
    parasitoids_per_host: float = _from_paper(
        "Parasitoids from one host", "Adult females.", 1.0, "per butterfly", low=0, high=1e6
    )
    density_dependence: bool = declare(
        Flag,
        "Density dependence",
        "Without it, the animals follow Nicholson and Bailey's model.",
        True,
        advanced=True,
    )
    demographic_noise: bool = declare(
        Flag,
        "Demographic noise",
        "Draws each generation from a Poisson distribution, as the author's thesis does.",
        True,
        advanced=True,
    )
    initial_parasitoid_share: float = declare(
        Number,
        "Cells that start with parasitoids",
        "Butterflies start at capacity everywhere. Many such cells cause one outbreak across the whole map.",
        0.001,
        decimals=5,
        unit="0–1",
        low=0,
        high=1,
        source=illustrative(),
        advanced=True,
    )
    initial_parasitoids: float = declare(
        Number,
        "Starting parasitoids",
        "In those cells.",
        10.0,
        unit="per km²",
        low=0,
        high=1e12,
        source=illustrative(),
        advanced=True,
    )


@dataclass(frozen=True)
class ClimateTrend(Declared):
    """A steady period, then a linear change, then steady again, with yearly noise throughout."""

    temperature_change: float = _from_paper(
        "Warming", "In all, over the period of change.", 3.0, "°C", advanced=False
    )
    precipitation_change: float = _from_paper(
        "Change in precipitation", "In all, over the period of change.", -50.0, "mm", advanced=False
    )
    steady_years: int = _from_paper(
        "Years before the change",
        "The community settles in these.",
        100,
        "years",
        whole=True,
        low=0,
        high=100_000,
    )
    change_years: int = _from_paper(
        "Period of change",
        "The climate is steady again after it.",
        50,
        "years",
        whole=True,
        low=1,
        high=100_000,
    )
    precipitation: float = _from_paper("Precipitation", "Before the change.", 640.0, "mm a year", low=0)
    temperature_sd: float = _from_paper(
        "Yearly noise in temperature", "Standard deviation.", 0.5, "°C", low=0
    )
    precipitation_sd: float = _from_paper(
        "Yearly noise in precipitation", "Standard deviation.", 30.0, "mm", low=0
    )


@dataclass(frozen=True)
class TrophicSettings(Declared):
    years: int | None = declare(
        Number,
        "Years to simulate",
        "Empty: to the end of the change, or of the climate table.",
        optional=True,
        whole=True,
        low=0,
        high=5000,
    )
    spin_up: int = declare(
        Number,
        "Spin-up",
        "Unrecorded years in the first year's climate. Use it with a climate table.",
        0,
        unit="years",
        whole=True,
        low=0,
        high=5000,
        advanced=True,
    )
    map_interval: int = declare_map_interval(10)
