"""Yardsticks, timers and the rows that a benchmark reports."""

from __future__ import annotations

import gc
import os
import time
import tracemalloc
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np
from scipy import fft

DATA = Path(os.environ.get("FAUNASCAPE_SHARED", Path(__file__).resolve().parents[2] / "shared")) / "data"


@dataclass(frozen=True)
class Row:
    work: str
    value: float
    unit: str
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        return self.at_most is not None and self.value > self.at_most

    def __str__(self) -> str:
        target = "" if self.at_most is None else f"≤ {self.at_most:g}" + (" MISSED" if self.missed else "")
        return f"| {self.work} | {float(f'{self.value:.3g}'):,g} {self.unit} | {target} |"


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few, since other programs only ever add time."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_bytes(work: Callable[[], object]) -> int:
    """The most that Python and numpy hold at once."""
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def yardstick_f() -> float:
    values = np.random.default_rng(0).random((1000, 1000))
    return seconds(lambda: fft.irfft2(fft.rfft2(values, workers=1), values.shape, workers=1), 15)


def yardstick_u() -> float:
    rng, values = np.random.default_rng(0), np.empty(1_000_000)
    return seconds(lambda: rng.random(out=values), 60) / values.size
