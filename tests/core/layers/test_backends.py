"""The contract of a back end. `make test` holds each to it, on its own stack."""

import numpy as np
import pytest
from shapely.geometry import Point, box

from faunascape.core import Features, Grid, Raster, write_features, write_raster
from faunascape.core.layers.backends import backend
from faunascape.core.layers.placement import Placement, Window
from faunascape.core.layers.projection import epsg_code
from faunascape.core.layers.rasters import open_raster
from faunascape.core.layers.vectors import open_features
from support import read_bands
from support.files import BNG, NORTH, WEST

GRID = Grid(4, 6, 10, WEST, NORTH, BNG)
RAMP = np.arange(24.0).reshape(4, 6)


def test_a_raster_comes_back_as_written(tmp_path):
    values = np.random.default_rng(0).random((2, 300, 7)).astype(np.float32)
    values[0, 280, 3] = np.nan
    grid = Grid(300, 7, 2.5, WEST, NORTH, BNG)
    path = tmp_path / "bocage é 森.tif"
    write_raster(path, Raster(values, grid, ("mésange", "<b>")))
    layer = open_raster(path)
    assert layer.band_names == ("mésange", "<b>") and epsg_code(layer.crs) == 27700
    assert tuple(layer.placement.transform) == Placement.of(grid).transform
    np.testing.assert_array_equal(read_bands(path), values)
    stored, valid = backend().read_band(str(path), 0, Window(280, 2, 1, 2))
    assert stored[0, 1] == -9999 and valid.tolist() == [[True, False]]


def test_warping_by_each_method():
    source = Placement.of(GRID)
    finer, coarser = (
        Placement.of(Grid(rows, columns, size, WEST, NORTH, BNG))
        for rows, columns, size in ((8, 12, 5), (2, 3, 20))
    )
    warp = backend().warp
    np.testing.assert_array_equal(warp(RAMP, source, finer, "near"), np.kron(RAMP, np.ones((2, 2))))
    np.testing.assert_allclose(
        warp(RAMP, source, finer, "bilinear")[3, 3:6], 7.5 + np.array([1.25, 1.75, 2.25])
    )
    np.testing.assert_allclose(warp(RAMP, source, coarser, "sum"), RAMP.reshape(2, 2, 3, 2).sum(axis=(1, 3)))
    np.testing.assert_allclose(warp(RAMP, source, finer, "sum"), np.kron(RAMP, np.full((2, 2), 0.25)))


def test_burning_takes_the_last_shape_over_each_centre():
    shapes = [box(WEST, NORTH - 20, WEST + 34, NORTH), box(WEST + 20, NORTH - 10, WEST + 60, NORTH)]
    expected = np.full((4, 6), np.nan)
    expected[:2, :3], expected[0, 2:] = 7, 0
    np.testing.assert_array_equal(backend().burn(shapes, [7, 0], GRID), expected)


def test_features_come_back_with_their_types_and_gaps(tmp_path):
    attributes = {
        "fid": [9, 9, 4],
        "count": [1, None, 2**40],
        "share": [0.5, None, 2.0],
        "name": ["é", None, "=1+1"],
        "wet": [True, None, False],
    }
    write_features(tmp_path / "sites.gpkg", Features([Point(1, 2), None, Point(3, 4)], attributes, BNG))
    read = open_features(tmp_path / "sites.gpkg", "point")
    assert {name: read.attributes[name] for name in attributes} == attributes
    assert isinstance(read.attributes["count"][0], int) and epsg_code(read.crs) == 27700
    assert read.geometries[1] is None and read.geometries[2].equals(Point(3, 4))


def test_an_empty_layer_without_a_crs_comes_back_so(tmp_path):
    write_features(tmp_path / "none.gpkg", Features([], {"id": []}))
    read = open_features(tmp_path / "none.gpkg", "polygon")
    assert len(read) == 0 and read.crs is None


@pytest.mark.parametrize("read", ["read_header", "list_layers"])
def test_an_unreadable_file_is_an_os_error(tmp_path, read):
    (tmp_path / "junk.tif").write_bytes(b"\x00junk")
    with pytest.raises(OSError):
        getattr(backend(), read)(str(tmp_path / "junk.tif"))
