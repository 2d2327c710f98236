"""Law 2: how the user drew or gridded the land does not matter."""

import numpy as np
import pytest
from shapely.geometry import LineString
from shapely.ops import unary_union

from support.asking import Map, Shapes, ask, many, record
from support.worlds import ARABLE, WOOD, line, smooth_noise, square, world


def wood_in(parts):
    side = 2000 / parts
    return [square(side * x, side * y, side) for x, y in np.ndindex(parts, parts)]


@pytest.mark.parametrize("shapes", [wood_in(2), wood_in(5), wood_in(1) * 2], ids=["4", "25", "twice"])
def test_one_wood_holds_as_many_birds_however_it_is_drawn(shapes):
    given = {"years": 20, "spin_up": 0, "replicates": 4}
    whole = ask("metapopulation", patches=Shapes(wood_in(1)), **given)
    drawn = ask("metapopulation", patches=Shapes(shapes, {"name": range(len(shapes))}), **given)
    assert drawn["final_population"] == whole["final_population"] > 0
    returned = drawn.layer("patch_results")
    assert returned["name"].tolist() == list(range(len(shapes)))
    assert returned["abundance"] == pytest.approx(whole["final_population"] / len(shapes))
    assert (
        ask("metapopulation", patches=Shapes(shapes), keep_apart=True, **given)["final_population"]
        != whole["final_population"]
    )


def test_tracks_do_not_part_a_wood_and_one_feature_does_not_join_distant_ones():
    given = {"years": 20, "spin_up": 0, "replicates": 4, "cell_size": 100}
    compartments, apart = ([shape.buffer(-gap / 2, join_style=2) for shape in wood_in(5)] for gap in (3, 40))
    whole, tracked = (
        ask("metapopulation", patches=Shapes(each), **given) for each in (wood_in(1), compartments)
    )
    assert tracked["final_population"] == pytest.approx(whole["final_population"], rel=0.2)
    single, dissolved = (
        ask("metapopulation", patches=Shapes(each), **given) for each in (apart, [unary_union(apart)])
    )
    assert len(single.layer("links")["source"]) == len(dissolved.layer("links")["source"]) > 0


def test_a_swath_through_a_wood_costs_birds():
    wood = record("metapopulation", patches=Shapes(wood_in(1)), years=20, spin_up=0, warming=0, cell_size=100)
    felled = ask(
        "compare", baseline=wood, polygons=Shapes([square(800, 0, 400, 2000)]), polygon_action="remove"
    )
    assert felled["difference_high"] < 0


def test_a_hedge_between_two_fields_is_one_hedge():
    outlines = Shapes([square(100, 100, 300).exterior, square(400, 100, 300).exterior])
    outlines = Shapes([LineString(ring.coords) for ring in outlines.geometries])
    assert ask("edges", lines=outlines, grid=Map(np.ones((10, 10), "u1"), 100))[
        "total_area_m2"
    ] == pytest.approx(7 * 300 * 2)


def test_removing_hedges_that_are_not_there_is_named():
    plan = {"lines": Shapes([line(0, 3990, 900)]), "line_action": "remove"}
    assert ask("compare", baseline=record("foraging", **world("foraging")), **plan).warned(
        "100 % of the lines to remove"
    )


def test_near_forests_without_a_link_point_to_outlines():
    given = {"patches": Shapes([square(0, 0, 11_000), square(11_100, 0, 11_000)]), "years": 1, "spin_up": 0}
    assert ask("metapopulation", **given, replicates=1).warned("100 m apart", "outlines")
    outlined = ask("metapopulation", **given, replicates=1, shapes="outlines")
    assert len(outlined.layer("links")["source"]) == 2 and not outlined.warned("no link")


@pytest.fixture(scope="module")
def grouse():
    suitability = smooth_noise((60, 60), 1, np.random.default_rng(0)).astype("f4")
    return {
        "suitability": [Map(suitability, 1000)],
        "threshold": 0.6,
        "years": 10,
        "spin_up": 10,
        "survival": 0.6,
    }


def test_a_little_less_density_means_a_little_fewer_hens(grouse):
    reply = ask(
        "compare", baseline=record("rangedynamics", **grouse, max_density=5), parameters="max_density=4.9"
    )
    assert -0.06 * reply["baseline_value"] < reply["difference"] < 0


def test_capacity_under_one_hen_a_cell_is_kept(grouse):
    sparse = ask("rangedynamics", **grouse, max_density=0.5, cell_size=1000, replicates=2)
    values = grouse["suitability"][0].values
    assert sparse.tables["series"]["capacity"][0] == pytest.approx(0.5 * values[values > 0.6].sum(), rel=1e-3)
    assert sparse["final_population"] > 0


def test_hens_search_the_same_metres_on_any_cells(grouse):
    fine, paper, coarse = (
        ask("rangedynamics", **grouse, cell_size=size, replicates=3) for size in (500, 1000, 5000)
    )
    assert fine["final_population"] == pytest.approx(paper["final_population"], rel=0.03)
    assert np.nansum(fine.map("abundance")[-1]) == pytest.approx(fine["final_population"], rel=1e-4)
    assert coarse.warned("hide the gaps") and not paper.warned("hide the gaps")


def test_rutland_holds_as_many_pairs_on_cells_of_up_to_100_m(data):
    given = {
        "landcover": data / "rutland/landcover.tif",
        "class_scheme": "poll4pop",
        "guilds": "farmland_edge",
        "years": 20,
        "replicates": many(6, 40),
    }
    fine, middling, coarse = (ask("foraging", **given, cell_size=size) for size in (25, 100, 250))
    print("Rutland at 25, 100 and 250 m:", *(each["total_pairs"] for each in (fine, middling, coarse)))
    chance = many(2, 0) * np.hypot(fine.error("total_pairs"), middling.error("total_pairs"))
    assert abs(middling["total_pairs"] - fine["total_pairs"]) < 0.05 * fine["total_pairs"] + chance
    assert coarse.warned("too large for a range") and not middling.warned("too large")


def test_equal_woods_smaller_than_a_cell_add_equal_nests():
    woods = [square(300 + 413 * x, 300 + 427 * y, 70) for x, y in np.ndindex(4, 4)]
    given = {
        "landcover": Map(np.full((24, 24), ARABLE, "u1"), 100),
        "guilds": "woodland_specialist",
        "years": 0,
    }
    ranked = ask(
        "rank",
        baseline=record("foraging", **given, replicates=100),
        candidates=Shapes(woods),
        code=WOOD,
        measure="nest_sites",
    )
    assert ranked.layer("ranked")["effect"] == pytest.approx(2.45, abs=4 * np.sqrt(2.45 / 100))


def test_a_fine_dem_holds_as_many_butterflies_as_the_papers_cells():
    heights = 600 + 400 * smooth_noise((240, 240), 20, np.random.default_rng(0))
    given = {"dem": Map(heights.astype("f4"), 1000 / 12), "years": 1, "replicates": 1}
    by_default, asked = (
        ask("trophic", **given, **size).tables["series"]["capacity"] for size in ({}, {"cell_size": 1000})
    )
    assert by_default == pytest.approx(asked) and asked.all()


def test_a_wood_clipped_to_its_outline_is_too_small_a_map():
    clipped = ask("foraging", landcover=Map(np.full((15, 15), WOOD, "u1"), 10), guilds="woodland_specialist")
    assert clipped.warned("small for this bird", "10 × 10 km")
