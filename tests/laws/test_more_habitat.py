"""Law 1: more habitat does not mean fewer animals, unless the run names the trap."""

import numpy as np
import pytest

from faunascape.core import find_patches
from support.asking import Map, Shapes, ask, many, record
from support.worlds import HEATH, PASTURE, line


def test_felling_rutlands_small_woods_gains_no_birds(data):
    woods = find_patches(polygons=data / "rutland/woods.gpkg", gap=50, min_area=1).geometries
    kept = [wood for wood in woods if wood.area >= 1e5]
    assert len(woods) - len(kept) == 249
    before, after = (
        ask("metapopulation", patches=Shapes(each, {"patch_id": range(len(each))}), replicates=40)
        for each in (woods, kept)
    )
    chance = 2 * np.hypot(before.error("final_population"), after.error("final_population"))
    assert after["final_population"] - before["final_population"] < chance


@pytest.fixture(scope="module")
def heath():
    cover = np.full((100, 100), PASTURE, "u1")
    cover[40:60, 40:60] = HEATH
    hedges = [line(0, y, 5000) for y in np.arange(62.5, 5000, 125)]
    return {
        "landcover": Map(cover, 50),
        "guilds": "farmland_edge",
        "years": 150,
        "replicates": many(16, 30),
    }, Shapes(hedges)


def test_hedges_without_food_are_named_as_a_trap_and_mapped(heath):
    given, hedges = heath
    plan = ask("compare", baseline=record("foraging", **given), lines=hedges)
    assert plan["difference_high"] < 0 and plan.warned("Adding habitat lowers", "trap", "settlement")
    hedged = ask("foraging", **given, edge_lines=hedges)
    sinks = hedged.map("sink_nests")[0]
    assert hedged.warned("ecological trap") and sinks[:20].sum() > 0 and not sinks[45:55, 45:55].any()


def test_birds_that_settle_by_food_gain_from_those_hedges(heath):
    given, hedges = heath
    plan = ask("compare", baseline=record("foraging", **given, settlement="food"), lines=hedges)
    assert plan["difference_low"] > 0
