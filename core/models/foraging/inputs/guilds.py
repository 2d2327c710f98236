"""Which guilds a run asks for, and an account of their values."""

from __future__ import annotations

from typing import Any

from ....errors import InputError
from ....landscape.cover import Landscape
from ....layers.class_schemes import read_legend, recognise_scheme
from ....parameters import Parameter, inferred
from ....report.contents import Columns
from ....toolkit.declaration import Job
from ..parameters import Guild
from ..tool import DEFAULT_PRESETS
from .bird_tables import bundled_presets, guilds_from, habitats_of, read_guilds

_PRESET_SOURCES = {
    "dispersal_range": inferred("from geometric mean natal dispersal, Paradis et al. 1998, at second hand"),
    "max_nest_density": "published for guilds (bird4pop); inferred from it for species",
}

ILLUSTRATIVE = (
    "The bundled habitat scores, survival and chick numbers are illustrative, not for decisions. Give your own "
    "(guild_table, habitat_table)."
)


def choose_guilds(job: Job, land: Landscape) -> tuple[list[Guild], dict[int, str]]:
    """The guilds with any overrides applied, and the names of the classes where they are known."""
    class_names = {}
    if job["habitat_table"] is not None:
        if job["guild_table"] is None:
            raise InputError("A habitat table needs its guild table (guild_table), which names the guilds.")
        available = read_guilds(job["guild_table"], job["habitat_table"])
    else:
        classes = job["class_table"] or job["class_scheme"]
        if classes == "auto":
            classes = recognise_scheme(land)
            job.monitor.note(f"The land cover's codes were recognised as the class scheme {classes}.")
        available = _preset_guilds(job, classes)
        class_names = {code: cover.name for code, cover in read_legend(classes).items()}
        job.monitor.note(ILLUSTRATIVE)
    by_name = {name.casefold(): guild for name, guild in available.items()}
    wanted = job["guilds"] or (list(available) if job["guild_table"] is not None else DEFAULT_PRESETS)
    for name in wanted:
        if name.casefold() not in by_name:
            raise InputError(f"There is no guild {name}. The guilds are {', '.join(available)}.")
    return [job.overridden(by_name[name]) for name in dict.fromkeys(map(str.casefold, wanted))], class_names


def _preset_guilds(job: Job, classes: str) -> dict[str, Guild]:
    """Those that the run uses come from its record, if it has one, and go into the next."""
    presets, habitats = bundled_presets(), habitats_of(classes)
    if not job["class_table"]:
        recorded = job.preset(f"classes {classes}", {str(code): name for code, name in habitats.items()})
        habitats = {int(code): name for code, name in recorded.items()}
    named = job["guilds"] or (
        DEFAULT_PRESETS if job["guild_table"] is None else guilds_from(presets, {}, job["guild_table"])
    )
    for name in map(str.lower, named):
        if name in presets:
            presets[name] = job.preset(f"guild {name}", presets[name])
    return guilds_from(presets, habitats, job["guild_table"])


def parameter_table(job: Job, guilds: list[Guild]) -> Columns:
    def source(parameter: Parameter) -> str:
        if job[parameter.name] is not None:
            return "set for this run"
        if job["guild_table"] is not None:
            return "the guild table"
        return str(_PRESET_SOURCES.get(parameter.name, parameter.source))

    parameters = Guild.parameters()
    columns: dict[str, Any] = {"parameter": [parameter.caption for parameter in parameters]}
    for guild in guilds:
        columns[f"{guild.name} value"] = [getattr(guild, parameter.name) for parameter in parameters]
    return {**columns, "source": [source(parameter) for parameter in parameters]}


def score_table(land: Landscape, guilds: list[Guild], class_names: dict[int, str]) -> Columns:
    areas = dict(sorted(land.class_areas.items()))
    columns: dict[str, Any] = {"code": list(areas)}
    if class_names:
        columns["class"] = [class_names.get(code) for code in areas]
    columns["area_ha"] = [area / 1e4 for area in areas.values()]
    for guild in guilds:
        for score in ("nesting", "foraging"):
            columns[f"{guild.name} {score}"] = [
                getattr(guild.habitats.get(code), score, 0.0) for code in areas
            ]
    return columns
