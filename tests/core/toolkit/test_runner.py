import json
import shutil

import numpy as np
import pytest
from shapely.geometry import LineString, box

from faunascape.core import CancelledError, Features, InputError, Monitor, rerun, run_tool
from faunascape.core.cli import main
from faunascape.core.layers.rasters import open_raster
from faunascape.core.layers.vectors import open_features
from support import Log, flags, read_bands, read_csv
from support.files import BNG, NORTH, WEST, north_up, patchwork, write_geojson, write_tif

GUILD_HEADER = (
    "guild_names,guild,growthparam_a,growthparam_b,range_breeding_m,range_dispersal_m,maxnestdensity_perha,"
    "chicksperyear_mean,survprob_adult,survprob_juv\n"
)


@pytest.fixture
def inputs(tmp_path):
    folder = tmp_path / "données 森"
    folder.mkdir()
    return {
        "landcover": write_tif(folder / "cover.tif", patchwork(), north_up(25)),
        "replicates": 2,
        "years": 3,
    }


def run(out, **parameters):
    return run_tool("foraging", out, monitor=Log().monitor, **parameters)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_a_run_leaves_maps_with_a_named_band_for_each_guild(inputs, tmp_path):
    outcome = run(tmp_path / "out", guilds="Robin, nuthatch", **inputs)
    assert len(list(outcome.folder.glob("*.tif"))) == 17
    assert open_raster(outcome.files["pairs"]).band_names == ("robin", "nuthatch")
    summary = json.loads((outcome.folder / "summary.json").read_text())
    assert read_bands(outcome.files["pairs"]).sum() == pytest.approx(summary["total_pairs"])
    last = [int(row["population"]) for row in read_csv(outcome.files["series"]) if row["year"] == "3"]
    assert sum(last) / 2 == summary["total_pairs"] and summary["years"] == 3


def test_a_guild_does_not_depend_on_which_others_run(inputs, tmp_path):
    alone = run(tmp_path / "a", guilds="robin", seed=4, **inputs)
    second = run(tmp_path / "b", guilds="nuthatch,robin", seed=4, **inputs)
    assert np.array_equal(read_bands(alone.files["pairs"])[0], read_bands(second.files["pairs"])[1])


def test_zones_keep_their_attributes_and_add_up(inputs, tmp_path):
    halves = [
        box(WEST + x, NORTH - 1500, WEST + x + width, NORTH)
        for x, width in ((0, 700), (700, 1300), (0, 2000))
    ]
    zones = write_geojson(tmp_path / "zones.geojson", halves, farm=["a", "b", "both"], pairs=[1, 2, 3])
    outcome = run(tmp_path / "out", zones=zones, **inputs)
    found = open_features(outcome.files["zone_totals"], "polygon").attributes
    assert found["farm"] == ["a", "b", "both"] and found["pairs"] == [1, 2, 3]
    west, east, whole = found["pairs_2"]
    assert west + east == whole == outcome.summary["total_pairs"] and found["pairs_per_km2"][
        2
    ] == pytest.approx(whole / 3)


def test_rerun_repeats_a_drawn_seed_and_features_from_memory_after_a_move(inputs, tmp_path):
    hedges = Features([LineString([(WEST + 3, NORTH - 3), (WEST + 1900, NORTH - 900)])], {"wide": [8.5]}, BNG)
    project = inputs["landcover"].parent
    run(project / "first", edge_lines=hedges, edge_width_field="wide", **inputs)
    moved = project.rename(tmp_path / "moved")
    rerun(moved / "first/run.json", moved / "second", monitor=Log().monitor)
    first, second = contents(moved / "first"), contents(moved / "second")
    assert all(first[name] == second[name] for name in first if name not in ("run.json", "report.html"))


