"""The design of a virtual survey."""

from __future__ import annotations

from dataclasses import dataclass

from ...parameters import Choice, Declared, Number, declare, published

_ZURELL = published("Zurell et al. 2009")


@dataclass(frozen=True)
class SurveyDesign(Declared):
    sites: int = declare(
        Number,
        "Sites",
        "Cells to visit. No two touch, even at a corner.",
        1000,
        unit="cells",
        whole=True,
        low=1,
        high=1_000_000,
        source=_ZURELL,
    )
    strata_count: int = declare(
        Number,
        "Number of strata",
        "Each gets the same number of sites. A raster with no more values than this has a stratum for each.",
        5,
        whole=True,
        low=1,
        high=1000,
        source=_ZURELL,
        parent="strata",
    )
    strata_breaks: str = declare(
        Choice,
        "Breaks between strata",
        "area: strata of equal area. width: equal ranges of values, which gives rare conditions more sites.",
        "area",
        options=("area", "width"),
        advanced=True,
        parent="strata",
    )
    detection_probability: float = declare(
        Number,
        "Detection probability",
        "The chance of seeing each animal on one visit. At 1, none is missed.",
        1.0,
        unit="0–1",
        low=0,
        high=1,
    )
    visits: int = declare(
        Number,
        "Visits",
        "To each site. The highest count is kept.",
        1,
        unit="per site",
        whole=True,
        low=1,
        high=1000,
    )
