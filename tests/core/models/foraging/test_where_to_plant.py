"""Tiles, study areas, the expected model and its gains."""

import numpy as np
import pytest
from shapely.geometry import LineString, box

from faunascape.core import DEMO, InputError, run_tool
from faunascape.core.layers.rasters import open_raster
from faunascape.core.layers.study_area import StudyArea
from faunascape.core.models.foraging.tiled import run as tiled
from support import Log
from support.asking import Map, Shapes, ask, record
from support.files import NORTH, WEST

_rng = np.random.default_rng(1)
_CLASSES = np.kron(_rng.choice([1, 3, 4, 4, 4, 4, 4, 9], (15, 18)), np.ones((10, 10))).astype("f4")
_CLASSES[:45, :50] = np.nan


def line(x, y, across, down):
    return LineString([(WEST + x, NORTH - y), (WEST + x + across, NORTH - y - down)])


def area(x, y, across, down):
    return box(WEST + x, NORTH - y - down, WEST + x + across, NORTH - y)


HEDGES = Shapes([line(1300, y, 3000, 170) for y in range(110, 3500, 260)])
BIRDS = {
    "landcover": Map(_CLASSES, 25).save(),
    "class_scheme": "ukceh",
    "edge_lines": HEDGES.save(),
    "guilds": "farmland_edge",
    "dispersal_range": 900,
    "foraging_range": 100,
    "years": 12,
    "replicates": 2,
}


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"draw_scores": True},
        {"cell_size": 50, "settlement": "food", "years": None},
        {"method": "expected"},
    ],
)
def test_any_tiles_and_workers_give_the_same_pairs(more):
    given = {
        **BIRDS,
        "guilds": "farmland_edge,robin",
        "zones": Shapes([area(900, 700, 2000, 1500)]).save(),
        **more,
    }
    whole = ask("foraging", **given)
    for size, workers in ((40, 1), (64, 3), (999, 2)):
        parts = ask("foraging", **given, tile_size=size, workers=workers)
        assert parts.results.numbers["total_pairs"] == pytest.approx(
            whole.results.numbers["total_pairs"], rel=1e-9
        )
        assert parts.layer("zone_totals")["pairs_per_km2"] == pytest.approx(
            whole.layer("zone_totals")["pairs_per_km2"]
        )
        assert parts.tables["class_scores"]["area_ha"] == pytest.approx(
            whole.tables["class_scores"]["area_ha"]
        )
        for name in ("pairs", "pair_density"):
            np.testing.assert_allclose(parts.map(name), whole.map(name), rtol=1e-4, atol=1e-4)


def read(path):
    layer = open_raster(path)
    return StudyArea.around(layer).values(layer, "near")


def test_a_streamed_map_is_the_one_that_would_be_held(tmp_path, monkeypatch):
    whole = run_tool(
        "foraging", tmp_path / "whole", **BIRDS, seed=1, maps="pairs,pair_density", monitor=Log().monitor
    )
    monkeypatch.setattr(tiled, "_HELD_CELLS", 1000)
    parts = run_tool("foraging", tmp_path / "parts", **BIRDS, seed=1, tile_size=64, monitor=Log().monitor)
    assert (
        {path.name for path in parts.folder.glob("*.tif")}
        == {"pairs.tif", "pair_density.tif"}
        == {path.name for path in whole.folder.glob("*.tif")}
    )
    np.testing.assert_allclose(
        read(parts.files["pair_density"]), read(whole.files["pair_density"]), rtol=1e-4, atol=1e-4
    )


