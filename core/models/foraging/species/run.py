from __future__ import annotations

from typing import Any

from ....errors import InputError
from ....landscape.features import Features
from ....layers.landscapes import open_raster_or_polygons
from ....layers.legends.choosing import classes_of
from ....layers.legends.class_schemes import CoverClass, read_legend
from ....layers.legends.own_names import own_names
from ....layers.rasters import RasterLayer
from ....resources import HEDGE_CODE
from ....tables.reading import TableSource
from ....toolkit.declaration import Job, Results
from ....toolkit.species import Trait, account, find_species
from ..inputs.bird_tables import UNNAMED
from ..inputs.presets import bundled_presets, habitats_of, scores_of
from ..inputs.traits import NEVER_FILLED, fillings
from ..parameters import Guild, HabitatScore
from .inputs import class_areas

_UNSCORED = HabitatScore(0.0, 0.0)


def run(job: Job) -> Results:
    areas, crs = class_areas(job["landcover"], job["landcover_field"], job["crs"], job.monitor)
    cover = open_raster_or_polygons(job["landcover"], job["landcover_field"])
    species = find_species(job["species"]) if job["species"] else None
    name, classes = species.name if species else UNNAMED, _classes(job, cover, list(areas), crs)
    legend = (
        read_legend(classes)
        if classes
        else {
            code: CoverClass(name, "")
            for code, name in {**next(iter(own_names(cover)), {}), HEDGE_CODE: "Hedge"}.items()
        }
    )
    preset = bundled_presets().get(name) if classes else None
    scores = scores_of(preset, habitats_of(classes)) if preset else {}
    filled = dict(fillings(species)) if species else {}
    values = {item.name: item.default for item in Guild.parameters()}
    values.update({key: trait.value for key, trait in filled.items() if trait})
    sources = {item.name: ("default", str(item.source)) for item in Guild.parameters()}
    sources.update({key: trait[1:] for key, trait in filled.items() if trait})
    if preset:
        values["max_nest_density"] = preset["parameters"]["max_nest_density"]
        sources["max_nest_density"] = "inferred", "the bundled scores are fitted to it"
    codes = list(dict.fromkeys([*areas, HEDGE_CODE]))
    rows = [scores.get(code, _UNSCORED) for code in codes]
    tables: dict[str, Any] = {
        "habitat_table": {
            "code": codes,
            "name": [legend[code].name if code in legend else f"class {code}" for code in codes],
            "area_ha": [round(areas[code] / 1e4, 2) if code in areas else None for code in codes],
            "nesting": [row.nesting for row in rows],
            "foraging": [row.foraging for row in rows],
            "nests_per_km": [row.nests_per_km for row in rows],
            "kind": ["inferred or illustrative" if code in scores else "to be filled in" for code in codes],
        },
        "guild_table": {
            "parameter": list(values),
            f"{name} value": list(values.values()),
            "unit": [item.unit for item in Guild.parameters()],
            **dict(zip(("kind", "source"), zip(*sources.values()))),
        },
    }
    if species:
        tables["species_values"] = account(
            {
                **filled,
                **(
                    {"max_nest_density": Trait(values["max_nest_density"], *sources["max_nest_density"])}
                    if preset
                    else {}
                ),
            },
            values,
            NEVER_FILLED,
        )
    numbers = {
        "class_count": len(areas),
        "filled_count": sum(kind in ("measured", "derived") for kind, _ in sources.values()),
    }
    return Results(numbers, tables=tables, subject=name, facts={"scored": bool(scores)})


def _classes(job: Job, cover: RasterLayer | Features, codes: list[int], crs: str | None) -> TableSource:
    """The scheme or class table, or nothing for a legend of the user's own."""
    try:
        return classes_of(cover, codes, crs, job["class_scheme"], job["class_table"], job.monitor)
    except InputError:
        if job["class_scheme"] != "auto" or getattr(cover, "is_picture", False):
            raise
        return ""
