"""What a species of the library gives the metapopulation model."""

from __future__ import annotations

from ....toolkit.species import Fillings, Species

NEVER_FILLED = ("climate_tolerance", "detection_radius")


def fillings(species: Species) -> Fillings:
    return {
        "territory_area": species.derived(
            "the area of a pair at a high density", lambda pairs: 100 / pairs, "high_pairs_per_km2"
        ),
        "survival_best": species.measured("adult_survival"),
        "survival_worst": species.derived(
            "half of adult survival, which is illustrative", lambda adult: adult / 2, "adult_survival"
        ),
        "recruits_best_empty": species.derived(
            "what gives the highest growth of Niel and Lebreton (2005)",
            lambda adult, age: 2 * (species.highest_growth() - adult),
            *("adult_survival", "first_breeding_age"),
        ),
        "recruits_best_full": species.derived(
            "as many as replace a pair's deaths", lambda adult: 2 * (1 - adult), "adult_survival"
        ),
        "max_distance": species.derived(
            "twice the mean of natal dispersal, as flights of all lengths up to it would give",
            lambda km: 2000 * km,
            "natal_dispersal_mean_km",
        ),
    }
