"""What a species of the library gives the range model."""

from __future__ import annotations

from ....toolkit.species import Fillings, Species

NEVER_FILLED = ("leading_young", "dispersal_probability", "dispersal_mortality", "barrier")
_LONGEST = 6
"""Times the mean. An exponential kernel leaves 1 flight in 400 beyond it."""


def fillings(species: Species) -> Fillings:
    distance = "natal_dispersal_mean_km"
    return {
        "survival": species.measured("adult_survival"),
        "juvenile_survival": species.first_year_survival(),
        "first_breeding_age": species.measured("first_breeding_age"),
        "brood_size": species.derived(
            "clutch × broods, with losses left to leading_young",
            lambda eggs, broods: eggs * broods,
            "clutch_eggs",
            "broods_per_year",
        ),
        "max_density": species.derived("a high density, as the highest", float, "high_pairs_per_km2"),
        "mean_distance": species.measured(distance, 1000),
        "min_distance": species.derived("no lower limit", lambda km: 0, distance),
        "max_distance": species.derived(
            f"{_LONGEST} times the mean", lambda km: _LONGEST * 1000 * km, distance
        ),
    }
