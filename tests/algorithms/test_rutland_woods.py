import pytest
from qgis import core as qgs

from support.layers import load_results, run


def test_rutlands_woods_become_patches_that_the_model_runs_on(project, data):
    found = run("patches", POLYGONS=str(data / "rutland/woods.gpkg"), PATCHES="TEMPORARY_OUTPUT")
    assert (found["PATCH_COUNT"], found["HABITAT_HA"]) == (1064, pytest.approx(3023.4, abs=0.05))
    project.addMapLayer(found["PATCHES"])
    results = load_results(
        "metapopulation",
        PATCHES=found["PATCHES"],
        YEARS=10,
        REPLICATES=2,
        SEED=1,
        PATCH_RESULTS="TEMPORARY_OUTPUT",
    )
    (layer,) = project.mapLayersByName("Occupancy of the patches (0–1)")
    assert layer.featureCount() == 1064 and isinstance(layer.renderer(), qgs.QgsGraduatedSymbolRenderer)
    assert sum(patch["abundance"] for patch in layer.getFeatures()) == pytest.approx(
        results["FINAL_POPULATION"]
    )
    assert results["FINAL_POPULATION"] > 0
