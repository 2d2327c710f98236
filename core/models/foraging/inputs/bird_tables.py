"""Guilds from bird4pop's two tables, or from the bundled presets."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....errors import InputError
from ....layers.class_schemes import read_legend
from ....parameters import Number
from ....resources import PRESETS
from ....tables.reading import Table, TableSource, read_table
from ..parameters import MAX_FORAGING_SCORE, Guild, HabitatScore

GUILD_COLUMNS = {
    "growth_a": "growthparam_a",
    "growth_b": "growthparam_b",
    "foraging_range": "range_breeding_m",
    "dispersal_range": "range_dispersal_m",
    "max_nest_density": "maxnestdensity_perha",
    "chicks_per_year": "chicksperyear_mean",
    "adult_survival": "survprob_adult",
    "juvenile_survival": "survprob_juv",
}
PRESET_CONCENTRATION = 20
"""α + β of the illustrative beta distribution around each preset score."""

Habitats = dict[int, HabitatScore]
Preset = dict[str, Any]
"""A guild as run.json holds it: parameters, scores by habitat, and the concentration of their draws."""


def read_guilds(guild_table: TableSource, habitat_table: TableSource) -> dict[str, Guild]:
    """The guilds of bird_guild_params.csv and bird_habitat_params.csv, by name."""
    guilds = _read_guild_table(guild_table)
    guilds.require_unique("guild")
    scores = read_table(habitat_table, ["guild", "Code_ExpOp", "nesting", "foraging_P1"])
    scores.require_unique("guild", "Code_ExpOp")
    codes = scores.numbers("Code_ExpOp", whole=True)
    nesting = scores.numbers("nesting", 0, 1, optional=True)
    foraging = scores.numbers("foraging_P1", 0, MAX_FORAGING_SCORE, optional=True)
    nesting_betas, foraging_betas = _betas(scores, "nesting"), _betas(scores, "foraging_P1")
    owners = scores.numbers("guild", whole=True)
    # A row without scores is as good as absent: it matters only if its code is on the map.
    scored = ~np.isnan(nesting + foraging)
    habitats = [
        {
            int(codes[row]): HabitatScore(
                nesting[row], foraging[row], nesting_betas[row], foraging_betas[row]
            )
            for row in np.flatnonzero(scored & (owners == number))
        }
        for number in guilds.numbers("guild", whole=True)
    ]
    return {
        name: Guild(name, scored, **values)
        for (name, values), scored in zip(_parameters(guilds).items(), habitats)
    }


def preset_guilds(classes: TableSource, guild_table: TableSource | None = None) -> dict[str, Guild]:
    """The bundled, illustrative guilds and species, scored for a class scheme or a class table.

    `guild_table` replaces their demography. Its names must be those of presets.
    """
    return guilds_from(bundled_presets(), habitats_of(classes), guild_table)


def bundled_presets() -> dict[str, Preset]:
    scores = read_table(PRESETS / "bird_scores.csv")
    columns = (
        scores.texts("guild_names"),
        scores.texts("habitat"),
        scores.numbers("nesting"),
        scores.numbers("foraging"),
    )
    return {
        name: {
            "parameters": parameters,
            "scores": {
                habitat: [float(nesting), float(foraging)]
                for owner, habitat, nesting, foraging in zip(*columns)
                if owner == name
            },
            "concentration": PRESET_CONCENTRATION,
        }
        for name, parameters in _parameters(_read_guild_table(PRESETS / "bird_guilds.csv")).items()
    }


def habitats_of(classes: TableSource) -> dict[int, str]:
    known = read_table(PRESETS / "bird_scores.csv").texts("habitat")
    return {code: cover.habitat for code, cover in read_legend(classes, known).items()}


def guilds_from(
    presets: Mapping[str, Preset], habitats: Mapping[int, str], guild_table: TableSource | None = None
) -> dict[str, Guild]:
    parameters = {name: preset["parameters"] for name, preset in presets.items()}
    if guild_table is not None:
        table = _read_guild_table(guild_table)
        parameters = _parameters(table)
        for row, name in enumerate(parameters):
            if name.lower() not in presets:
                raise InputError(
                    f"{table.where(row, 'guild_names')}: without a habitat table, guilds must be presets. Found "
                    f"{name.lower()}; known are {', '.join(presets)}."
                )

    def scores(preset: Preset) -> Habitats:
        return {
            code: _preset_score(preset["concentration"], *preset["scores"][habitat])
            for code, habitat in habitats.items()
        }

    return {name: Guild(name, scores(presets[name.lower()]), **values) for name, values in parameters.items()}


def _preset_score(concentration: float, nesting: float, foraging: float) -> HabitatScore:
    def beta(share: float) -> tuple[float, float] | None:
        return (share * concentration, (1 - share) * concentration) if 0 < share < 1 else None

    return HabitatScore(nesting, foraging, beta(nesting), beta(foraging / MAX_FORAGING_SCORE))


def _betas(table: Table, score: str) -> list[tuple[float, float] | None]:
    """A score without two positive shape parameters is certain."""
    alphas, betas = (table.numbers(f"{score}_{shape}", optional=True) for shape in ("alpha", "beta"))
    return [(alpha, beta) if alpha > 0 and beta > 0 else None for alpha, beta in zip(alphas, betas)]


def _read_guild_table(source: TableSource) -> Table:
    table = read_table(source, ["guild_names", "guild", *GUILD_COLUMNS.values()])
    table.require_unique("guild_names")
    return table


def _parameters(table: Table) -> dict[str, dict[str, float]]:
    values = {
        parameter.name: table.declared(GUILD_COLUMNS[parameter.name], parameter)
        for parameter in Guild.parameters()
        if isinstance(parameter, Number)
    }
    return {
        name: {key: float(column[row]) for key, column in values.items()}
        for row, name in enumerate(table.texts("guild_names"))
    }
