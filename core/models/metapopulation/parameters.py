"""The bird, the climate and a run of the metapopulation model. The defaults are the woodpecker preset.

The paper's parameter table was not available, so most are illustrative. Reference values are named by their
corner: best or worst climatic quality, and an empty or a full patch.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...ensembles.map_interval import declare_map_interval
from ...errors import InputError
from ...parameters import Choice, Declared, Flag, Number, declare, illustrative, published

PAPER = published("Schippers et al. 2011")
TRACK_WIDTH = 10.0
SPIN_UP = 50
JOIN_GAP = Number(
    "join_gap",
    "Gap that does not part a patch",
    f"Polygons closer than this are one patch. Empty: {TRACK_WIDTH:g} m, for tracks and streams (illustrative), "
    "or 0 for the output of the patches tool.",
    optional=True,
    unit="m",
    low=0,
    advanced=True,
)


def _chosen(label: str, help: str, default: float, unit: str, **details: Any) -> Any:
    return declare(
        Number,
        label,
        help,
        default,
        unit=unit,
        **{"advanced": True, "low": 0, "source": illustrative(), **details},
    )


def _leaving(age: str, corner: str, symbol: str, default: float) -> Any:
    return _chosen(f"{age} emigration, {corner}", f"{symbol} of Eq. A6.", default, "0–1", high=1)


@dataclass(frozen=True)
class PatchBird(Declared):
    territory_area: float = _chosen(
        "Area that a pair needs",
        "Smaller patches serve only as stepping stones.",
        10.0,
        "ha",
        above_low=True,
        advanced=False,
    )
    climate_tolerance: float = _chosen(
        "Climate tolerance",
        "Distance from the optimum at which quality is a half.",
        800.0,
        "km",
        above_low=True,
    )
    recruits_best_empty: float = _chosen(
        "Recruits, best climate and empty patch",
        "R(1,0) of Eq. A4: young that live through their first year.",
        1.6,
        "per pair",
        above_low=True,
        high=100,
    )
    recruits_best_full: float = _chosen(
        "Recruits, best climate and full patch", "R(1,1) of Eq. A4.", 0.5, "per pair", high=100
    )
    recruits_worst_empty: float = _chosen(
        "Recruits, worst climate and empty patch",
        "R(0,0) of Eq. A4. The paper has no reproduction at quality 0.",
        0.0,
        "per pair",
        high=100,
        source=PAPER,
    )
    survival_best: float = _chosen(
        "Adult survival, best climate", "At quality 1.", 0.8, "per year", high=1, source=PAPER
    )
    survival_worst: float = _chosen("Adult survival, worst climate", "At quality 0.", 0.4, "per year", high=1)
    young_leave_worst_empty: float = _leaving("Juvenile", "worst climate and empty patch", "P(0,0)", 0.4)
    young_leave_worst_full: float = _leaving("Juvenile", "worst climate and full patch", "P(0,1)", 1.0)
    young_leave_best_full: float = _leaving("Juvenile", "best climate and full patch", "P(1,1)", 0.6)
    adults_leave_worst_empty: float = _leaving("Adult", "worst climate and empty patch", "P(0,0)", 0.1)
    adults_leave_worst_full: float = _leaving("Adult", "worst climate and full patch", "P(0,1)", 0.5)
    adults_leave_best_full: float = _leaving("Adult", "best climate and full patch", "P(1,1)", 0.1)
    detection_radius: float = _chosen(
        "Detection radius", "A bird that passes this close to a patch turns to it.", 150.0, "m"
    )
    max_distance: float = _chosen(
        "Longest flight", "In one round of dispersal.", 10_000.0, "m", above_low=True, advanced=False
    )
    dispersal_rounds: int = _chosen(
        "Rounds of dispersal",
        "A bird that is still searching after the last one dies.",
        3,
        "per year",
        whole=True,
        low=1,
        high=100,
        source=PAPER,
    )
    die_on_first_miss: bool = declare(
        Flag,
        "Die on the first miss",
        "Otherwise a bird that finds no patch tries again in the next round.",
        False,
        advanced=True,
    )
    immigration: float = declare(
        Number,
        "Immigration",
        "Young birds from beyond the map. They arrive at patches in proportion to capacity.",
        0.0,
        unit="birds a year",
        low=0,
        high=1e6,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for age in ("young", "adults"):
            full, *others = (
                getattr(self, f"{age}_leave_{corner}")
                for corner in ("worst_full", "worst_empty", "best_full")
            )
            if not full and any(others):
                raise InputError(
                    f"Eq. A6 divides by {age}_leave_worst_full, so it can be 0 only if the other two are."
                )


@dataclass(frozen=True)
class MovingClimate(Declared):
    warming: float = _chosen(
        "Warming",
        "The paper compares 0.01, 0.02 and 0.04.",
        0.02,
        "°C a year",
        low=-1,
        high=1,
        source=PAPER,
        advanced=False,
        decimals=4,
    )
    gradient: float = _chosen(
        "Temperature gradient",
        "Cooling towards the pole.",
        0.42,
        "°C per 100 km",
        above_low=True,
        source=PAPER,
    )
    temperature_sd: float = _chosen(
        "Yearly noise in temperature", "Standard deviation.", 0.59, "°C", source=PAPER
    )
    lapse_rate: float = _chosen(
        "Lapse rate",
        "With a DEM, high patches are as cool as ones nearer the pole.",
        6.5,
        "°C per km",
        source=illustrative("that of the standard atmosphere"),
        parent="dem",
    )
    optimum_latitude: float | None = declare(
        Number,
        "Latitude of the optimum at the start",
        "At sea level; negative in the south. Empty: the climate of the patches' centre.",
        optional=True,
        unit="°",
        low=-90,
        high=90,
        advanced=True,
    )
    optimum_position: float | None = declare(
        Number,
        "Place of the optimum at the start",
        "Instead of a latitude: its distance from the equator, at sea level. Comparisons set it to the "
        "baseline's.",
        optional=True,
        unit="km",
        advanced=True,
    )
    optimum_offset: float = declare(
        Number,
        "Offset of the optimum at the start",
        "Towards the pole from there. A negative value leaves room ahead of the birds.",
        0.0,
        unit="km",
        advanced=True,
    )


@dataclass(frozen=True)
class MetapopulationSettings(Declared):
    years: int = declare(
        Number, "Years to simulate", "Of warming, after the spin-up.", 100, whole=True, low=0, high=5000
    )
    shapes: str = declare(
        Choice,
        "Shape of the patches",
        "discs of the same area, as in the paper, or their true outlines, which is our extension.",
        "discs",
        options=("discs", "outlines"),
    )
    spin_up: int | None = declare(
        Number,
        "Spin-up",
        f"Unrecorded years without warming. Empty: {SPIN_UP} (illustrative), or none if a field gives "
        "the starting birds.",
        optional=True,
        unit="years",
        whole=True,
        low=0,
        high=5000,
        advanced=True,
    )
    map_interval: int = declare_map_interval(10)
    first_year: int = declare(
        Number,
        "First year",
        "The calendar year of the start, for releases and counts.",
        0,
        whole=True,
        low=0,
        high=4000,
        advanced=True,
    )
