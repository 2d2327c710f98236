"""Untidy layers give the same landscape as tidy ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer
from shapely.affinity import translate
from shapely.geometry import GeometryCollection, LineString, MultiLineString, Point, Polygon, box

from faunascape.core import EdgeLines, EdgeRaster, Features, Grid, InputError, Raster, read_landscape
from faunascape.core.layers import resampling
from faunascape.core.layers.projection import epsg_code
from faunascape.core.layers.study_area import StudyArea
from support import Log
from support.files import (
    BNG,
    NORTH,
    WEST,
    north_up,
    patchwork,
    write_ascii,
    write_geojson,
    write_layers,
    write_tif,
)

COVER = patchwork()
HEDGE = LineString([(WEST + 5, NORTH - 15), (WEST + 305, NORTH - 415)])


@pytest.fixture
def log():
    return Log()


@pytest.fixture
def cover(tmp_path):
    return write_tif(tmp_path / "cover.tif", COVER)


def edge_total(land):
    return sum(edge.areas.sum() for edge in land.edges)


@pytest.mark.parametrize(
    ("marker", "declared", "dtype"),
    [
        (np.nan, None, "f4"),
        (-9999, None, "i2"),
        (-3.4e38, None, "f4"),
        (-3.4028235e38, -3.4e38, "f4"),
        (255, 255, "u1"),
        (np.inf, None, "f8"),
    ],
)
def test_every_way_to_mark_nodata_gives_one_mask(tmp_path, marker, declared, dtype):
    values = COVER.astype(dtype)
    values[3, 4:9] = marker
    land = read_landscape(write_tif(tmp_path / "a.tif", values, nodata=declared))
    assert np.flatnonzero(~land.valid).tolist() == list(range(244, 249)) and land.codes == [1, 3, 4]


def test_a_mask_band_and_packed_values_are_read_as_meant(tmp_path, cover, log):
    valid = np.ones(COVER.shape, bool)
    valid[:2] = False
    dem = write_tif(tmp_path / "dem.tif", np.full(COVER.shape, 1234, "i2"), scale=0.1, offset=50, valid=valid)
    land = read_landscape(cover, dem=dem, monitor=log.monitor)
    assert np.array_equal(land.valid, valid) and land.elevation[valid] == pytest.approx(173.4)
    assert log.said("160 cells were left out because dem.tif")


def test_codes_stored_as_floats_are_rounded_and_smeared_ones_refused(tmp_path):
    assert read_landscape(write_tif(tmp_path / "a.tif", COVER - 1e-6)).codes == [1, 3, 4]
    with pytest.raises(InputError, match=r"b\.tif.*nearest neighbour"):
        read_landscape(write_tif(tmp_path / "b.tif", COVER + 0.4))


@pytest.mark.parametrize(
    ("values", "transform"),
    [
        (COVER[::-1], (WEST, 10, 0, NORTH - 600, 0, 10)),
        (COVER.T, (WEST, 0, 10, NORTH, -10, 0)),
        (COVER, (WEST, 10.0000001, 0, NORTH, 0, -9.9999999)),
        (np.repeat(COVER[:, ::2], 2, axis=0), (WEST, 20, 0, NORTH, 0, -5)),
    ],
    ids=["south-up", "rotated", "nearly square", "oblong"],
)
def test_odd_grids_become_the_plain_one(tmp_path, values, transform):
    land = read_landscape(write_tif(tmp_path / "a.tif", np.ascontiguousarray(values), transform))
    assert land.grid.bounds == pytest.approx((WEST, NORTH - 600, WEST + 800, NORTH), abs=1e-3)
    assert np.array_equal(land.classes, COVER)


@pytest.mark.parametrize(("crs", "cell"), [("EPSG:4326", 2e-4), ("EPSG:3857", 20), ("EPSG:2263", 50)])
def test_areas_are_true_in_degrees_web_mercator_and_feet(tmp_path, log, crs, cell):
    west, north = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(-73.9, 40.8)
    path = write_tif(tmp_path / "a.tif", np.ones((200, 300), "u1"), north_up(cell, west, north), crs)
    x, y = west + np.array([0, 300, 300, 0]) * cell, north - np.array([0, 0, 200, 200]) * cell
    corners = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    land = read_landscape(path, monitor=log.monitor)
    assert land.class_areas[1] == pytest.approx(
        abs(Geod(ellps="WGS84").polygon_area_perimeter(*corners)[0]), rel=0.005
    )
    assert log.said("EPSG:32618")


def test_a_continent_in_degrees_gets_an_equal_area_grid(tmp_path, log):
    path = write_tif(tmp_path / "a.tif", np.ones((200, 400), "u1"), north_up(0.1, -10, 60), "EPSG:4326")
    on_sphere = 6.3833e6**2 * np.radians(40) * (np.sin(np.radians(60)) - np.sin(np.radians(40)))
    assert read_landscape(path, monitor=log.monitor).class_areas[1] == pytest.approx(on_sphere, rel=0.005)
    assert log.said("Lambert equal-area")


def test_a_missing_crs_is_given_borrowed_or_taken_as_metres(tmp_path, cover, log):
    bare = write_ascii(tmp_path / "bare.asc", COVER)
    assert epsg_code(read_landscape(bare, crs="27700").grid.crs) == 27700
    assert epsg_code(read_landscape(bare, dem=cover).grid.crs) == 27700
    assert read_landscape(cover, dem=bare).elevation[0, 0] == COVER[0, 0]
    assert read_landscape(bare, monitor=log.monitor).grid.crs is None and log.said("taken to be metres")


def test_a_missing_crs_is_refused_where_a_guess_could_be_wrong(tmp_path):
    with pytest.raises(InputError, match="look like degrees"):
        read_landscape(write_ascii(tmp_path / "degrees.asc", COVER, 0.001, 7, 47))
    dem = write_tif(tmp_path / "dem.tif", COVER, north_up(0.1, -5, 55), "EPSG:4326")
    with pytest.raises(InputError, match=r"unlike those of dem\.tif"):
        read_landscape(write_ascii(tmp_path / "bare.asc", COVER), dem=dem)


def test_origins_that_differ_by_rounding_are_one_grid(tmp_path, cover, log):
    heights = np.random.default_rng(0).random(COVER.shape)
    dem = write_tif(tmp_path / "dem.tif", heights, north_up(10, WEST + 1e-3, NORTH - 1e-3))
    assert (
        np.array_equal(read_landscape(cover, dem=dem, monitor=log.monitor).elevation, heights)
        and not log.notes
    )


def test_a_dem_in_degrees_is_interpolated_to_the_cover(tmp_path, cover, log):
    to_degrees = Transformer.from_crs(BNG, "EPSG:4326", always_xy=True)
    west, north = to_degrees.transform(WEST - 200, NORTH + 200)
    latitudes = north - (np.arange(100) + 0.5) * 2e-4
    dem = write_tif(
        tmp_path / "dem.tif",
        np.tile((latitudes[:, None] - north) * 1e4, 150),
        north_up(2e-4, west, north),
        "EPSG:4326",
    )
    land = read_landscape(cover, dem=dem, monitor=log.monitor)
    expected = (to_degrees.transform(*land.grid.centres(np.arange(land.grid.size)))[1] - north) * 1e4
    np.testing.assert_allclose(land.elevation.ravel(), expected, atol=0.3)
    assert log.said("dem.tif was resampled (bilinear)")


@given(st.floats(2, 45), st.floats(0, 40), st.floats(0, 40), st.sampled_from([300, 10**6]))
def test_edge_areas_keep_their_sum_on_any_grid(cell, shift_x, shift_y, strip):
    areas = np.random.default_rng(0).random((9, 12)) * cell
    edge = Raster(areas, Grid(9, 12, cell, WEST + 50 + shift_x, NORTH - 50 - shift_y, BNG))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(resampling, "_STRIP_CELLS", strip)
        aligned = StudyArea(Grid(60, 80, 10, WEST, NORTH, BNG)).values(edge, "sum")
    assert np.nansum(aligned) == pytest.approx(areas.sum(), rel=1e-6)


def test_edge_areas_keep_their_sum_across_a_change_of_crs(tmp_path, cover):
    west, north = Transformer.from_crs(BNG, "EPSG:3035", always_xy=True).transform(WEST + 200, NORTH - 150)
    areas = np.random.default_rng(0).random((30, 30)) * 9
    edge = write_tif(tmp_path / "edge.tif", areas, north_up(7, west, north), "EPSG:3035")
    assert edge_total(read_landscape(cover, edges=[EdgeRaster(edge, 7)])) == pytest.approx(
        areas.sum(), rel=1e-3
    )


@given(st.integers(-30, 30), st.integers(-30, 30))
def test_a_shifted_window_of_the_same_lattice_is_copied_exactly(down, across):
    values = np.arange(1600.0).reshape(40, 40)
    layer = Raster(values, Grid(40, 40, 10, WEST + 10 * across, NORTH - 10 * down, BNG))
    aligned = StudyArea(Grid(40, 40, 10, WEST, NORTH, BNG)).values(layer, "bilinear")
    np.testing.assert_array_equal(
        aligned, np.pad(values, 30, constant_values=np.nan)[30 - down :, 30 - across :][:40, :40]
    )


def test_layers_that_do_not_overlap_are_refused_with_both_extents(tmp_path, cover):
    with pytest.raises(InputError, match=r"far\.tif.*x 100000 to 100800.*x 450000 to 450800"):
        read_landscape(cover, dem=write_tif(tmp_path / "far.tif", COVER, north_up(10, 100_000)))
    far = write_geojson(tmp_path / "far.geojson", [LineString([(1000, 1000), (2000, 3000)])])
    with pytest.raises(InputError, match=r"x 1000 to 2000.*x 450000 to 450800"):
        read_landscape(cover, edges=[EdgeLines(far, 7, 2)])


def test_edges_larger_than_their_cell_are_scaled_down_and_counted(cover, log):
    areas = np.zeros(COVER.shape)
    areas[0, :3] = 250
    assert edge_total(
        read_landscape(cover, edges=[EdgeRaster(areas, 7)], monitor=log.monitor)
    ) == pytest.approx(300)
    assert log.said("in 3 cells")


def test_polygons_are_burnt_with_a_code_field(tmp_path):
    shapes = [box(WEST, NORTH - 100, WEST + 60, NORTH), box(WEST + 60, NORTH - 100, WEST + 200, NORTH)]
    path = write_geojson(tmp_path / "cover.geojson", shapes, Code=["1", "3"])
    assert read_landscape(path, code_field="code", cell_size=10).class_areas == {1: 6000, 3: 14000}
    with pytest.raises(InputError, match="give a cell size"):
        read_landscape(path)
    with pytest.raises(InputError, match=r"no field lc\. Its fields: Code"):
        read_landscape(path, code_field="lc", cell_size=10)


def test_untidy_lines_are_used_or_counted(cover, log):
    shapes = [
        LineString([(WEST + 5, NORTH - 5, 80), (WEST + 105, NORTH - 5, 500)]),
        MultiLineString([HEDGE]),
        GeometryCollection(
            [Point(WEST, NORTH), LineString([(WEST + 5, NORTH - 25), (WEST + 15, NORTH - 25)])]
        ),
        LineString([(WEST - 50, NORTH - 55), (WEST + 30, NORTH - 55)]),
        LineString([(0, 0), (1, 1)]),
        LineString(),
        None,
        Point(WEST + 5, NORTH - 5),
    ]
    land = read_landscape(cover, edges=[EdgeLines(Features(shapes, crs=BNG), 7, 1)], monitor=log.monitor)
    assert edge_total(land) == pytest.approx(100 + 500 + 10 + 30)
    for count in ("2 empty", "1 off the map", "1 not a line", "1 partly off"):
        assert log.said(count)


def test_a_bow_tie_is_repaired_and_a_hole_left_out(log):
    bow_tie = Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])
    ring = box(0, 0, 100, 100).difference(box(20, 20, 80, 80))
    area = StudyArea(Grid(100, 100, 1, 0, 100), log.monitor)
    sizes = [len(cells) for cells in area.cells_within(area.features(Features([bow_tie, ring]), "polygon"))]
    assert sizes == pytest.approx([5000, 6400], rel=0.021) and log.said("1 invalid, repaired")


def test_codes_and_widths_come_from_fields_in_any_crs(tmp_path, cover):
    in_degrees = LineString(zip(*Transformer.from_crs(BNG, "EPSG:4326", always_xy=True).transform(*HEDGE.xy)))
    path = write_geojson(tmp_path / "h.geojson", [in_degrees] * 2, "EPSG:4326", kind=[7, 8], wide=[3.0, None])
    land = read_landscape(cover, edges=[EdgeLines(path, width=1, code_field="kind", width_field="wide")])
    assert {edge.code: edge.areas.sum() for edge in land.edges} == pytest.approx({7: 1500, 8: 500}, rel=1e-4)
    with pytest.raises(InputError, match=r"feature 2, field wide.*not empty"):
        read_landscape(cover, edges=[EdgeLines(path, 7, width_field="wide")])


def test_the_layer_of_a_geopackage_is_chosen_by_type_or_name(tmp_path, cover):
    lines = write_geojson(tmp_path / "lines.geojson", [HEDGE])
    both = write_layers(
        tmp_path / "both.gpkg", farms=write_geojson(tmp_path / "p.geojson", [box(0, 0, 1, 1)]), hedges=lines
    )
    assert edge_total(read_landscape(cover, edges=[EdgeLines(both, 7, 2)])) == pytest.approx(1000)
    write_layers(both, ditches=lines)
    with pytest.raises(InputError, match="layername=NAME"):
        read_landscape(cover, edges=[EdgeLines(both, 7, 2)])
    assert edge_total(
        read_landscape(cover, edges=[EdgeLines(f"{both}|layername=ditches", 7, 2)])
    ) == pytest.approx(1000)


def test_a_geodataframe_is_as_good_as_a_file(cover):
    geopandas = pytest.importorskip("geopandas")
    frame = geopandas.GeoDataFrame({"wide": [2.0, np.nan]}, geometry=[HEDGE, translate(HEDGE, 0, 5)], crs=BNG)
    assert edge_total(
        read_landscape(cover, edges=[EdgeLines(frame, 7, 1, width_field="wide")])
    ) == pytest.approx(1500)


def test_missing_and_broken_files_are_named(tmp_path, cover):
    with pytest.raises(InputError, match=r"absent\.tif does not exist"):
        read_landscape(tmp_path / "absent.tif")
    cover.write_bytes(cover.read_bytes()[:2000])
    with pytest.raises(InputError, match=r"cover\.tif (is damaged|cannot be read)"):
        read_landscape(cover)
