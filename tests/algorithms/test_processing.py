"""The algorithms in real QGIS, with real layers."""

import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from qgis import core as qgs
from shapely.geometry import box

from faunascape.algorithms import compat
from faunascape.core import DEMO, rerun
from faunascape.core.toolkit.registry import all_tools
from support import ROOT, Log, read_bands
from support.files import NORTH, WEST, north_up, patchwork, write_ascii, write_tif
from support.layers import load_results, memory_layer, run


@pytest.fixture
def quick(tmp_path, project):
    cover = write_tif(tmp_path / "cover.tif", patchwork(), north_up(25))
    return {"LANDCOVER": str(cover), "REPLICATES": 2, "YEARS": 2, "SEED": 1}


def line(y, length=100):
    return f"LineStringZ ({WEST + 1} {NORTH - y} 5, {WEST + 1 + length} {NORTH - y} 9)"


@pytest.mark.parametrize("tool", all_tools().values(), ids=all_tools())
def test_every_declared_parameter_and_output_is_in_the_algorithm(qgis_app, tool):
    algorithm = qgs.QgsApplication.processingRegistry().algorithmById(f"faunascape:{tool.id}")
    for parameter in tool.parameters:
        definition = algorithm.parameterDefinition(parameter.name.upper())
        assert parameter.unit in definition.description() and definition.help()
    assert all(algorithm.outputDefinition(output.name.upper()) for output in tool.outputs)
    assert not algorithm.icon().pixmap(16).isNull()


def test_a_selection_in_a_memory_layer_is_used_and_can_be_rerun(quick, project, tmp_path):
    lines = memory_layer(project, "LineStringZ", [line(10), line(60, 300), line(90)], wide=[1.0, 3.0, None])
    lines.selectByIds([2, 3])
    selected = qgs.QgsProcessingFeatureSourceDefinition(lines.id(), True)
    results = run("edges", LINES=selected, GRID=quick["LANDCOVER"], WIDTH_FIELD="wide", WIDTH=0.5)
    assert results["TOTAL_AREA_M2"] == pytest.approx(950)
    assert rerun(results["RUN_RECORD"], tmp_path / "again", monitor=Log().monitor).summary[
        "total_area_m2"
    ] == pytest.approx(950)


def test_land_cover_can_be_a_polygon_layer(project):
    square = box(WEST, NORTH - 1000, WEST + 1000, NORTH).wkt
    woods = memory_layer(project, "Polygon", [square], code=[1])
    results = run(
        "foraging",
        LANDCOVER=woods,
        LANDCOVER_FIELD="code",
        CELL_SIZE=50,
        GUILDS="woodland_specialist",
        SEED=1,
    )
    assert results["NEST_SITES"] == pytest.approx(500, rel=0.05)


def test_a_crs_assigned_in_the_project_counts(project, tmp_path):
    layer = qgs.QgsRasterLayer(str(write_ascii(tmp_path / "bare.asc", patchwork())), "bare")
    layer.setCrs(qgs.QgsCoordinateReferenceSystem("EPSG:27700"))
    project.addMapLayer(layer)
    results = run("foraging", LANDCOVER=layer, YEARS=0, REPLICATES=1)
    assert qgs.QgsRasterLayer(results["PAIRS"]).crs().authid() == "EPSG:27700"


def test_results_load_named_and_styled_with_empty_land_transparent(project):
    load_results(
        "foraging",
        LANDCOVER=str(DEMO / "landcover.tif"),
        ZONES=str(DEMO / "farms.gpkg"),
        CELL_SIZE=50,
        REPLICATES=2,
        GUILDS="nuthatch,skylark",
        PAIR_DENSITY="TEMPORARY_OUTPUT",
        ZONE_TOTALS="TEMPORARY_OUTPUT",
    )
    layers = {layer.name(): layer for layer in project.mapLayers().values()}
    for band, guild in enumerate(("nuthatch", "skylark"), start=1):
        renderer = layers[f"{guild}: Breeding pairs (pairs per km²)"].renderer()
        assert renderer.usesBands() == [band]
        assert renderer.shader().shade(0)[4] == 0 and renderer.shader().shade(30)[4] == 255
    zones = layers["Pairs by zone (pairs per km²)"]
    assert zones.featureCount() == 10 and zones.renderer().classAttribute() == "pairs_per_km2"
    assert "farm_id" in zones.fields().names()


