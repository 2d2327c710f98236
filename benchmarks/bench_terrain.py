"""Ours makes all six maps. pyflwdir, compiled by numba, makes only flow directions and drainage area."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyflwdir
from scipy import fft

from ..core.monitor import Monitor
from ..core.preparation.terrain.analyse import analyse_terrain
from ..core.preparation.terrain.surface import BYTES_PER_CELL
from .measuring import Row, peak_bytes, seconds

CELL_SIZE = 25


def rough_mountains(side: int) -> np.ndarray:
    """A fractal surface with 1 m of measuring error. About one cell in 70 is a pit."""
    rng = np.random.default_rng(0)
    waves = np.hypot(fft.fftfreq(side)[:, None], fft.rfftfreq(side))
    # Nothing is wider than 500 cells, so that a larger map is more of the same land.
    heights = fft.irfft2(
        fft.rfft2(rng.normal(size=(side, side))) / np.maximum(waves, 0.002) ** 2, (side, side)
    )
    return (1500 + 200 * heights / heights.std() + rng.normal(size=heights.shape)).astype(np.float32)


def with_pyflwdir(dem: np.ndarray) -> None:
    pyflwdir.from_dem(dem).upstream_area()


def longest_wait(dem: np.ndarray) -> float:
    """Seconds between two looks at whether the run was cancelled."""
    times = [time.perf_counter()]
    analyse_terrain(dem, cell_size=CELL_SIZE, monitor=Monitor(lambda _: times.append(time.perf_counter())))
    return float(np.diff([*times, time.perf_counter()]).max())


def measure(f: float, u: float) -> Iterator[Row]:
    small, large = rough_mountains(1000), rough_mountains(3163)
    run = partial(analyse_terrain, cell_size=CELL_SIZE)
    one, ten = seconds(partial(run, small), 5), seconds(partial(run, large))
    yield Row("terrain: 1 million cells", one / f, "F")
    yield Row("terrain: time for ten times the cells", ten / one, "×", 13)
    with_pyflwdir(small[:50, :50].copy())
    theirs = seconds(partial(with_pyflwdir, large), 1)
    yield Row("terrain: time on 10 million cells over pyflwdir's, after its warm-up", ten / theirs, "×", 3)
    yield Row("terrain: longest wait for a cancel on 10 million cells", longest_wait(large), "s", 1)
    noise = np.random.default_rng(0).random(small.shape)
    peak = peak_bytes(partial(run, noise)) / noise.size
    yield Row(
        "terrain: peak memory on pure noise, which has the most pits", peak, "bytes a cell", BYTES_PER_CELL
    )
