"""What describes a species, and a run of the range model. The defaults are the black grouse preset."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ...ensembles.map_interval import declare_map_interval
from ...errors import InputError
from ...parameters import Choice, Declared, Number, declare, illustrative, inferred, published

PAPER = published("Zurell et al. 2012")
TUTORIAL = published("Zurell's black grouse tutorial for RangeShiftR")
MATRIX = inferred("from the transition matrix of Zurell's black grouse tutorial for RangeShiftR")
INITIAL_POPULATION = 8000
YEARS_ON_ONE_MAP = 50
SPIN_UP = 25
PAPER_CELL = 1000.0
GROUSE_PREVALENCE = 0.184
"""Black grouse were in 49 of 266 squares of the Swiss survey of 2014."""
SUITABILITY_THRESHOLD = Number(
    "threshold",
    "Suitability threshold",
    "Habitat lies above it. Use your species' prevalence; in an ensemble, one for each model. Empty: the one "
    f"that a map from the suitability tool carries, or else the black grouse's {GROUSE_PREVALENCE}, with a "
    "warning.",
    optional=True,
    unit="0–1, or on the maps' scale",
    low=0,
    high=1000,
    many=True,
)


@dataclass(frozen=True)
class RangeSpecies(Declared):
    survival: float = declare(
        Number,
        "Survival",
        "Chance that a hen lives to the next spring. It holds for the young too, unless juvenile_survival is set.",
        0.5,
        unit="per year",
        low=0,
        high=1,
        source=MATRIX,
    )
    max_density: float = declare(
        Number,
        "Highest density",
        "The carrying capacity where suitability is 1.",
        10.0,
        unit="hens per km²",
        low=0,
        above_low=True,
        source=TUTORIAL,
    )
    leading_young: float = declare(
        Number,
        "Breeding success",
        "Chance that a hen leads young.",
        0.6,
        unit="per year",
        low=0,
        high=1,
        source=MATRIX,
        advanced=True,
    )
    leading_young_sd: float = declare(
        Number,
        "Yearly noise in breeding success",
        "Standard deviation between years, over the whole map.",
        0.0,
        unit="per year",
        low=0,
        high=0.5,
        advanced=True,
    )
    brood_size: float = declare(
        Number,
        "Mean brood size",
        "Of both sexes. Without a brood table, sizes are zero-truncated Poisson, which is illustrative.",
        3.292,
        unit="fledglings",
        low=1,
        high=100,
        source=MATRIX,
        advanced=True,
    )
    female_share: float = declare(
        Number,
        "Share of female fledglings",
        "Males are not followed.",
        0.5,
        unit="0–1",
        low=0,
        high=1,
        source=illustrative("an even sex ratio"),
        advanced=True,
    )
    dispersal_probability: float = declare(
        Number,
        "Dispersal probability",
        "Chance that a first-year hen leaves her natal cell.",
        0.81,
        unit="0–1",
        low=0,
        high=1,
        source=TUTORIAL,
        advanced=True,
    )
    mean_distance: float = declare(
        Number,
        "Mean dispersal distance",
        "Of one attempt. It must lie in the lower half between the limits.",
        8000.0,
        unit="m",
        low=0,
        above_low=True,
        source=TUTORIAL,
        advanced=True,
    )
    min_distance: float = declare(
        Number,
        "Shortest dispersal distance",
        "The lower limit of the negative exponential.",
        1000.0,
        unit="m",
        low=0,
        source=illustrative(),
        advanced=True,
    )
    max_distance: float = declare(
        Number,
        "Longest dispersal distance",
        "The upper limit of the negative exponential.",
        30_000.0,
        unit="m",
        low=0,
        above_low=True,
        source=illustrative(),
        advanced=True,
    )
    barrier: float = declare(
        Number,
        "Widest gap that birds cross",
        "Longer stretches of unsuitable land are sidestepped.",
        10_000.0,
        unit="m",
        low=0,
        source=PAPER,
        advanced=True,
    )
    broods: Mapping[int, float] | None = None
    """How often each brood size occurs. It replaces `brood_size`."""
    juvenile_survival: float | None = declare(
        Number,
        "First-year survival",
        "From fledging to the next spring. Empty: that of adults, as in the paper.",
        optional=True,
        unit="per year",
        low=0,
        high=1,
        advanced=True,
    )
    first_breeding_age: int = declare(
        Number,
        "Age at first breeding",
        "Younger hens hold no place and are not counted. They disperse in the year before they breed.",
        1,
        unit="years",
        whole=True,
        low=1,
        high=20,
        advanced=True,
    )
    dispersal_mortality: float = declare(
        Number,
        "Death in dispersal",
        "Chance that a disperser dies on her way, on top of the yearly survival.",
        0.0,
        unit="0–1",
        low=0,
        high=1,
        advanced=True,
    )

    @property
    def first_year_survival(self) -> float:
        return self.survival if self.juvenile_survival is None else self.juvenile_survival

    def __post_init__(self) -> None:
        super().__post_init__()
        low, mean, high = self.min_distance, self.mean_distance, self.max_distance
        if not low <= mean <= (low + high) / 2:
            raise InputError(
                f"A negative exponential from {low:g} m (min_distance) to {high:g} m (max_distance) cannot "
                f"have a mean of {mean:g} m. The mean must lie in the lower half of that span."
            )
        widest = (self.leading_young * (1 - self.leading_young)) ** 0.5
        if self.leading_young_sd and self.leading_young_sd >= widest:
            raise InputError(
                f"With that breeding success, its noise (leading_young_sd) must be below {widest:.3g}."
            )
        if self.broods is not None and not (
            sum(self.broods.values()) > 0 and min(self.broods.values()) >= 0 and min(self.broods) >= 0
        ):
            raise InputError(
                "Brood sizes and their frequencies must not be negative, and one frequency must be above 0."
            )


@dataclass(frozen=True)
class RangeSettings(Declared):
    years: int | None = declare(
        Number,
        "Years to simulate",
        f"After the spin-up. Empty: up to the last map, or {YEARS_ON_ONE_MAP} on a single one.",
        optional=True,
        whole=True,
        low=0,
        high=5000,
    )
    initial_population: int | None = declare(
        Number,
        "Starting population",
        f"Empty: the numbers in the starting layer, or else {INITIAL_POPULATION:,} ({TUTORIAL}).",
        optional=True,
        unit="hens",
        whole=True,
        low=0,
        high=10**9,
    )
    spin_up: int | None = declare(
        Number,
        "Spin-up",
        f"Years on the first map before the record starts. Empty: {SPIN_UP} ({TUTORIAL}), or none if you give "
        "the starting birds as a layer.",
        optional=True,
        unit="years",
        whole=True,
        low=0,
        high=5000,
        advanced=True,
    )
    map_interval: int = declare_map_interval(5)
    search_distance: float = declare(
        Number,
        "Search distance",
        "A hen without room looks this far around her. On finer cells, hens live in squares of this size.",
        PAPER_CELL,
        unit="m",
        low=0,
        above_low=True,
        source=published("Zurell et al. 2012, whose hens search the neighbouring 1 km cells"),
        advanced=True,
    )
    rounding: str = declare(
        Choice,
        "Rounding of capacity",
        "down, as in the paper, or unbiased, which suits cells of a few hens. Under one hen it is always "
        "unbiased.",
        "down",
        options=("down", "unbiased"),
        advanced=True,
    )