@pytest.mark.parametrize(
    ("change", "message"),
    [({"GUILDS": "dodo"}, "There is no guild dodo"), ({"EDGE_CODES": "x"}, "must be a whole number")],
)
def test_bad_input_is_one_message(quick, change, message):
    with pytest.raises(qgs.QgsProcessingException, match=message) as caught:
        run("foraging", **quick, **change)
    assert "Traceback" not in str(caught.value)


def test_no_destination_replaces_an_input(quick, tmp_path):
    zones = str(shutil.copy(DEMO / "farms.gpkg", tmp_path / "zone_totals.gpkg"))
    for change in (
        {"PAIRS": quick["LANDCOVER"]},
        {"ZONES": zones, "ZONE_TOTALS": zones},
        {"ZONES": zones, "OUT": str(tmp_path)},
    ):
        with pytest.raises(qgs.QgsProcessingException, match="would be overwritten"):
            run("foraging", **quick, **change)


def test_progress_is_reported_and_cancel_writes_nothing(quick, tmp_path):
    feedback = qgs.QgsProcessingFeedback()
    feedback.progressChanged.connect(lambda percent: percent > 0 and feedback.cancel())
    results = run("foraging", feedback, **{**quick, "YEARS": 100_000}, OUT=str(tmp_path / "out"))
    assert feedback.isCanceled() and not results and not Path(tmp_path / "out").exists()


@pytest.mark.parametrize(
    "tool", [tool for tool in all_tools().values() if tool.answer], ids=lambda tool: tool.id
)
def test_a_models_form_is_short(qgis_app, tool):
    algorithm = qgs.QgsApplication.processingRegistry().algorithmById(f"faunascape:{tool.id}")
    fields = [
        each.name()
        for each in algorithm.parameterDefinitions()
        if not each.flags() & compat.ADVANCED and (each.name() == "OUT" or not each.isDestination())
    ]
    assert len(fields) <= 12, fields


def test_each_help_button_opens_a_page_of_the_manual_in_the_zip(profile):
    folder = profile.plugins / "faunascape"
    page_of = runpy.run_path(str(folder / "algorithms/manual.py"))["manual_page"]
    for tool in (*all_tools(), "open_run", "demo", "chains"):
        page = Path(page_of(tool).removeprefix("file://"))
        assert folder / "manual" in page.parents and page.stem != "index" and "<h1" in page.read_text()


def test_nodata_from_the_layers_properties_counts_and_is_recorded(quick, project, tmp_path):
    layer = project.addMapLayer(qgs.QgsRasterLayer(quick["LANDCOVER"], "cover"))
    layer.dataProvider().setUserNoDataValue(1, [qgs.QgsRasterRange(1, 1)])
    results = run("foraging", **{**quick, "LANDCOVER": layer}, GUILDS="nuthatch")
    assert np.isnan(read_bands(results["PAIRS"])[0]).tolist() == (patchwork() == 1).tolist()
    again = rerun(results["RUN_RECORD"], tmp_path / "again", monitor=Log().monitor)
    assert again.summary["nest_sites"] == results["NEST_SITES"]


@pytest.mark.parametrize("name", ["pairs.asc", "pairs.gpkg"])
def test_a_raster_is_never_tiff_under_another_suffix(quick, tmp_path, name):
    with pytest.raises(qgs.QgsProcessingException):
        run("foraging", **quick, PAIRS=str(tmp_path / name))
    assert not (tmp_path / name).exists()


def test_a_layer_that_the_user_added_is_reloaded_with_its_own_style(quick, project, tmp_path):
    first = run("foraging", **quick, GUILDS="robin", OUT=str(tmp_path / "out"))
    layer = project.addMapLayer(qgs.QgsRasterLayer(first["PAIRS"], "mine"))
    layer.renderer().setOpacity(0.25)
    run("foraging", **quick, GUILDS="robin", MAX_NEST_DENSITY=5, OUT=str(tmp_path / "out"))
    block = layer.dataProvider().block(1, layer.extent(), 80, 60)
    shown = np.frombuffer(bytes(block.data()), np.float32)
    assert shown.sum() == read_bands(first["PAIRS"]).sum() > 3 * first["TOTAL_PAIRS"]
    assert (layer.name(), layer.renderer().opacity()) == ("mine", 0.25)


def test_a_run_of_the_first_release_opens(project):
    results = run("open_run", FOLDER=str(ROOT / "tests/stored_runs/format1/phenology"), RUN_NAME="Old")
    assert [group.name() for group in project.layerTreeRoot().children()] == ["Old"] and results["ANSWER"]
