import pytest
from qgis import core as qgs

from support.layers import run


@pytest.mark.parametrize(("landscape", "count"), [("farmland", 4), ("mountains", 5)])
def test_the_demo_loads_as_a_group_of_copies(project, landscape, count):
    folder = run("demo", LANDSCAPE=landscape)["OUT"]
    layers = [node.layer() for node in project.layerTreeRoot().findGroup(f"Demo: {landscape}").findLayers()]
    assert len(layers) == count and all(
        layer.isValid() and layer.source().startswith(folder) for layer in layers
    )
    assert project.crs() == qgs.QgsCoordinateReferenceSystem("EPSG:27700")


def test_its_land_cover_has_a_legend_and_is_all_that_a_first_run_needs(project):
    run("demo")
    (cover,) = project.mapLayersByName("Land cover")
    assert cover.renderer().classes()[0].label == "1 Broadleaved woodland"
    assert run("patches", LANDCOVER=cover)["PATCH_COUNT"] > 100