def test_rerun_refuses_a_changed_input_unless_told(inputs, tmp_path):
    run(tmp_path / "first", **inputs)
    write_tif(inputs["landcover"], patchwork(seed=1), north_up(25))
    with pytest.raises(InputError, match=r"cover\.tif has changed"):
        rerun(tmp_path / "first/run.json", tmp_path / "second")
    log = Log()
    rerun(tmp_path / "first/run.json", tmp_path / "second", allow_changed_inputs=True, monitor=log.monitor)
    assert log.said("cover.tif has changed")


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"format_version": 99}', "newer Faunascape"), ("[1]", "not a run record"), ("", "not a run record")],
)
def test_a_record_that_cannot_be_used_is_refused(tmp_path, text, message):
    (tmp_path / "run.json").write_text(text)
    with pytest.raises(InputError, match=message):
        rerun(tmp_path / "run.json", tmp_path / "out")


def test_an_input_is_never_overwritten(inputs, tmp_path):
    own = shutil.copy(inputs["landcover"], tmp_path / "pairs.tif")
    with pytest.raises(InputError, match="would be overwritten"):
        run(tmp_path, **{**inputs, "landcover": own})


@pytest.mark.parametrize("share", [0.1, 0.9])
def test_a_cancelled_run_leaves_earlier_results_whole(inputs, tmp_path, share):
    run(tmp_path / "out", seed=1, **inputs)
    before, done = contents(tmp_path / "out"), [0]
    monitor = Monitor(progress=done.append, warn=print, cancelled=lambda: done[-1] > share)
    with pytest.raises(CancelledError):
        run_tool("foraging", tmp_path / "out", monitor=monitor, seed=2, **inputs)
    assert contents(tmp_path / "out") == before


def test_names_from_a_table_stay_text(inputs, tmp_path):
    names = ["<b>", "=1+1", "../x", "$a^$"]
    (tmp_path / "g.csv").write_text(
        GUILD_HEADER
        + "".join(f"{name},{number},0.2,0.4,250,900,5,7,0.5,0.2\n" for number, name in enumerate(names))
    )
    rows = "".join(f"{number},{code},0.5,2\n" for number in range(4) for code in (1, 3, 4))
    (tmp_path / "h.csv").write_text("guild,Code_ExpOp,nesting,foraging_P1\n" + rows)
    outcome = run(
        tmp_path / "out", guild_table=tmp_path / "g.csv", habitat_table=tmp_path / "h.csv", **inputs
    )
    assert [row["guild"] for row in read_csv(outcome.files["guild_totals"])] == [
        "<b>",
        "'=1+1",
        "../x",
        "$a^$",
    ]
    assert '<td class="short">&lt;b&gt;</td>' in (outcome.folder / "report.html").read_text(encoding="utf-8")
    assert not (tmp_path / "x").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"years": "-1"}, "(years) must be a whole number"),
        ({"boundary": "open"}, "one of closed, wrap"),
        ({"guilds": "dodo"}, "no guild dodo"),
        ({"edge_codes": [11, 21]}, "0 edge rasters"),
        ({"landcover": "absent.tif"}, "absent.tif does not exist"),
        ({"crs": "nowhere"}, "not a known CRS"),
        ({"cell_size": 0.001}, "GB of memory"),
        ({"colour": "red"}, "unrecognized arguments"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(inputs, tmp_path, capsys, change, message):
    assert main(["foraging", "--out", str(tmp_path / "out"), *flags({**inputs, **change})]) == 2
    assert message in capsys.readouterr().err.splitlines()[-1] and not (tmp_path / "out").exists()


def test_the_edges_tool_feeds_the_model(inputs, tmp_path, capsys):
    lines = write_geojson(
        tmp_path / "h.geojson", [LineString([(WEST + 3, NORTH - 3), (WEST + 1203, NORTH - 903)])]
    )
    assert (
        main(
            [
                "edges",
                *flags({"lines": lines, "grid": inputs["landcover"], "width": 2, "out": tmp_path / "e"}),
            ]
        )
        == 0
    )
    assert "total_area_m2: 3000" in capsys.readouterr().out
    by_raster = run(
        tmp_path / "a", edge_rasters=[tmp_path / "e/edge_area.tif"], edge_codes=[1001], seed=1, **inputs
    )
    by_lines = run(tmp_path / "b", edge_lines=lines, edge_width=2, seed=1, **inputs)
    assert by_raster.summary == by_lines.summary
