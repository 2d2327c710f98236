"""Maps too large to hold, written to disk a strip at a time."""

from __future__ import annotations

import errno
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable

import numpy as np

from ..errors import InputError
from ..landscape.grid import Floats, Grid
from ..monitor import Monitor
from .backends import NODATA, TILE, Strips, backend
from .placement import Window

_BYTES_PER_CELL = 2.5
"""On disk, of a smooth map with its overviews."""
_LEAST_FREE = 1 << 16


@dataclass(eq=False)
class Stream:
    grid: Grid
    band_names: Sequence[str]
    rows: Callable[[int, int, int], Floats]
    """Of a band, from one row to before another."""
    monitor: Monitor
    _written: Path | None = field(default=None, init=False)

    def __call__(self, path: Path) -> None:
        """Writes a GeoTIFF."""
        if self._written and self._written.exists():
            shutil.copyfile(self._written, path)
            return
        backend().write_geotiff(
            str(path), self._strips(), len(self.band_names), self.grid, self.band_names, {}
        )
        # GDAL does not always report a full disk.
        if shutil.disk_usage(path.parent).free < _LEAST_FREE:
            raise OSError(errno.ENOSPC, "No space left on device")
        backend().read_band(
            str(path), len(self.band_names) - 1, Window(self.grid.rows - 1, 0, 1, self.grid.columns)
        )
        self._written = path

    def _strips(self) -> Strips:
        for band in range(len(self.band_names)):
            for top in range(0, self.grid.rows, TILE):
                self.monitor.check()
                strip = self.rows(band, top, min(top + TILE, self.grid.rows)).astype(np.float32, copy=False)
                strip[np.isnan(strip)] = NODATA
                yield band, top, strip


def require_disk(folder: Path, cells: float) -> None:
    nearest = next(place for place in (folder.absolute(), *folder.absolute().parents) if place.exists())
    needed, free = cells * _BYTES_PER_CELL, shutil.disk_usage(nearest).free
    if needed > free:
        raise InputError(
            f"The maps may need {needed / 1e9:.2g} GB, and {nearest} has {free / 1e9:.2g} GB free. "
            "Choose fewer maps (maps), larger cells for them (map_cell_size), or another folder."
        )
