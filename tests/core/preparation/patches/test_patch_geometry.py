from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage
from shapely.affinity import translate
from shapely.geometry import Point, box
from shapely.ops import unary_union

from faunascape.core import InputError
from faunascape.core.landscape.grid import Grid
from faunascape.core.monitor import QUIET, ignore
from faunascape.core.preparation.patches.outlines import outlines
from faunascape.core.preparation.patches.pieces import dissolve, in_reading_order, join
from faunascape.core.preparation.patches.simulate import random_strip

PLACE, SIZE = st.integers(0, 30), st.integers(1, 6)
SHAPES = st.lists(
    st.builds(lambda x, y, width, height: box(x, y, x + width, y + height), PLACE, PLACE, SIZE, SIZE)
    | st.builds(lambda x, y, radius: Point(x, y).buffer(radius + 0.3), PLACE, PLACE, SIZE),
    min_size=1,
    max_size=15,
)


@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=9), fill=st.nothing()))
def test_cells_and_their_squares_give_the_same_pieces(habitat):
    traced = outlines(habitat, Grid(*habitat.shape, 1), ignore)
    squares = [box(column, -row - 1, column + 1, -row) for row, column in np.argwhere(habitat)]
    pieces = dissolve(squares, QUIET)
    assert len(traced) == len(pieces)
    assert all(shape.is_valid and any(shape.equals(piece.shape) for piece in pieces) for shape in traced)
    assert all(len(piece.members) == piece.shape.area for piece in pieces)


@pytest.mark.parametrize("share", [0.4, 0.6, 0.8])
def test_outlines_of_noise_are_valid_and_exact(share):
    habitat = np.random.default_rng(1).random((300, 30)) < share
    traced = outlines(habitat, Grid(300, 30, 10), ignore)
    assert all(shape.is_valid for shape in traced)
    assert [shape.area for shape in traced] == list(100 * np.bincount(ndimage.label(habitat)[0].ravel())[1:])


@given(SHAPES, st.floats(0, 10))
def test_area_is_conserved_and_no_two_patches_lie_within_the_gap(shapes, gap):
    patches = join(dissolve(shapes, QUIET), gap, QUIET)
    assert sum(patch.shape.area for patch in patches) == pytest.approx(unary_union(shapes).area)
    assert all(patch.shape.is_valid for patch in patches)
    assert all(first.shape.distance(second.shape) >= gap for first, second in combinations(patches, 2))
    assert sorted(member for patch in patches for member in patch.members) == list(range(len(shapes)))
    for patch in patches:
        parts = list(getattr(patch.shape, "geoms", []))
        for part in parts:
            assert min(part.distance(other) for other in parts if other is not part) < gap


@given(SHAPES)
def test_the_order_of_the_input_does_not_change_the_numbering(shapes):
    forwards, backwards = (in_reading_order(dissolve(given, QUIET)) for given in (shapes, shapes[::-1]))
    assert np.allclose(
        [patch.shape.bounds for patch in forwards], [patch.shape.bounds for patch in backwards]
    )


@pytest.mark.parametrize(
    ("offset", "gap", "count"), [((1, 1), 0, 2), ((1, 1), 0.01, 1), ((3, 0), 2, 2), ((3, 0), 2.01, 1)]
)
def test_only_what_is_closer_than_the_gap_joins(offset, gap, count):
    square = box(0, 0, 1, 1)
    assert len(join(dissolve([square, translate(square, *offset)], QUIET), gap, QUIET)) == count


@given(st.integers(0, 1000))
def test_discs_have_their_area_and_overlap_nowhere_on_the_joined_strip(seed):
    shapes = random_strip(20, 50, 3000, 9000, seed=seed).geometries
    assert [shape.area for shape in shapes] == pytest.approx([500_000] * 20, rel=1e-9)
    assert unary_union([*shapes, *(translate(shape, 3000) for shape in shapes)]).area == pytest.approx(
        2e7, rel=1e-9
    )
    assert all(box(498_500, 4_000_000, 501_500, 4_009_000).covers(shape.centroid) for shape in shapes)


def test_the_seed_decides_the_strip():
    first, again, other = (random_strip(5, seed=seed).geometries[0].wkb for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("size", [(3000, 50, 15_000, 100_000), (1, 50, 700, 100_000), (2, 50, 900, 801)])
def test_a_crowded_strip_is_refused(size):
    with pytest.raises(InputError, match="do not fit"):
        random_strip(*size, seed=1)
