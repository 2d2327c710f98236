"""Which guilds a run asks for, and an account of their values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Callable

from ....errors import InputError
from ....landscape.features import Features
from ....layers.legends.choosing import classes_of
from ....layers.legends.class_names import codes_for
from ....layers.legends.class_schemes import read_legend
from ....layers.rasters import RasterLayer
from ....parameters import ClassCode, Parameter, inferred
from ....report.contents import Columns
from ....tables.reading import TableSource
from ....toolkit.declaration import PRESET_VALUES, Job
from ....toolkit.species import Fillings, Species, Trait, account, find_species
from ..parameters import SCORES, Guild
from ..tool import DEFAULT_PRESETS
from .bird_tables import UNNAMED, read_both, read_guild_values
from .presets import bundled_presets, guilds_from, habitats_of
from .traits import NEVER_FILLED, fillings

_PRESET_SOURCES = {
    "dispersal_range": inferred("from geometric mean natal dispersal, Paradis et al. 1998, at second hand"),
    "max_nest_density": "published for guilds (bird4pop); inferred from it for species",
}

_DECISIVE = ("max_nest_density", "chicks_per_year", "adult_survival", "juvenile_survival", "dispersal_range")
ILLUSTRATIVE = (
    "The bundled habitat scores are inferred from a few field densities, or else illustrative, as are the bundled "
    "survival and chick numbers. They are not for decisions: make your own tables with the species tool."
)


def choose_guilds(
    job: Job, codes: Callable[[], Sequence[int]], crs: str | None, cover: RasterLayer | Features | None = None
) -> tuple[list[Guild], dict[int, str]]:
    """The guilds with any overrides applied, and the names of the classes where they are known."""
    class_names, species = {}, job["species"] and find_species(job["species"])
    filled = {name: trait.value for name, trait in _fillings(job).items() if trait}
    if job["habitat_table"] is not None:
        tables = read_both(job["guild_table"], job["habitat_table"])
        if species and list(tables) == [UNNAMED]:
            tables = {species.name: tables[UNNAMED]}
        available = {
            name: Guild(name, habitats, **{**filled, **values}) for name, (values, habitats) in tables.items()
        }
        _warn_of_defaults(job, [{**filled, **values} for values, _ in tables.values()])
        wanted = job["guilds"] or list(available)
    else:
        classes = classes_of(cover, codes(), crs, job["class_scheme"], job["class_table"], job.monitor)
        listed = list(read_guild_values(job["guild_table"])[0]) if job["guild_table"] is not None else None
        wanted = job["guilds"] or listed or ([_with_scores(species)] if species else DEFAULT_PRESETS)
        available = _preset_guilds(job, classes, wanted, filled)
        class_names = {code: cover.name for code, cover in read_legend(classes).items()}
        job.monitor.note(ILLUSTRATIVE)
    by_name = {name.casefold(): guild for name, guild in available.items()}
    for name in wanted:
        if name.casefold() not in by_name:
            raise InputError(f"There is no guild {name}. The guilds are {', '.join(available)}.")
    guilds = [
        _rescored(job.overridden(by_name[name]), job) for name in dict.fromkeys(map(str.casefold, wanted))
    ]
    if species and len(guilds) > 1:
        raise InputError(f"A species fills one guild, but the run has {len(guilds)}. Choose one (guilds).")
    return guilds, class_names


def _fillings(job: Job) -> Fillings:
    if not job["species"]:
        return {}
    species = find_species(job["species"])
    recorded = job.preset(f"species {species.latin}", fillings(species))
    return {name: trait and Trait(*trait) for name, trait in recorded.items()}


def species_table(job: Job, guild: Guild) -> Columns:
    return account(_fillings(job), vars(guild), NEVER_FILLED)


def _with_scores(species: Species) -> str:
    if species.name not in bundled_presets():
        raise InputError(
            f"The library has no habitat scores for the {species.name}. Make a table with the species "
            "tool, fill it in, "
            "and give it as habitat_table. Or borrow a guild's scores (guilds)."
        )
    return species.name


def _warn_of_defaults(job: Job, known: Sequence[Mapping[str, float]]) -> None:
    missing = [
        name for name in _DECISIVE if job[name] is None and not all(name in values for values in known)
    ]
    if missing:
        job.monitor.warn(
            f"Nothing gives {', '.join(missing)}, so the defaults of a guild of songbirds are used. Set your own."
        )


def _rescored(guild: Guild, job: Job) -> Guild:
    habitats = dict(guild.habitats)
    for entry in job["scores"] or ():
        name, _, value = entry.partition("=")
        kind = next(each.name for each in SCORES.kinds if name.startswith(f"{each.name}_"))
        classes = ClassCode("scores", SCORES.label, "", many=True)
        for code in codes_for(classes, classes.accept(name[len(kind) + 1 :]), job.values):
            if code not in habitats:
                raise InputError(f"{name} cannot be set: {guild.name} has no scores for the code {code}.")
            # A nesting score would have no say while the nests are given by length.
            changes: dict[str, Any] = {"nests_per_km": None} if kind == "nesting" else {}
            changes[kind] = float(value)
            habitats[code] = replace(habitats[code], **changes)
    return replace(guild, habitats=habitats)


def _preset_guilds(
    job: Job, classes: TableSource, named: Sequence[str], filled: Mapping[str, float]
) -> dict[str, Guild]:
    """Those that the run uses come from its record, if it has one, and go into the next."""
    presets, habitats = (
        bundled_presets(job.values.get(PRESET_VALUES, {}).get("edition", "")),
        habitats_of(classes),
    )
    if isinstance(classes, str) and not job["class_table"]:
        recorded = job.preset(f"classes {classes}", {str(code): name for code, name in habitats.items()})
        habitats = {int(code): name for code, name in recorded.items()}
    for name in map(str.lower, named):
        if name in presets:
            preset = job.preset(f"guild {name}", presets[name])
            # The scores are fitted to the preset's own highest density.
            own = {
                key: value
                for key, value in filled.items()
                if key != "max_nest_density" or name != _fitted_for(job)
            }
            presets[name] = {**preset, "parameters": {**preset["parameters"], **own}}
    return guilds_from(presets, habitats, job["guild_table"])


def _fitted_for(job: Job) -> str:
    return find_species(job["species"]).name


def parameter_table(job: Job, guilds: list[Guild]) -> Columns:
    def source(parameter: Parameter) -> str:
        if job[parameter.name] is not None:
            return "set for this run"
        if job["guild_table"] is not None:
            return "the guild table"
        if (trait := _fillings(job).get(parameter.name)) and trait.value == getattr(
            guilds[0], parameter.name
        ):
            return f"{trait.kind}: {trait.source}"
        if job["habitat_table"] is not None:
            return str(parameter.source)
        return str(_PRESET_SOURCES.get(parameter.name, parameter.source))

    parameters = Guild.parameters()
    columns: dict[str, Any] = {"parameter": [parameter.caption for parameter in parameters]}
    for guild in guilds:
        columns[f"{guild.name} value"] = [getattr(guild, parameter.name) for parameter in parameters]
    return {**columns, "source": [source(parameter) for parameter in parameters]}


def score_table(
    class_areas: Mapping[int, float], guilds: list[Guild], class_names: dict[int, str]
) -> Columns:
    areas = dict(sorted(class_areas.items()))
    columns: dict[str, Any] = {"code": list(areas)}
    if class_names:
        columns["class"] = [class_names.get(code) for code in areas]
    columns["area_ha"] = [area / 1e4 for area in areas.values()]
    for guild in guilds:
        for score in ("nesting", "foraging"):
            columns[f"{guild.name} {score}"] = [
                getattr(guild.habitats.get(code), score, 0.0) for code in areas
            ]
        per_km = [getattr(guild.habitats.get(code), "nests_per_km", None) for code in areas]
        if any(value is not None for value in per_km):
            columns[f"{guild.name} nests_per_km"] = per_km
    return columns
