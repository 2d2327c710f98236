"""Distance-decay kernels, and convolution with them on a closed map or a torus."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..monitor import Tick, ignore
from .grid import Floats

ROUND_OFF = 1e-12
"""Below this share of the largest input, what an FFT returns is noise."""

# Tiles keep the FFT in the processor's cache, so that time grows only in step with the map.
_TILE = 512


@dataclass(frozen=True)
class ExponentialKernel:
    """exp(−d / scale) out to `radius`, both in cells (kerncalc of poll4pop)."""

    scale: float
    radius: int

    @classmethod
    def for_map(
        cls, range_m: float, cell_size: float, shape: tuple[int, int], wrap: bool
    ) -> ExponentialKernel:
        """Cut where the weight has fallen to 1 %, and on a torus before it meets itself.

        >>> ExponentialKernel.for_map(250, 10, (1000, 1000), wrap=False).radius
        115
        """
        scale = range_m / cell_size
        radius = round(math.log(100) * scale)
        return cls(scale, min(radius, (min(shape) - 1) // 2) if wrap else radius)

    def weights(self, shape: tuple[int, int], spacing: tuple[float, float] = (1.0, 1.0)) -> Floats:
        """The kernel on a lattice of `shape`, cropped to offsets that occur on it and summing to 1."""
        reach = [min(int(self.radius / step), size - 1) for step, size in zip(spacing, shape)]
        down, across = (np.arange(-cells, cells + 1) * step for cells, step in zip(reach, spacing))
        distance = np.sqrt(down[:, None] ** 2 + across**2)
        weights = np.where(distance <= self.radius, np.exp(-distance / self.scale), 0.0)
        return weights / weights.sum()

    def share_within(self, shape: tuple[int, int]) -> float:
        """Roughly the share of its weight that `weights` keeps on a map of this shape."""
        if self.radius < min(shape):
            return 1.0
        offsets = np.linspace(-self.radius, self.radius, 201)
        distance = np.hypot(offsets[:, None], offsets)
        weights = np.exp(-distance / self.scale) * (distance <= self.radius)
        down, across = (np.abs(offsets) < size - 0.5 for size in shape)
        return float(weights[down][:, across].sum() / weights.sum())


class Convolution:
    """Convolves maps of one shape with a centred kernel. Values must be finite and not negative."""

    def __init__(self, kernel: Floats, shape: tuple[int, int], wrap: bool) -> None:
        self._axes = [_Axis.fit(size, width // 2, wrap) for size, width in zip(shape, kernel.shape)]
        self._lengths = tuple(axis.length for axis in self._axes)
        centred = np.zeros(self._lengths)
        offsets = [np.arange(-axis.reach, axis.reach + 1) % axis.length for axis in self._axes]
        centred[np.ix_(*offsets)] = kernel
        self._spectrum = fft.rfft2(centred)

    def __call__(
        self, values: np.ndarray, tick: Tick = ignore, known: tuple[np.ndarray, Floats] | None = None
    ) -> Floats:
        """`known` is a similar map and its result. Tiles in which the two maps agree are taken from it."""
        result = np.empty(values.shape)
        noise = ROUND_OFF * float(values.max())
        down, across = self._axes
        for rows, read_rows, keep_rows in down.tiles():
            strip = down.take(values, read_rows)
            differs = known and (strip != down.take(known[0], read_rows)).any(axis=0)
            for columns, read_columns, keep_columns in across.tiles():
                tick(rows.start / down.size)
                if known and not across.take(np.asarray(differs), read_columns).any():
                    result[rows, columns] = known[1][rows, columns]
                    continue
                tile = across.take(strip.T, read_columns).T
                spectrum = fft.rfft2(tile.astype(np.float64, copy=False), self._lengths)
                spectrum *= self._spectrum
                smoothed = fft.irfft2(spectrum, self._lengths, overwrite_x=True)[keep_rows, keep_columns]
                smoothed[smoothed < noise] = 0.0
                result[rows, columns] = smoothed
        return result


@dataclass(frozen=True)
class _Axis:
    """How one axis of the map is cut into overlapping tiles (the overlap-save method)."""

    size: int
    reach: int
    wrap: bool
    step: int
    length: int

    @classmethod
    def fit(cls, size: int, reach: int, wrap: bool) -> _Axis:
        tiles = max(1, round(size / max(_TILE, 6 * reach)))
        step = -(-size // tiles)
        if tiles == 1 and wrap:
            return cls(size, reach, wrap, step, size)
        # A lone tile needs one margin of zeros, which serves both of its sides.
        margins = min(tiles, 2)
        return cls(size, reach, wrap, step, fft.next_fast_len(step + margins * reach, real=True))

    def tiles(self) -> Iterator[tuple[slice, slice, slice]]:
        """For each tile: the cells that it yields, the cells that it reads, and where the first lie in it."""
        for start in range(0, self.size, self.step):
            stop = min(start + self.step, self.size)
            first, last = start - self.reach, stop + self.reach
            if not self.wrap or self.step == self.size:
                first, last = max(first, 0), min(last, self.size)
            yield slice(start, stop), slice(first, last), slice(start - first, stop - first)

    def take(self, values: np.ndarray, span: slice) -> np.ndarray:
        if span.start >= 0 and span.stop <= self.size:
            return values[span]
        return values[np.arange(span.start, span.stop) % self.size]


def gaussian_kernel(sigma: float, shape: tuple[int, int], wrap: bool) -> Floats:
    """A bell of `sigma` cells, cut at 3 sigma or where the map ends, and summing to 1."""
    reach = [min(math.ceil(3 * sigma), (size - 1) // 2 if wrap else size - 1) for size in shape]
    down, across = (np.exp(-0.5 * (np.arange(-cells, cells + 1) / sigma) ** 2) for cells in reach)
    return np.outer(down / down.sum(), across / across.sum())


def divide(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, and 0 where the denominator is 0."""
    return np.divide(numerator, denominator, out=np.zeros(np.shape(numerator)), where=denominator > 0)
