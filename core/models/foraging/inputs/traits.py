"""What a species of the library gives a guild."""

from __future__ import annotations

from ....toolkit.species import Fillings, Species

NEVER_FILLED = ("foraging_range", "growth_a", "growth_b")


def fillings(species: Species) -> Fillings:
    return {
        "adult_survival": species.measured("adult_survival"),
        "juvenile_survival": species.survival_to_breeding(),
        "chicks_per_year": species.fledglings(),
        "dispersal_range": species.derived(
            "the geometric mean of natal dispersal, as the kernel's range",
            lambda km: 1000 * km,
            "natal_dispersal_geometric_mean_km",
        ),
        "max_nest_density": species.derived(
            "a high density, as the highest", lambda pairs: pairs / 100, "high_pairs_per_km2"
        ),
    }
