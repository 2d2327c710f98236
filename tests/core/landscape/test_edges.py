import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, MultiLineString, box

from faunascape.core import Grid, Landscape
from faunascape.core.landscape.edges import EdgeCover, fit_into_cells, line_cover

GRID = Grid(5, 6, 10, west=0, north=50)


def line_areas(lines, widths, grid):
    cover = line_cover(1, lines, widths, grid)
    return np.bincount(cover.cells, cover.areas, grid.size).reshape(grid.shape)


@given(st.integers(0, 10**6))
def test_each_cell_gets_the_length_that_geos_clips_to_it(seed):
    vertices = np.random.default_rng(seed).uniform(-20, 80, (5, 2))
    pieces = [LineString(vertices[index : index + 2]) for index in range(4)]
    cells = [[box(x, y - 10, x + 10, y) for x in range(0, 60, 10)] for y in range(50, 0, -10)]
    lengths = [[sum(piece.intersection(cell).length for piece in pieces) for cell in row] for row in cells]
    areas = line_areas([LineString(vertices)], np.array([1.5]), GRID)
    np.testing.assert_allclose(areas, 1.5 * np.array(lengths), atol=1e-9)


@pytest.mark.parametrize("y", [0, 20, 50])
def test_a_line_along_a_cell_border_counts_once(y):
    assert line_areas([LineString([(0, y), (60, y)])], np.array([2.0]), GRID).sum() == pytest.approx(120)


def test_parts_are_not_joined_and_repeated_vertices_do_no_harm():
    parts = MultiLineString([[(1, 1), (1, 1), (4, 5)], [(51, 41), (54, 45)]])
    areas = line_areas([parts, None], np.array([2.0, 2.0]), GRID)
    assert (areas[4, 0], areas[0, 5], areas.sum()) == pytest.approx((10, 10, 20))


def test_overfull_cells_are_scaled_in_proportion():
    cells = np.array([0, 1])
    (first, second), overfull = fit_into_cells(
        [EdgeCover(1, cells, np.array([150.0, 30])), EdgeCover(2, cells, np.array([50.0, 30]))], GRID
    )
    assert (first.areas.tolist(), second.areas.tolist(), overfull) == ([75, 30], [25, 30], 1)


def test_a_score_is_the_area_weighted_mean_and_nodata_scores_nothing():
    edges = (
        EdgeCover(7, np.array([0, 2]), np.array([20.0, 20])),
        EdgeCover(8, np.array([0]), np.array([30.0])),
    )
    land = Landscape(Grid(1, 3, 10), np.array([[1, 2, np.nan]]), edges)
    assert land.score({1: 1, 2: 2, 7: 5, 8: 3})[0] == pytest.approx([0.5 * 1 + 0.2 * 5 + 0.3 * 3, 2, 0])
    assert land.class_areas == {1: 50, 2: 100, 7: 20, 8: 30}