def test_a_full_disk_in_a_streamed_map_leaves_earlier_results_whole(small_disk, monkeypatch):
    monkeypatch.setattr(tiled, "_HELD_CELLS", 1000)
    monkeypatch.setattr(tiled, "require_disk", lambda *_: None)
    out = small_disk / "out"
    out.mkdir()
    (out / "pairs.tif").write_bytes(b"earlier")
    with pytest.raises(OSError), (small_disk / "ballast").open("wb", buffering=0) as ballast:
        while ballast.write(bytes(4096)):
            pass
    with pytest.raises(Exception, match="could not be written"):
        run_tool("foraging", out, **BIRDS, tile_size=64, monitor=Log().monitor)
    assert {path.name: path.read_bytes() for path in out.iterdir()} == {"pairs.tif": b"earlier"}


@pytest.mark.parametrize("tile_size", [None, 64])
def test_coarser_maps_keep_the_total(tile_size):
    run = ask("foraging", **BIRDS, map_cell_size=100, tile_size=tile_size)
    assert run.map("pairs").shape == (1, 38, 45) and np.nansum(run.map("pairs")) == pytest.approx(
        run["total_pairs"]
    )
    assert np.nansum(run.map("pair_density")) / 100 == pytest.approx(run["total_pairs"], rel=1e-3)


@pytest.mark.parametrize("tile_size", [None, 64])
def test_a_boundary_does_not_change_the_answer(tile_size):
    parish = Shapes([area(2500, 1500, 700, 600)])
    given = {**BIRDS, "method": "expected", "dispersal_range": 150}
    inside = ask("foraging", **given, study_area=parish, tile_size=tile_size)
    assert inside.map("pairs").size < _CLASSES.size
    assert inside["total_pairs"] == pytest.approx(
        ask("foraging", **given, zones=parish).layer("zone_totals")["pairs"][0], rel=0.005
    )
    assert np.nansum(inside.map("pairs")) == pytest.approx(inside["total_pairs"], rel=1e-4)
    extent = f"{WEST + 2500},{WEST + 3200},{NORTH - 2100},{NORTH - 1500}"
    assert ask("foraging", **given, study_extent=extent)["total_pairs"] == pytest.approx(
        inside["total_pairs"]
    )


def test_a_study_area_elsewhere_is_refused():
    with pytest.raises(InputError, match="does not overlap"):
        ask("foraging", **BIRDS, study_area=Shapes([area(90_000, 0, 500, 500)]))


@pytest.mark.parametrize("guild", ["woodland_specialist", "woodland_generalist", "farmland_edge"])
def test_expected_totals_are_near_the_simulated(guild, data):
    given = {
        "landcover": data / "yorkshire/landuse.tif",
        "class_scheme": "poll4pop",
        "cell_size": 50,
        "guilds": guild,
        "years": 20,
    }
    expected = ask("foraging", **given, method="expected")
    if expected["total_pairs"] < 500:
        assert expected.warned("too high")
    else:
        assert expected["total_pairs"] == pytest.approx(
            ask("foraging", **given, replicates=30)["total_pairs"], rel=0.04
        )


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"settlement": "food"},
        {"study_area": Shapes([area(1500, 1000, 2500, 2000)])},
        {"guilds": "robin,skylark"},
        {"boundary": "wrap"},
    ],
)
def test_gains_match_finite_differences(more):
    base = record("foraging", **{**BIRDS, "method": "expected", "adult_survival": 0.35, **more})
    places = [(1610, 1210), (2760, 2110), (3510, 1460), (2010, 2810)]
    for code, shapes, size, action in (
        (1001, [line(x, y, 0.1, 0) for x, y in places], 1e-4, {"width": 3}),
        (9, [area(x, y, 2, 2) for x, y in places], 4e-4, {}),
    ):
        gain = ask("opportunity", baseline=base, code=code, **action).results.rasters["gain"]
        at = gain.values.take(gain.grid.cells_at(*np.transpose([(WEST + x, NORTH - y) for x, y in places])))
        rerun = (
            ask("rank", baseline=base, candidates=Shapes(shapes), code=code, **action).layer("ranked")[
                "effect"
            ]
            / size
        )
        assert at == pytest.approx(rerun, rel=0.01, abs=0.002 * np.abs(rerun).max())


