"""The bundled model-builder chains."""

import shutil
import subprocess
import sys

import numpy as np
import pytest

from faunascape.core import DEMO, run_tool
from faunascape.core.layers.vectors import open_features
from support import ROOT, Log, read_bands
from support.in_qgis import Profile

HILLS = DEMO / "mountains"
CHAINS = sorted((ROOT / "resources/chains").glob("*.model3"))


def test_the_files_are_what_the_script_builds(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts/build_chains.py", tmp_path], check=True)
    assert [path.name for path in sorted(tmp_path.iterdir())] == [path.name for path in CHAINS]
    from qgis.core import Qgis

    # Later versions write further settings.
    if Qgis.QGIS_VERSION_INT // 100 == 322:
        assert all(path.read_bytes() == (tmp_path / path.name).read_bytes() for path in CHAINS)


@pytest.mark.parametrize("path", CHAINS, ids=lambda path: path.stem)
def test_each_chain_is_in_the_toolbox_with_its_results(qgis_app, path):
    chain = qgis_app.processingRegistry().algorithmById(f"faunascape:{path.stem}_chain")
    assert chain.group() == "Example chains" and chain.validate() == (True, [])
    assert chain.destinationParameterDefinitions()


def test_chains_are_listed_without_numpy_and_shapely(profile, tmp_path):
    bare = Profile(tmp_path, blocked=("numpy", "shapely"))
    shutil.copytree(profile.plugins, bare.plugins, dirs_exist_ok=True)
    bare.process("plugins", "enable", "faunascape")
    assert "faunascape:trophic_chain" in bare.process("list").stdout


def test_farms_hold_fewer_birds_with_fewer_hedges(profile, tmp_path):
    totals = []
    for number, keep in enumerate(("true", '"hedge_id" % 4 = 0')):
        farms = tmp_path / f"farms{number}.gpkg"
        profile.run(
            "faunascape:foraging_chain",
            LANDCOVER=DEMO / "landcover.tif",
            HEDGES=DEMO / "hedges.gpkg",
            FARMS=DEMO / "farms.gpkg",
            KEEP=keep,
            WIDTH_FIELD="width_m",
            REPLICATES=2,
            SEED=1,
            **{
                "foraging:Breeding pairs per km²": tmp_path / f"pairs{number}.tif",
                "zonalstatisticsfb:Pairs by farm": farms,
            },
        )
        totals.append(sum(open_features(farms, "polygon").column("pairs_sum")))
    assert totals[0] > totals[1] > 0


def test_the_range_chain_equals_its_tools_run_one_by_one(profile, tmp_path):
    records = {
        "points": HILLS / "survey.gpkg",
        "predictor_rasters": [HILLS / "temperature.tif", HILLS / "forest.tif"],
        "future_rasters": [HILLS / "temperature_2070.tif"],
        "future_years": "2070",
        "changing_predictors": "temperature",
    }
    birds = {"survival": 0.55, "replicates": 1, "seed": 1}
    profile.run(
        "faunascape:rangedynamics_chain",
        **{name.upper(): value for name, value in {**records, **birds}.items()},
        **{
            "suitability:Habitat suitability": tmp_path / "niche.tif",
            "rangedynamics:Hens per cell": tmp_path / "hens.tif",
            "rangedynamics:Range change": tmp_path / "change.tif",
        },
    )
    niche = run_tool("suitability", tmp_path / "a", splits=2, seed=1, monitor=Log().monitor, **records)
    direct = run_tool(
        "rangedynamics",
        tmp_path / "b",
        suitability=[niche.files["suitability"]],
        threshold=niche.summary["threshold"],
        monitor=Log().monitor,
        **birds,
    )
    np.testing.assert_array_equal(read_bands(tmp_path / "hens.tif"), read_bands(direct.files["abundance"]))
    assert direct.summary["final_population"] > 0


def test_the_trophic_chain_finds_where_the_butterflies_live(profile, tmp_path):
    profile.run(
        profile.plugins / "faunascape/resources/chains/trophic.model3",
        DEM=HILLS / "dem.tif",
        YEARS=15,
        SITES=500,
        SEED=1,
        **{
            "trophic:True butterflies per cell": tmp_path / "truth.tif",
            "survey:Survey sites": tmp_path / "sites.gpkg",
            "suitability:Fitted suitability": tmp_path / "fitted.tif",
        },
    )
    sites = open_features(tmp_path / "sites.gpkg", "point")
    assert len(sites) == 500 and {"presence", "temperature", "moisture"} < set(sites.attributes)
    occupied, fitted = read_bands(tmp_path / "truth.tif")[-1] > 0, read_bands(tmp_path / "fitted.tif")[0]
    assert fitted[occupied].mean() > 2 * fitted[~occupied].mean()


def test_results_load_named_and_styled(project):
    from qgis.core import QgsProcessingOutputLayerDefinition

    from support.layers import load_results

    results = ("trophic:True butterflies per cell", "survey:Survey sites", "suitability:Fitted suitability")
    outputs = {name: QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project) for name in results}
    load_results("trophic_chain", DEM=str(HILLS / "dem.tif"), YEARS=10, SITES=300, SEED=1, **outputs)
    assert {layer.name(): layer.renderer().type() for layer in project.mapLayers().values()} == {
        "Year 0: True butterflies per cell": "singlebandpseudocolor",
        "Year 10: True butterflies per cell": "singlebandpseudocolor",
        "Survey sites (animals seen)": "graduatedSymbol",
        "Fitted suitability": "singlebandpseudocolor",
    }
    (sites,) = project.mapLayersByName("Survey sites (animals seen)")
    labels = [sites.renderer().rangeForValue(count).label() for count in (0, 1)]
    assert labels[0] == "0" and labels[1].startswith("up to ")


def test_the_patch_chain_runs_from_rutlands_land_cover(profile, data, tmp_path):
    woods = tmp_path / "woods.gpkg"
    given = {
        "LANDCOVER": data / "rutland/landcover.tif",
        "HABITAT_CLASSES": 4,
        "MIN_AREA": 1,
        "YEARS": 10,
        "REPLICATES": 2,
        "SEED": 1,
    }
    profile.run(
        "faunascape:metapopulation_chain", **given, **{"metapopulation:Occupancy of the patches": woods}
    )
    patches = open_features(woods, "polygon").attributes
    assert min(patches["area_ha"]) >= 1 and patches["occupancy"][int(np.argmax(patches["area_ha"]))] == 1


def test_the_phenology_chain_maps_a_risk(profile, tmp_path):
    given = {
        "TABLE": DEMO / "made_up_breeding_dates.csv",
        "DEM": HILLS / "dem.tif",
        "YEARS": 3,
        "FOUNDERS": 2,
        "TRAJECTORIES": 200,
        "SEED": 1,
    }
    profile.run(
        "faunascape:phenology_chain", **given, **{"phenologymap:Extinction risk": tmp_path / "risk.tif"}
    )
    risk = read_bands(tmp_path / "risk.tif")
    assert 0 < risk.min() < risk.max() < 1
