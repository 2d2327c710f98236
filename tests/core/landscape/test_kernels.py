import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from faunascape.core.landscape import kernels
from faunascape.core.landscape.kernels import Convolution, ExponentialKernel


@given(st.integers(1, 70), st.integers(1, 70), st.floats(1, 400), st.booleans(), st.sampled_from([8, 512]))
def test_convolution_equals_the_direct_sum(rows, columns, range_m, wrap, tile):
    values = np.random.default_rng(rows).random((rows, columns))
    kernel = ExponentialKernel.for_map(range_m, 50, values.shape, wrap).weights(values.shape)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels, "_TILE", tile)
        result = Convolution(kernel, values.shape, wrap)(values)
    padded = np.pad(values, [(width // 2,) * 2 for width in kernel.shape], "wrap" if wrap else "constant")
    np.testing.assert_allclose(result, signal.convolve2d(padded, kernel, "valid"), atol=1e-11)


def test_cells_beyond_the_kernel_are_exactly_zero():
    values = np.zeros((200, 200))
    values[20, 20] = 1e6
    result = Convolution(ExponentialKernel(2, 9).weights(values.shape), values.shape, wrap=False)(values)
    rows, columns = np.indices(values.shape)
    assert np.array_equal(result > 0, np.hypot(rows - 20, columns - 20) <= 9)


def test_a_range_far_larger_than_the_map_is_cropped_to_it():
    assert ExponentialKernel.for_map(1e9, 10, (30, 40), wrap=False).weights((30, 40)).shape == (59, 79)
    assert ExponentialKernel.for_map(1e9, 10, (30, 40), wrap=True).radius == 14
