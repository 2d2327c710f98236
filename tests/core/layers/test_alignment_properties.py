"""What holds for a layer on any grid: turned, mirrored, oblong, shifted, and read in strips of any size."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pyproj import Geod, Transformer

from faunascape.core import Grid
from faunascape.core.layers import resampling
from faunascape.core.layers.placement import Placement
from faunascape.core.layers.projection import crs_name, parse_crs, same_crs, working_grid
from faunascape.core.layers.rasters import RasterLayer
from faunascape.core.layers.study_area import StudyArea
from support import Log
from support.files import BNG, NORTH, WEST, north_up

GRID = Grid(20, 50, 10, WEST, NORTH, parse_crs(BNG))
X, Y = (values.reshape(GRID.shape) for values in GRID.centres(np.arange(GRID.size)))


def placed(width, height, degrees, mirrored, shift, span):
    """About `span` metres each way, around the middle of the grid."""
    rows, columns = int(span / height), int(span / width)
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    across, down = width * np.array([cos, sin]), height * np.array([sin, -cos]) * (-1 if mirrored else 1)
    x, y = np.array([X.mean() + shift, Y.mean()]) - across * columns / 2 - down * rows / 2
    return Placement(
        rows, columns, tuple(map(float, (x, across[0], down[0], y, across[1], down[1]))), GRID.crs
    )


def placements(span, smallest=4):
    sizes, turns = st.floats(smallest, 30), st.floats(0, 360)
    return st.builds(placed, sizes, sizes, turns, st.booleans(), st.floats(-10, 10), st.just(span))


def layer_of(values, placement):
    def read(_, window):
        return values[window.top :, window.left :][: window.rows, : window.columns].astype(float)

    return RasterLayer("layer", placement, ("",), read, from_file=True)


def aligned(values, placement, method, strip=10**6):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(resampling, "_STRIP_CELLS", strip)
        return StudyArea(GRID).values(layer_of(values, placement), method)


def noise(placement):
    return np.random.default_rng(0).random((placement.rows, placement.columns))


@given(placements(span=800))
def test_each_cell_takes_the_class_under_its_centre(placement):
    codes = np.floor(noise(placement) * 50)
    rows, columns = placement.to_pixels(X, Y)
    off_the_borders = (np.abs(rows - rows.round()) > 1e-3) & (np.abs(columns - columns.round()) > 1e-3)
    expected = codes[rows.astype(int), columns.astype(int)]
    assert np.array_equal(aligned(codes, placement, "near")[off_the_borders], expected[off_the_borders])


@given(placements(span=800, smallest=11))
def test_a_sloping_plane_stays_that_plane(placement):
    def plane(x, y):
        return 0.3 * (x - WEST) - 0.2 * (y - NORTH)

    heights = plane(*placement.to_map(*np.indices((placement.rows, placement.columns)) + 0.5))
    np.testing.assert_allclose(aligned(heights, placement, "bilinear"), plane(X, Y), atol=1e-5)


@given(placements(span=800), st.sampled_from(["near", "bilinear"]))
def test_the_size_of_the_strips_changes_nothing(placement, method):
    values = noise(placement)
    rows, columns = placement.to_pixels(X, Y)
    off_the_borders = (np.abs(rows - rows.round()) > 1e-3) & (np.abs(columns - columns.round()) > 1e-3)
    in_strips, at_once = (aligned(values, placement, method, strip) for strip in (200, 10**6))
    np.testing.assert_allclose(in_strips[off_the_borders], at_once[off_the_borders], atol=1e-5)


_COS, _SIN = -0.07267260230723276, 3.9993397821232812
CORNER_ON_CORNER = Placement(
    30, 30, (450311.08018576645, _COS, -_SIN, 299841.0999923027, _SIN, _COS), GRID.crs
)


@example(placed(4, 7, 180, False, 0, 120), 10**6)
@example(CORNER_ON_CORNER, 10**6)
@example(Placement(30, 30, (WEST + 190, 0, 4, NORTH - 40, -4, 0), GRID.crs), 10**6)
@given(placements(span=120), st.sampled_from([200, 10**6]))
def test_amounts_keep_their_sum(placement, strip):
    amounts = noise(placement)
    assert np.nansum(aligned(amounts, placement, "sum", strip)) == pytest.approx(amounts.sum(), rel=1e-5)


@example(Placement(66, 200, (449852.00006103516, 4, 0, 300296, 0, -12), GRID.crs), "bilinear")
@given(placements(span=800), st.sampled_from(["near", "bilinear"]))
def test_nodata_never_bends_a_value(placement, method):
    level = np.where(noise(placement) < 0.3, np.nan, 7.0)
    found = aligned(level, placement, method)
    assert np.isfinite(found).any() and found[np.isfinite(found)] == pytest.approx(7)


@given(placements(span=800))
def test_the_working_grid_covers_the_layer_with_cells_of_its_area(placement):
    grid = working_grid(placement, "layer")
    _, x_column, x_row, _, y_column, y_row = placement.transform
    assert grid.cell_area == pytest.approx(abs(x_column * y_row - x_row * y_column), rel=0.011)
    spare = (np.array(grid.bounds) - placement.bounds) * [-1, -1, 1, 1] / grid.cell_size
    assert ((spare > -0.011) & (spare < 1)).all()


def area_around(crs, west, north, cell, rows, columns):
    log, placement = Log(), Placement(rows, columns, north_up(cell, west, north), parse_crs(crs))
    return StudyArea.around(layer_of(None, placement), monitor=log.monitor), log


@given(st.floats(-170, 170), st.floats(-55, 55), st.floats(3, 6.3))
def test_cells_have_their_true_area_all_over_a_web_mercator_map(longitude, latitude, digits):
    x, y = Transformer.from_crs("EPSG:4326", "EPSG:3857", always_xy=True).transform(longitude, latitude)
    half = 10**digits
    grid = area_around("EPSG:3857", x - half, y + half, half / 500, 1000, 1000)[0].grid
    to_degrees = Transformer.from_crs(grid.crs, "EPSG:4326", always_xy=True).transform
    for x, y in zip(*Placement.of(grid).lattice(3)):
        square = to_degrees(x + np.array([0, 100, 100, 0]), y + np.array([0, 0, 100, 100]))
        assert Geod(ellps="WGS84").polygon_area_perimeter(*square)[0] == pytest.approx(1e4, rel=0.0101)


def test_a_wide_web_mercator_map_on_the_equator_is_reprojected():
    area, log = area_around("EPSG:3857", 0, 2e6, 1e4, 400, 400)
    assert "Lambert equal-area" in crs_name(area.grid.crs) and log.said("not true metres")


@pytest.mark.parametrize(
    ("crs", "west", "north", "rows", "columns", "warns"),
    [(BNG, 0, 1.3e6, 130, 70, False), ("EPSG:3035", 9e5, 5.5e6, 460, 650, True)],
    ids=["Great Britain", "all of CORINE"],
)
def test_a_projection_made_for_its_region_is_kept(crs, west, north, rows, columns, warns):
    area, log = area_around(crs, west, north, 1e4, rows, columns)
    assert same_crs(area.grid.crs, parse_crs(crs)) and log.said("distances at its border are off") == warns
