"""What users expect of any Processing algorithm: destinations, the layer tree, batch mode and history."""

import json
import os
import shutil

import pytest
from qgis import core as qgs

from faunascape.core import DEMO
from support import ROOT
from support.in_qgis import Profile
from support.layers import load_results, run

BIRDS = {
    "LANDCOVER": str(DEMO / "landcover.tif"),
    "ZONES": str(DEMO / "farms.gpkg"),
    "CELL_SIZE": 100,
    "YEARS": 2,
    "REPLICATES": 2,
    "SEED": 1,
}


def test_batch_mode_the_form_and_history_in_the_real_window(profile, tmp_path):
    fresh = Profile(tmp_path)
    shutil.copytree(profile.plugins, fresh.plugins, dirs_exist_ok=True)
    done = fresh.window(ROOT / "tests/support/habits_in_window.py", PARAMETERS=json.dumps(BIRDS))
    assert (tmp_path / "habits.json").exists(), done.stderr
    found = json.loads((tmp_path / "habits.json").read_text())
    assert found["batch"]["log"].count("correctly executed") == 2, found["batch"]["log"]
    assert len(found["batch"]["layers"]) == 2 == found["batch"]["reports"]
    for guild in ("robin", "nuthatch"):
        assert json.loads((tmp_path / guild / "run.json").read_text())["parameters"]["guilds"] == [guild]
    assert found["form"]["layers"][0] == [
        "Pairs by zone (pairs per km²)",
        "woodland_specialist: Breeding pairs (pairs per km²)",
        "Other bands: Breeding pairs (pairs per km²)",
    ]
    assert f"Breeding pairs: {found['form']['pairs']:,.0f} (s.d." in found["form"]["log"]
    assert found["history"] == found["form"]["pairs"]


def test_temporary_layers_load_in_the_declared_order(project):
    outputs = ("TEMPERATURE", "WETNESS", "SLOPE", "ASPECT", "INSOLATION")
    load_results("terrain", DEM=str(DEMO / "mountains/dem.tif"), **dict.fromkeys(outputs, "TEMPORARY_OUTPUT"))
    assert [node.layer().name() for node in project.layerTreeRoot().children()[0].children()] == [
        "Summer temperature (°C)",
        "Wetness index",
        "Slope (°)",
        "Aspect (°)",
        "Insolation ratio",
    ]


def test_a_study_takes_the_record_of_a_run_and_names_its_map_with_the_unit(project):
    record = run("foraging", **BIRDS, GUILDS="robin")["RUN_RECORD"]
    results = load_results(
        "compare", BASELINE=record, PARAMETERS="max_nest_density=0.1", DIFFERENCE_MAP="TEMPORARY_OUTPUT"
    )
    assert results["DIFFERENCE"] < 0
    assert [layer.name() for layer in project.mapLayers().values()] == [
        "Scenario minus baseline (pairs per km²)"
    ]


@pytest.mark.parametrize("name", ["farms é.gpkg", "farms.shp", "farms.geojson"])
def test_a_vector_destination_loads_styled_in_its_format(project, tmp_path, name):
    destination = qgs.QgsProcessingOutputLayerDefinition(str(tmp_path / name), project)
    for _ in range(2):
        project.clear()
        load_results("foraging", **BIRDS, ZONE_TOTALS=destination)
    (layer,) = project.mapLayers().values()
    assert layer.source().startswith(str(tmp_path / name))
    assert layer.featureCount() == 10 and layer.crs().authid() == "EPSG:27700"
    assert layer.renderer().classAttribute() in ("pairs_per_km2", "pairs_per_")


def test_a_full_disk_leaves_an_earlier_vector_destination_whole(project, small_disk):
    destination = small_disk / "farms.gpkg"
    run("foraging", **BIRDS, ZONE_TOTALS=str(destination))
    before, space = destination.read_bytes(), os.statvfs(small_disk)
    (small_disk / "ballast").write_bytes(bytes(space.f_bavail * space.f_frsize - 10_000))
    with pytest.raises(qgs.QgsProcessingException, match="No space left on device"):
        run("foraging", **{**BIRDS, "SEED": 2}, ZONE_TOTALS=str(destination))
    assert destination.read_bytes() == before
    assert sorted(path.name for path in small_disk.iterdir()) == ["ballast", "farms.gpkg"]
