"""Every tool that reads a map reports on its study area."""

import numpy as np
import pytest
from shapely.geometry import LineString, box

from faunascape.core.parameters import CoverInput, RasterInput
from faunascape.core.toolkit.registry import all_tools
from support.asking import Map, Shapes, ask
from support.files import NORTH, WEST

INSIDE = box(WEST + 40_000, NORTH - 60_000, WEST + 60_000, NORTH - 40_000)
AREA = {"study_area": Shapes([INSIDE])}
WINDOW = np.s_[..., 40:60, 40:60]
ROW, COLUMN = np.indices((100, 100))
DEM = Map((700 + 4 * COLUMN + 60 * np.sin(ROW / 3)).astype("f4"), 1000)


def test_every_tool_that_reads_a_map_takes_one():
    reading = {
        name
        for name, tool in all_tools().items()
        if not tool.starts_from_a_run
        and any(isinstance(item, (RasterInput, CoverInput)) for item in tool.parameters)
    }
    assert reading == {name for name, tool in all_tools().items() if tool.mapped_by}


def test_hens_inside_are_those_of_the_whole_map_there():
    hens = {
        "suitability": Map((0.3 + COLUMN / 150).astype("f4"), 1000),
        "threshold": 0.1,
        "survival": 0.6,
        "initial_population": 10**6,
        "max_distance": 6000,
        "mean_distance": 2000,
        "barrier": 2000,
        "years": 3,
        "replicates": 4,
    }
    inside = ask("rangedynamics", **hens, **AREA)
    assert inside["final_population"] == pytest.approx(
        ask("rangedynamics", **hens).map("abundance")[-1][WINDOW].sum(), rel=0.02
    )
    assert inside["suitable_km2"] == 400 and np.nansum(inside.map("abundance")[-1]) == pytest.approx(
        inside["final_population"]
    )


def test_butterflies_inside_are_those_of_the_whole_map_there():
    given = {
        "dem": DEM,
        "years": 3,
        "spin_up": 3,
        "replicates": 1,
        "demographic_noise": False,
        "discovery_area": 0,
    }
    inside = ask("trophic", **given, **AREA)
    assert np.nansum(inside.map("butterflies")[-1]) == pytest.approx(inside["final_population"], rel=1e-4)
    assert np.isfinite(inside.map("butterflies")[-1]).sum() == 400


def test_birds_inside_are_those_of_the_whole_map_there():
    woods = [
        box(WEST + x, NORTH - y - 900, WEST + x + 900, NORTH - y)
        for x in range(30_000, 70_000, 2500)
        for y in range(30_100, 70_000, 2500)
    ]
    given = {
        "patches": Shapes(woods),
        "max_distance": 2600,
        "warming": 0,
        "years": 5,
        "spin_up": 10,
        "replicates": 20,
        "cell_size": 1000,
    }
    there = ask("metapopulation", **given).layer("patch_results")["abundance"][
        [INSIDE.contains(wood.centroid) for wood in woods]
    ]
    inside = ask("metapopulation", **given, **AREA)
    assert len(inside.layer("patch_results")["abundance"]) == len(there) and inside[
        "final_population"
    ] == pytest.approx(there.sum(), rel=0.06)


def test_preparation_tools_count_the_inside():
    cover = Map(np.where(COLUMN < 50, 1, 3).astype("u1"), 1000)
    assert ask("terrain", dem=DEM, **AREA)["mean_slope"] == pytest.approx(
        ask("terrain", dem=DEM).map("slope")[WINDOW].mean(), rel=1e-5
    )
    assert ask("patches", landcover=cover, habitat_classes=1, **AREA)["habitat_ha"] == pytest.approx(20_000)
    assert ask("patches", polygons=Shapes([box(WEST, NORTH - 100_000, WEST + 50_000, NORTH)]), **AREA)[
        "habitat_ha"
    ] == pytest.approx(20_000)
    assert ask("species", landcover=cover, class_scheme="ukceh", **AREA).tables["habitat_table"]["area_ha"][
        :2
    ] == [20_000, 20_000]
    road = Shapes([LineString([(WEST, NORTH - 50_500), (WEST + 100_000, NORTH - 50_500)])])
    assert ask("edges", grid=cover, lines=road, width=2, **AREA)["total_area_m2"] == pytest.approx(40_000)
    assert ask("survey", abundance=Map((COLUMN >= 45).astype("f4"), 1000), sites=20, **AREA)[
        "true_prevalence"
    ] == pytest.approx(0.75)
