import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import signal

from faunascape.core.models.trophic.stencils import mirrored_convolution


@given(st.integers(1, 30), st.integers(1, 30), st.integers(0, 8), st.integers(0, 8))
@example(250, 300, 5, 2)  # several strips
@example(3, 25_000, 0, 6)  # a row longer than a strip
def test_mirrored_kernels_agree_with_scipy(rows, columns, down, across):
    rng = np.random.default_rng(rows)
    quarter = rng.random((min(down, rows - 1) + 1, min(across, columns - 1) + 1))
    kernel = np.pad(quarter, [(size - 1, 0) for size in quarter.shape], mode="reflect")
    values = rng.random((rows, columns))
    np.testing.assert_allclose(
        mirrored_convolution(kernel, values.shape)(values), signal.convolve2d(values, kernel, "same"), 1e-9
    )
