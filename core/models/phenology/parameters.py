"""Life cycles, breeding dates and resources. The defaults and both life cycles are the published ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...parameters import Choice, Declared, Number, declare, published

PAPER = published("the common lizard study, Appendix S1")
DAYS = 365


@dataclass(frozen=True)
class LifeCycle(Declared):
    """Yearly survival and young of both sexes, for ages 0, 1, 2 … The last age stands for all later ones."""

    survival: Sequence[float]
    fecundity: Sequence[float]
    founder_age: int = declare(
        Number, "Age of the founders", "On the first day.", 1, unit="years", whole=True, low=1, high=200
    )
    crowding: float = declare(
        Number,
        "Density dependence, constant resource",
        "α: daily survival is multiplied by exp(−α n).",
        1e-5,
        unit="per female and day",
        low=0,
        high=1,
        decimals=10,
    )
    cyclic_crowding: float = declare(
        Number,
        "Density dependence, cyclic resource",
        "α_res: daily survival is multiplied by exp(−α_res n / R).",
        2e-7,
        unit="per female and day",
        low=0,
        high=1,
        decimals=10,
    )
    female_share: float = declare(
        Number, "Share of daughters", "Sons are not followed.", 0.5, unit="0–1", low=0, high=1
    )
    ages: str = declare(
        Choice,
        "How age is counted",
        "seasons: a female is a year older on each breeding date, as in a life table. exact: in days from her "
        "birth, as in the study's two life cycles.",
        "seasons",
        options=("seasons", "exact"),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 2 <= len(self.survival) == len(self.fecundity):
            raise InputError(
                "A life cycle needs a survival and a fecundity for age 0 and at least one later age."
            )
        if not (
            all(0 <= chance <= 1 for chance in self.survival)
            and all(0 <= young <= 1e4 for young in self.fecundity)
        ):
            raise InputError("Survival must lie between 0 and 1, and fecundity between 0 and 10,000.")
        if self.fecundity[0]:
            raise InputError("Females do not breed in their year of birth, so fecundity at age 0 must be 0.")


LIFE_CYCLES = {
    "short": LifeCycle((0.2, 0.35, 0.5), (0, 7, 7), 1, 1e-5, 2e-7, ages="exact"),
    # The printed α, 2 × 10⁻⁶, gives no extinctions. This one is fitted to Table 4.
    "long": LifeCycle((0.8, 0.8, 0.8, 0.84, 0.9), (0, 0, 0, 0, 0.8), 4, 3e-5, 5e-7, ages="exact"),
}


def crowding_name(environment: str) -> str:
    return "crowding" if environment == "constant" else "cyclic_crowding"


@dataclass(frozen=True)
class BreedingDates(Declared):
    mean_date: float = declare(
        Number,
        "Mean breeding date",
        "Day 0 is 1 January.",
        200.0,
        unit="day of the year",
        low=0,
        high=DAYS,
        source=PAPER,
    )
    sd_date: float = declare(
        Number,
        "Spread of breeding dates",
        "Standard deviation between females.",
        20.0,
        unit="days",
        low=0,
        high=60,
        source=PAPER,
    )


@dataclass(frozen=True)
class PhenologySettings(Declared):
    environment: str = declare(
        Choice, "Resource", "The same all year, or with one peak.", "constant", options=("constant", "cyclic")
    )
    trajectories: int = declare(
        Number,
        "Trajectories",
        "Populations to simulate, in each replicate.",
        10_000,
        unit="count",
        whole=True,
        low=1,
        high=1_000_000,
        source=PAPER,
    )
    years: int = declare(
        Number,
        "Years to simulate",
        "Extinction is counted within these.",
        50,
        whole=True,
        low=1,
        high=1000,
        source=PAPER,
    )
    founders: int = declare(
        Number,
        "Founders",
        "They do not die before their first breeding date.",
        30,
        unit="females",
        whole=True,
        low=0,
        high=10**6,
        source=PAPER,
        advanced=True,
    )
    resource_peak: float = declare(
        Number,
        "Peak of the cyclic resource",
        "Day 0 is 1 January.",
        240.0,
        unit="day of the year",
        low=0,
        high=DAYS,
        source=PAPER,
        advanced=True,
    )
    resource_width: float = declare(
        Number,
        "Width of the cyclic resource",
        "σ_res: this far from the peak, it has fallen by 1 − 1/e.",
        40.0,
        unit="days",
        low=0,
        above_low=True,
        source=PAPER,
        advanced=True,
    )
    lowest_resource: float = declare(
        Number,
        "Lowest cyclic resource",
        "As a share of the peak.",
        0.01,
        unit="0–1",
        low=0,
        above_low=True,
        high=1,
        source=PAPER,
        advanced=True,
    )
    carrying_capacity: float | None = declare(
        Number,
        "Carrying capacity",
        "On 1 January, when births and deaths balance. It sets the density dependence. Empty: the life cycle's "
        "own, which suits a few dozen females.",
        optional=True,
        unit="females",
        low=0,
        above_low=True,
    )
