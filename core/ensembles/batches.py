"""A model's main map in a few batches of replicates, so that chance can be judged cell by cell."""

from __future__ import annotations

import numpy as np

from ..landscape.grid import Floats
from ..memory import require_memory

MOST_BATCHES = 10


class Batches:
    """Replicates are dealt out in turn, so two runs with as many replicates have paired batches."""

    def __init__(self) -> None:
        self._sums: dict[str, Floats] = {}
        self._runs: dict[str, Floats] = {}

    def add(self, replicate: int, values: np.ndarray, band: str = "") -> None:
        if band not in self._sums:
            require_memory(
                # A comparison holds both sides, and their difference.
                3 * 4 * MOST_BATCHES * values.size * (len(self._sums) + 1),
                f"A comparison of maps of {values.size:,} cells",
                "Clip the map or use larger cells.",
            )
            self._sums[band] = np.zeros((MOST_BATCHES, values.size), np.float32)
            self._runs[band] = np.zeros((MOST_BATCHES, 1), np.float32)
        self._sums[band][replicate % MOST_BATCHES] += values.ravel()
        self._runs[band][replicate % MOST_BATCHES] += 1

    def means(self) -> list[Floats]:
        """For each band, batches × cells. It empties itself."""
        means = []
        for band, runs in self._runs.items():
            sums = self._sums.pop(band)[: np.count_nonzero(runs)]
            means.append(np.divide(sums, runs[: len(sums)], out=sums))
        return means
