"""The bundled guilds and species."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....errors import InputError
from ....layers.legends.class_schemes import read_legend
from ....resources import PRESETS
from ....tables.reading import TableSource, read_table
from ..parameters import MAX_FORAGING_SCORE, Guild, HabitatScore
from .bird_tables import Habitats, read_guild_values

CONCENTRATION = 20
"""α + β of the illustrative beta distribution around each preset score."""
_ONCE_PART_OF = {"bog": "heath"}

Preset = dict[str, Any]
"""A guild as run.json holds it: parameters, scores by habitat, and the concentration of their draws."""


def preset_guilds(classes: TableSource, guild_table: TableSource | None = None) -> dict[str, Guild]:
    """The bundled guilds and species, scored for a class scheme or a class table.

    `guild_table` replaces their demography. Its names must be those of presets.
    """
    return guilds_from(bundled_presets(), habitats_of(classes), guild_table)


def bundled_presets(edition: str = "") -> dict[str, Preset]:
    """Today's, or those of an earlier release whose records do not hold them."""
    table = read_table(PRESETS / ("0.1.0" if edition else "") / "bird_scores.csv")
    numbers = np.transpose(
        [table.numbers(name, optional=True) for name in ("nesting", "foraging", "nests_per_km")]
    )
    rows = list(zip(table.texts("guild_names"), table.texts("habitat"), numbers))
    return {
        name: {
            "parameters": parameters,
            "scores": {
                habitat: scores[~np.isnan(scores)].tolist()
                for owner, habitat, scores in rows
                if owner == name
            },
            "concentration": CONCENTRATION,
        }
        for name, parameters in read_guild_values(PRESETS / "bird_guilds.csv")[0].items()
    }


def habitats_of(classes: TableSource) -> dict[int, str]:
    known = read_table(PRESETS / "bird_scores.csv").texts("habitat")
    return {code: cover.habitat for code, cover in read_legend(classes, known).items()}


def guilds_from(
    presets: Mapping[str, Preset], habitats: Mapping[int, str], guild_table: TableSource | None = None
) -> dict[str, Guild]:
    own: Mapping[str, Any] = (
        {name: {} for name in presets} if guild_table is None else read_guild_values(guild_table)[0]
    )
    for name in own:
        if name.lower() not in presets:
            raise InputError(
                f"Without a habitat table, guilds must be presets. Found {name.lower()}; known are "
                f"{', '.join(presets)}."
            )
    return {
        name: Guild(name, scores_of(preset, habitats), **{**preset["parameters"], **values})
        for name, values in own.items()
        for preset in [presets[name.lower()]]
    }


def scores_of(preset: Preset, habitats: Mapping[int, str]) -> Habitats:
    def score(nesting: float, foraging: float, per_km: float | None = None) -> HabitatScore:
        return HabitatScore(nesting, foraging, beta(nesting), beta(foraging / MAX_FORAGING_SCORE), per_km)

    def beta(share: float) -> tuple[float, float] | None:
        total = preset["concentration"]
        return (share * total, (1 - share) * total) if 0 < share < 1 else None

    known = preset["scores"]
    return {
        code: score(*known[name if name in known else _ONCE_PART_OF[name]]) for code, name in habitats.items()
    }
