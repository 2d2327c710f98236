"""What describes a guild of birds, and a run of the foraging model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...errors import InputError
from ...parameters import ByClass, Choice, Declared, Flag, Number, declare, illustrative, published

BIRD4POP = published("bird4pop, Gardner et al. 2024")
MAX_FORAGING_SCORE = 5.0
STEADY_WINDOW = 10
STEADY_TOLERANCE = 0.002
"""The most that the expected pairs change in a window: 2 % in a century."""


@dataclass(frozen=True)
class HabitatScore:
    """What one class offers a guild: nesting (0–1), foraging (0–5), and the (α, β) of their uncertainty."""

    nesting: float
    foraging: float
    nesting_beta: tuple[float, float] | None = None
    foraging_beta: tuple[float, float] | None = None
    nests_per_km: float | None = None
    """For edges, in place of the nesting score: it holds whatever their width."""

    def __post_init__(self) -> None:
        if not (self.nesting >= 0 and self.foraging >= 0 and (self.nests_per_km or 0) >= 0):
            raise InputError(f"Habitat scores must be 0 or more, not {self.nesting} and {self.foraging}.")


@dataclass(frozen=True)
class Guild(Declared):
    """A guild or species, with its scores by land-cover code."""

    name: str
    habitats: Mapping[int, HabitatScore] = field(repr=False)
    foraging_range: float = declare(
        Number,
        "Foraging range",
        "Distance over which the use of forage falls to 1/e.",
        250.0,
        unit="m",
        low=0,
        above_low=True,
        source=BIRD4POP,
    )
    dispersal_range: float = declare(
        Number,
        "Dispersal range",
        "Distance over which the chance to settle falls to 1/e.",
        2000.0,
        unit="m",
        low=0,
        above_low=True,
        source=illustrative(),
    )
    max_nest_density: float = declare(
        Number,
        "Highest nest density",
        "Nest sites where the nesting score is 1.",
        5.0,
        unit="nests/ha",
        low=0,
        high=10_000,
        source=BIRD4POP,
    )
    chicks_per_year: float = declare(
        Number,
        "Chicks with ample forage",
        "Mean fledglings of a pair that forage does not limit.",
        6.0,
        unit="per pair and year",
        low=0,
        high=1000,
        source=illustrative(),
    )
    adult_survival: float = declare(
        Number,
        "Adult survival",
        "Chance that an adult lives to the next season.",
        0.5,
        unit="per year",
        low=0,
        high=1,
        source=illustrative(),
    )
    juvenile_survival: float = declare(
        Number,
        "Juvenile survival",
        "Chance that a fledgling lives to the next season.",
        0.25,
        unit="per year",
        low=0,
        high=1,
        source=illustrative(),
    )
    growth_a: float = declare(
        Number,
        "Growth parameter a",
        "Forage at which a pair raises half of its chicks.",
        0.2,
        unit="forage score",
        low=0,
        above_low=True,
        source=BIRD4POP,
    )
    growth_b: float = declare(
        Number,
        "Growth parameter b",
        "Standard deviation of the lognormal that turns forage into chicks.",
        0.4,
        unit="forage score",
        low=0,
        above_low=True,
        source=BIRD4POP,
    )


@dataclass(frozen=True)
class ForagingSettings(Declared):
    boundary: str = declare(
        Choice,
        "Map boundary",
        "closed keeps birds on the map and averages forage over valid cells. wrap joins opposite sides, "
        "as the original does.",
        "closed",
        options=("closed", "wrap"),
        advanced=True,
    )
    years: int | None = declare(
        Number,
        "Years to simulate",
        f"Empty: until there is no trend. The pairs to be expected without chance then change by under "
        f"{100 * STEADY_TOLERANCE:g} % in {STEADY_WINDOW} years.",
        optional=True,
        whole=True,
        low=0,
        high=100_000,
        advanced=True,
    )
    max_years: int = declare(
        Number,
        "Longest wait for a steady state",
        "A run that is not steady by then stops, with a warning.",
        200,
        unit="years",
        whole=True,
        low=2 * STEADY_WINDOW,
        high=100_000,
        advanced=True,
    )
    draw_scores: bool = declare(
        Flag,
        "Draw habitat scores",
        "Each replicate draws its scores from their beta distributions.",
        False,
        advanced=True,
    )
    min_elevation: float | None = declare(
        Number,
        "Lowest nesting elevation",
        "Below it birds forage but do not nest. Needs a DEM.",
        optional=True,
        unit="m",
        advanced=True,
    )
    max_elevation: float | None = declare(
        Number,
        "Highest nesting elevation",
        "Above it birds forage but do not nest. Needs a DEM.",
        optional=True,
        unit="m",
        advanced=True,
    )
    smoothing: float = declare(
        Number,
        "Smoothing of the density map",
        "Standard deviation of the bell that turns nests into pairs per km².",
        150.0,
        unit="m",
        low=0,
        above_low=True,
        advanced=True,
    )
    exact_dispersal: bool = declare(
        Flag,
        "Disperse cell by cell",
        "Evaluates long dispersal kernels on every cell instead of a coarser mesh. Much slower, for "
        "checking.",
        False,
        advanced=True,
    )
    settlement: str = declare(
        Choice,
        "Birds choose where to settle by",
        "sites: all nest sites attract alike, as in bird4pop. food: also by the chicks that a site "
        "can raise, which is our extension. Use it where nests without food would trap the birds.",
        "sites",
        options=("sites", "food"),
        advanced=True,
    )
    method: str = declare(
        Choice,
        "Method",
        "simulated: replicates with chance, as published. expected: the same model without chance, "
        "which is quick and exact for small changes, but runs high for sparse birds.",
        "simulated",
        options=("simulated", "expected"),
        advanced=True,
    )


SCORES = ByClass(
    "scores",
    "Changed habitat scores",
    "By code or habitat, for all guilds: nesting_3=0.2, foraging_arable=1, nests_per_km_hedge=4. A study can vary each "
    "under such a name.",
    optional=True,
    advanced=True,
    kinds=(
        Number("nesting", "Nesting score", "", unit="0–1", low=0, high=1),
        Number("foraging", "Foraging score", "", low=0, high=MAX_FORAGING_SCORE),
        Number("nests_per_km", "Nests per km", "", low=0, high=10_000),
    ),
)
