import json

import numpy as np
import pytest
from shapely.geometry import box

from faunascape.core import InputError
from support import Log, read_bands, read_csv
from support.baselines import baseline, hedge, inputs_of, run
from support.files import NORTH, WEST, north_up, patchwork, write_geojson, write_tif

MODELS = ("foraging", "rangedynamics", "trophic", "metapopulation", "phenology")


@pytest.mark.parametrize("model", MODELS)
def test_a_scenario_equal_to_its_baseline_gives_exactly_zero(tmp_path, model):
    record = baseline(model, tmp_path)
    run(model, tmp_path / "twin", seed=99, replicates=1, **inputs_of(model, tmp_path))
    outcome = run("compare", tmp_path / "out", baseline=record, scenario=tmp_path / "twin/run.json")
    assert [outcome.summary[name] for name in ("difference", "difference_low", "difference_high")] == [
        0,
        0,
        0,
    ]
    assert outcome.summary["baseline_value"] > 0
    assert model == "phenology" or not np.nansum(np.abs(read_bands(outcome.files["difference_map"])))


def test_pairing_narrows_the_interval_for_a_new_wood_in_yorkshire(data, bird_tables, tmp_path):
    run(
        "foraging",
        tmp_path / "base",
        landcover=data / "yorkshire/landuse.tif",
        guilds="woodland",
        seed=1,
        replicates=20,
        **bird_tables,
    )
    wood = write_geojson(tmp_path / "wood.geojson", [box(491_502, 453_510, 492_002, 453_910)])
    outcome = run(
        "compare", tmp_path / "out", baseline=tmp_path / "base/run.json", polygons=wood, polygon_code=4
    )
    pairs = read_csv(outcome.files["differences"])[0]
    assert pairs["number"] == "total_pairs" and 70 < outcome.summary["difference"] < 130
    assert float(pairs["unpaired_margin"]) >= 3 * float(pairs["margin"])
    assert np.nansum(read_bands(outcome.files["difference_map"])) / 1e4 == pytest.approx(
        outcome.summary["difference"], rel=1e-3
    )


def test_changes_equal_a_run_on_edited_files(birds, tmp_path):
    edited = patchwork()
    edited[:8, :20] = 9
    lines = write_geojson(tmp_path / "hedges.geojson", [hedge(610, 1900)])
    by_hand = run(
        "foraging",
        tmp_path / "edited",
        landcover=write_tif(tmp_path / "edited.tif", edited, north_up(25)),
        edge_lines=lines,
        edge_width=5,
        adult_survival=0.7,
        guilds="farmland_edge",
        years=6,
        seed=1,
        replicates=8,
    )
    heath = write_geojson(tmp_path / "heath.geojson", [box(WEST, NORTH - 200, WEST + 500, NORTH)], kind=[9])
    outcome = run(
        "compare",
        tmp_path / "out",
        baseline=birds,
        polygons=heath,
        polygon_code_field="kind",
        lines=lines,
        line_width=5,
        parameters="adult-survival=0.7",
    )
    assert (
        outcome.summary["scenario_value"]
        == by_hand.summary["total_pairs"]
        > outcome.summary["baseline_value"]
    )


def test_removing_the_baselines_hedges_equals_never_having_them(birds, tmp_path):
    lines = write_geojson(tmp_path / "hedges.geojson", [hedge(610, 1900), hedge(1110, 1500)], wide=[9, 4])
    hedged = baseline(
        "foraging",
        tmp_path,
        years=6,
        guilds="farmland_edge",
        replicates=8,
        edge_lines=lines,
        edge_width_field="wide",
    )
    outcome = run("compare", tmp_path / "out", baseline=hedged, lines=lines, line_action="remove")
    assert (
        outcome.summary["scenario_value"]
        == json.loads(birds.with_name("summary.json").read_text())["total_pairs"]
    )
    assert outcome.summary["difference_high"] < 0


@pytest.mark.parametrize("model", ["rangedynamics", "trophic", "metapopulation"])
def test_polygons_take_habitat_from_every_model_that_has_any(tmp_path, model):
    half = write_geojson(tmp_path / "half.geojson", [box(WEST, NORTH - 12_000, WEST + 4500, NORTH)])
    outcome = run(
        "compare",
        tmp_path / "out",
        baseline=baseline(model, tmp_path),
        polygons=half,
        polygon_code=2,
        polygon_action="remove",
        measure="final_population",
    )
    assert outcome.summary["difference_high"] < 0
    assert np.nansum(read_bands(outcome.files["difference_map"])) == pytest.approx(
        outcome.summary["difference"], rel=1e-3
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameters": "survivl=1"}, "no parameter survivl"),
        ({"parameters": "adult_survival=2"}, "at most 1"),
        ({"parameters": "landcover=x.tif"}, "give a second run"),
        ({"measure": "birds"}, "no headline number birds"),
    ],
)
def test_bad_scenarios_are_named(birds, tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        run("compare", tmp_path / "out", Log(), baseline=birds, **change)


def test_a_new_patch_does_not_move_the_climate_of_the_others(tmp_path):
    far = write_geojson(tmp_path / "far.geojson", [box(WEST, NORTH + 600_000, WEST + 4000, NORTH + 604_000)])
    record = baseline("metapopulation", tmp_path, cell_size=2000)
    rows = read_csv(run("compare", tmp_path / "out", baseline=record, polygons=far).files["differences"])
    assert {row["number"]: row["change"] for row in rows}["optimum_position"] == "0"


def test_a_study_never_overwrites_its_baseline(birds):
    with pytest.raises(InputError, match="would be overwritten"):
        run("compare", birds.parent, baseline=birds.parent, parameters="adult_survival=0.6")
