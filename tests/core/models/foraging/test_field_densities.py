"""The bundled birds against the bands of field densities. The scores were fitted to these, so this is no validation."""

import numpy as np
import pytest
from shapely.geometry import LineString

from faunascape.core import run_tool
from faunascape.core.toolkit.species import library
from support import Log
from support.asking import Map, Shapes, ask
from support.files import NORTH, WEST

BROADLEAF, ARABLE, IMPROVED_GRASS, BOG = 1, 3, 4, 11
SIDE = 4000


@pytest.mark.parametrize(
    ("bird", "land", "hedged", "low", "high"),
    [
        ("robin", BROADLEAF, False, 40, 160),
        ("robin", ARABLE, True, 10, 40),
        ("nuthatch", BROADLEAF, False, 12, 45),
        ("yellowhammer", ARABLE, True, 5, 20),
        ("yellowhammer", BOG, False, 0, 1),
        ("skylark", ARABLE, True, 4, 15),
        ("skylark", IMPROVED_GRASS, True, 1, 8),
    ],
)
def test_density_is_in_its_band(bird, land, hedged, low, high):
    steps = np.arange(130, SIDE, 250)
    lines = [LineString([(WEST + step, NORTH), (WEST + step, NORTH - SIDE)]) for step in steps]
    lines += [LineString([(WEST, NORTH - step), (WEST + SIDE, NORTH - step)]) for step in steps]
    hedges = {"edge_lines": Shapes(lines), "edge_width": 2} if hedged else {}
    cover = Map(np.full((SIDE // 25,) * 2, land, "u1"), 25)
    density = (
        ask("foraging", landcover=cover, class_scheme="ukceh", guilds=bird, **hedges)["total_pairs"] / 16
    )
    assert low <= density <= high


def test_the_library_has_forty_birds_with_every_trait_and_each_value_has_its_source():
    wanted = (
        "adult_survival",
        "first_breeding_age",
        "clutch_eggs",
        "natal_dispersal_mean_km",
        "typical_pairs_per_km2",
    )
    assert (
        sum(
            all(name in bird.traits and bird.traits[name].kind == "measured" for name in wanted)
            for bird in library()
        )
        >= 40
    )
    assert all(
        trait.source and trait.kind in ("measured", "derived")
        for bird in library()
        for trait in bird.traits.values()
    )


def test_the_tables_of_the_species_tool_run_once_they_are_scored(tmp_path):
    cover = Map(np.kron([[71, 82], [93, 71]], np.ones((40, 40))).astype("u1"), 50).save()
    made = run_tool("species", tmp_path, landcover=cover, species="curlew", monitor=Log().monitor)
    scores = made.files["habitat_table"]
    scores.write_text(scores.read_text("utf-8").replace("class 71,800,0,0", "class 71,800,1,4"), "utf-8")
    run = ask(
        "foraging", landcover=cover, habitat_table=scores, guild_table=made.files["guild_table"], replicates=2
    )
    assert 0 < run["total_pairs"] <= 23.2 * 8 * 1.2 and "curlew" in run.results.answer.lower()