def test_what_is_worth_protecting_is_mapped_only_where_it_is():
    base = record("foraging", **BIRDS)
    added, lost = (
        ask("opportunity", baseline=base, action=action).map("gain") for action in ("add", "remove")
    )
    there = np.isfinite(lost)
    assert 0 < there.sum() < 0.15 * np.isfinite(added).sum() and (lost[there] == -added[there]).all()


def test_a_plan_keeps_to_the_budget_and_to_open_land_and_beats_random_plans():
    fields, barred = (
        Shapes([area(x, y, 250, 250) for x in range(1250, 4500, 250) for y in range(0, 3750, 250)]),
        area(1200, -10, 900, 4000),
    )
    plan = ask(
        "opportunity",
        baseline=record("foraging", **BIRDS),
        code="broadleaf",
        candidates=fields,
        budget=60_000,
        unit_cost=1000,
        excluded=Shapes([barred]),
        replicates=12,
    )
    assert 50_000 < plan["plan_cost"] <= 60_000 and plan["lead_low"] > 0
    assert all(shape.intersection(barred).area < 1 for shape in plan.results.vectors["plan"].geometries)


def test_hedges_are_proposed_along_the_borders_of_fields():
    base = record(
        "foraging", landcover=str(DEMO / "landcover.tif"), guilds="yellowhammer", cell_size=50, years=10
    )
    plan = ask("opportunity", baseline=base, candidates=str(DEMO / "farms.gpkg"), budget=5, replicates=5)
    assert 0 < plan["plan_size"] <= 5 and {
        shape.geom_type for shape in plan.results.vectors["plan"].geometries
    } <= {"LineString", "MultiLineString"}


@pytest.mark.parametrize("tile_size", [None, 64])
def test_coarser_maps_of_a_study_area_keep_its_total(tile_size):
    run = ask(
        "foraging",
        **BIRDS,
        study_area=Shapes([area(2100, 1100, 1300, 1100)]),
        map_cell_size=700,
        tile_size=tile_size,
    )
    assert np.nansum(run.map("pairs")) == pytest.approx(run["total_pairs"])


def test_land_that_candidates_share_is_bought_once():
    base = record("foraging", **BIRDS)
    for code, shape, size in (
        ("broadleaf", area(2000, 2000, 100, 100), 1),
        (None, line(2000, 2010, 500, 0), 0.5),
    ):
        plan = ask(
            "opportunity", baseline=base, code=code, candidates=Shapes([shape] * 3), budget=9, replicates=2
        )
        assert plan["plan_size"] <= size * 1.001


def test_a_lost_hedge_has_its_own_width():
    wide = Shapes(HEDGES.geometries, {"metres": [8] * len(HEDGES.geometries)})
    by_field, constant = (
        ask("opportunity", baseline=record("foraging", **{**BIRDS, **given}), action="remove")["median_gain"]
        for given in ({"edge_lines": wide, "edge_width_field": "metres"}, {"edge_width": 8})
    )
    assert by_field == pytest.approx(constant)


def test_gains_that_the_border_shapes_are_named_and_a_study_area_levels_them():
    def gains(cells, **more):
        even = np.full((cells, cells), 3, "uint8")
        even[::4, ::4] = 9
        land = {"landcover": Map(even, 50), "class_scheme": "ukceh", "guilds": "yellowhammer", "years": 20}
        reply = ask("opportunity", baseline=record("foraging", **land, **more))
        gain = reply.map("gain").squeeze()
        row = gain[len(gain) // 2]
        return reply, np.nanmax(row) / np.nanmedian(row[len(row) // 2 - 4 : len(row) // 2 + 4])

    alone, peak = gains(120)
    assert alone.warned("90 %", "border", "study area") and peak > 1.1
    within, peak = gains(520, study_area=Shapes([area(10_000, 10_000, 6000, 6000)]))
    assert not within.warned("border") and peak < 1.05
