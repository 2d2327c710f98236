"""Convolution by direct sums, which beats the FFT for kernels of a few cells."""

from __future__ import annotations

import numpy as np

from ...landscape.grid import Floats
from ...landscape.kernels import Convolution
from ...monitor import Tick, ignore

_LONGEST_REACH = 6
# Strips stay in the processor's cache.
_STRIP_CELLS = 20_000


def mirrored_convolution(kernel: Floats, shape: tuple[int, int]) -> Stencil | Convolution:
    """The faster way to convolve a closed map with a kernel that is its own mirror image along both axes."""
    return Stencil(kernel) if max(kernel.shape) // 2 <= _LONGEST_REACH else Convolution(kernel, shape, False)


class Stencil:
    """Cells at mirrored offsets share a weight, so they are added up before they are weighed."""

    def __init__(self, kernel: Floats) -> None:
        self._down, self._across = (width // 2 for width in kernel.shape)
        self._weights = kernel[self._down :, self._across :].copy()

    def __call__(self, values: Floats, tick: Tick = ignore) -> Floats:
        rows, columns = values.shape
        result = np.empty(values.shape)
        height = max(_STRIP_CELLS // columns, 8 * self._down, 1)
        for start in range(0, rows, height):
            tick(start / rows)
            first = max(start - self._down, 0)
            strip = self._convolve(values[first : start + height + self._down])
            result[start : start + height] = strip[start - first :][:height]
        return result

    def _convolve(self, values: Floats) -> Floats:
        """Rows are laid end to end with zeros between, so that each offset is one slice."""
        rows, columns = values.shape
        width = columns + self._across
        layers = np.empty((sum(self._weights.shape), rows, width))
        sideways, weighed = layers[: self._across + 1], layers[self._across + 1 :]
        sideways[0, :, :columns], sideways[0, :, columns:] = values, 0
        flat = sideways[0].ravel()
        for offset, pair in enumerate(sideways[1:], start=1):
            pair = pair.ravel()
            np.add(flat[: -2 * offset], flat[2 * offset :], out=pair[offset:-offset])
            pair[:offset], pair[-offset:] = flat[offset : 2 * offset], 0
        # A product for each row is too small for BLAS to start threads of its own.
        np.matmul(self._weights, sideways.swapaxes(0, 1), out=weighed.swapaxes(0, 1))
        total = weighed[0]
        for offset, part in enumerate(weighed[1:], start=1):
            total[offset:] += part[:-offset]
            total[:-offset] += part[offset:]
        return total[:, :columns]
