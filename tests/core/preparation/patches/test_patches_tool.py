import numpy as np
import pytest
from pyproj import Geod
from shapely.geometry import LineString, MultiPolygon, box

from faunascape.core import InputError, Monitor, run_tool
from faunascape.core.errors import CancelledError
from faunascape.core.landscape.features import Features
from faunascape.core.layers.projection import epsg_code
from faunascape.core.layers.vectors import open_features
from faunascape.core.preparation.patches.find import find_patches
from support import Log, read_bands
from support.files import NORTH, WEST, patchwork, write_geojson, write_tif


def plot(east, width=100):
    return box(WEST + east, NORTH, WEST + east + width, NORTH + 100)


def run(folder, log=None, **parameters):
    outcome = run_tool("patches", folder / "out", monitor=(log or Log()).monitor, **parameters)
    return outcome.summary, open_features(outcome.files["patches"], "polygon")


def test_rutlands_woods(data, tmp_path):
    summary, patches = run(tmp_path, polygons=data / "rutland/woods.gpkg")
    assert (summary["patch_count"], round(summary["habitat_ha"], 1)) == (1064, 3023.4)
    assert patches.column("patch_id") == list(range(1, 1065))
    assert len({member for ids in patches.column("member_ids") for member in ids.split(", ")}) == 1171


def test_rutlands_land_cover_keeps_every_cell(data):
    path = data / "rutland/landcover.tif"
    patches = find_patches(path, class_scheme="poll4pop", monitor=Log().monitor)
    assert sum(patches.column("area_ha")) == pytest.approx(np.isin(read_bands(path), [3, 4]).sum() / 100)
    assert all(shape.is_valid for shape in patches.geometries)


def test_woodland_is_the_default_habitat(tmp_path):
    log, cover = Log(), patchwork()
    summary, _ = run(tmp_path, log, landcover=write_tif(tmp_path / "cover.tif", cover))
    assert summary["habitat_ha"] == pytest.approx((cover == 1).sum() / 100)
    assert log.said("woodland of the ukceh scheme")


def test_an_unknown_legend_needs_habitat_codes():
    with pytest.raises(InputError, match="habitat_classes"):
        find_patches(np.full((3, 3), 777), cell_size=10)


def test_coded_polygons(tmp_path):
    cover = write_geojson(tmp_path / "cover.geojson", [plot(0), plot(100), plot(200)], code=[7, 8, 7])
    patches = find_patches(cover, [7], landcover_field="code", cell_size=10)
    assert patches.column("area_ha") == [1, 1]


def test_patches_keep_their_largest_members_attributes(tmp_path):
    shapes = [plot(0), plot(120, 200), MultiPolygon([plot(1000), plot(2000, 50)])]
    woods = write_geojson(tmp_path / "woods.geojson", shapes, wood=["a", "b", "c"], area_ha=[7, 8, 9])
    _, patches = run(tmp_path, polygons=woods, gap=25, min_area=1, id_field="wood")
    assert patches.column("area_ha") == [3, 1]
    assert patches.column("input_area_ha") == [8, 9]
    assert patches.column("wood") == ["b", "c"]
    assert patches.column("member_count") == [2, 1]
    assert patches.column("member_ids") == ["a, b", "c"]


def test_degrees_become_true_metres():
    wood = box(-0.7, 52.6, -0.69, 52.61)
    patches = find_patches(polygons=Features([wood], crs="EPSG:4326"), monitor=Log().monitor)
    true_area = abs(Geod(ellps="WGS84").geometry_area_perimeter(wood)[0])
    assert patches.column("area_ha") == pytest.approx([true_area / 1e4], rel=1e-3)


def test_no_habitat_is_a_result(tmp_path):
    cover = write_tif(tmp_path / "cover.tif", patchwork())
    for source in (
        {"landcover": cover, "habitat_classes": [9]},
        {"polygons": Features([], crs="EPSG:27700")},
    ):
        summary, patches = run(tmp_path, gap=10, **source)
        assert summary["patch_count"] == summary["habitat_ha"] == len(patches) == 0


def test_the_strip_needs_no_layer(tmp_path):
    summary, patches = run(tmp_path, strip=True, strip_count=40, seed=1)
    assert (summary["patch_count"], summary["habitat_ha"]) == (40, 2000)
    assert set(patches.column("wrap_width_m")) == {15_000}
    assert epsg_code(patches.crs) == 32629


def test_bad_input_is_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="exactly one"):
        run(tmp_path)
    with pytest.raises(InputError, match="no polygons"):
        run(tmp_path, polygons=Features([LineString(plot(0).exterior.coords)], crs="EPSG:27700"))
    monkeypatch.setenv("FAUNASCAPE_MEMORY_GB", "0.001")
    with pytest.raises(InputError, match="corners needs about"):
        find_patches(np.indices((100, 100)).sum(axis=0) % 2, [1], cell_size=10)


def test_a_run_can_be_cancelled():
    with pytest.raises(CancelledError):
        find_patches(patchwork(), [1], cell_size=10, monitor=Monitor(cancelled=lambda: True))
