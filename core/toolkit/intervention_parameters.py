"""Releases, removals and barriers, as models and studies declare them."""

from ..parameters import Field, Number, VectorInput

PLANS = "plans"
"""Among a run's values, a scenario's further features for these inputs, each with the input's name."""


def _number(
    name: str, label: str, help: str, unit: str, parent: str, high: float, whole: bool = False
) -> Number:
    return Number(
        name,
        label,
        help,
        optional=True,
        unit=unit,
        low=0,
        high=high,
        whole=whole,
        advanced=True,
        parent=parent,
    )


def _field(name: str, holds: str, usual: str, parent: str) -> Field:
    return Field(
        name,
        f"Field with {holds}",
        f"It overrides the constant. With neither, the field {usual} is used.",
        optional=True,
        advanced=True,
        parent=parent,
    )


RELEASES = (
    VectorInput(
        "releases",
        "Releases",
        "Points at which adults are set free, just before the yearly census.",
        optional=True,
        advanced=True,
        geometry="point",
    ),
    _number(
        "release_number",
        "Number released at each point",
        "Hens in the range model; birds of both sexes on patches.",
        "animals",
        "releases",
        10**7,
        True,
    ),
    _field("release_number_field", "the number released", "number", "releases"),
    _number(
        "release_year",
        "Year of release",
        "Empty: the field year, or else the first year of the run.",
        "",
        "releases",
        9000,
        True,
    ),
    _field("release_year_field", "the year of release", "year", "releases"),
)
REMOVALS = (
    VectorInput(
        "removals",
        "Removals",
        "Polygons from which adults are taken each year, after the first. Fields first_year and "
        "last_year, or year, limit the years.",
        optional=True,
        advanced=True,
    ),
    _number(
        "removal_rate",
        "Share removed",
        "Of the adults inside. With a quota, up to that.",
        "0–1",
        "removals",
        1,
    ),
    _field("removal_rate_field", "the share removed", "rate", "removals"),
    _number(
        "removal_quota",
        "Quota",
        "For all the polygons of the same years together. A field gives each its own.",
        "animals a year",
        "removals",
        10**8,
        True,
    ),
    _field("removal_quota_field", "each polygon's quota", "quota", "removals"),
)
BARRIERS = (
    VectorInput(
        "barriers",
        "Barriers",
        "Lines, such as roads. A disperser that does not cross has found nothing in that round. They "
        "cut flights between patches, not a patch itself.",
        optional=True,
        advanced=True,
        geometry="line",
    ),
    _number(
        "crossing_chance",
        "Chance of crossing a barrier",
        "For each line that a flight meets.",
        "0–1",
        "barriers",
        1,
    ),
    _field("crossing_field", "the chance of crossing", "crossing", "barriers"),
)
INTERVENTIONS = {group[0].name: group for group in (RELEASES, REMOVALS, BARRIERS)}
GEOMETRY_OF = {"releases": "point", "removals": "polygon", "barriers": "line"}
