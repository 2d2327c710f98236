"""The narrow interface to GDAL, through rasterio and pyogrio or through QGIS's own `osgeo`.

Files are encoded in memory and written by Python, because GDAL does not always report a full disk.
"""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Callable, Optional, Protocol, cast

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...errors import InputError
from ...landscape.features import Features
from ...landscape.grid import Bounds, Floats, Grid, Mask
from ...monitor import Tick
from ...packages import is_installed, require
from ..placement import Placement, Window
from ..projection import reproject

BACKEND_VARIABLE = "FAUNASCAPE_BACKEND"
NODATA = -9999.0
TILE = 256
READ_BLOCK = 1 << 26
"""Bytes. The bindings cannot read 2 GiB at once."""
GEOTIFF_OPTIONS = {
    "COMPRESS": "DEFLATE",
    "ZLEVEL": "1",
    "TILED": "YES",
    "INTERLEAVE": "BAND",
    "BIGTIFF": "IF_SAFER",
    "NUM_THREADS": "2",
}
_WITH_OVERVIEWS = 16_000_000
"""Cells. QGIS draws a smaller map quickly enough without."""
Strips = Iterable[tuple[int, int, Floats]]
BoundsIn = Callable[[Optional[str]], Bounds]
"""A window, in whichever CRS a layer turns out to have."""
ANY_METRIC_CRS = "EPSG:3857"
"""GDAL warps only between named systems. Two maps without one both get this."""


@dataclass(frozen=True)
class Header:
    placement: Placement
    band_names: tuple[str, ...]
    scales: tuple[float, ...]
    offsets: tuple[float, ...]
    metadata: Mapping[str, str]
    units: tuple[str, ...]
    colours: str
    """Of the first band: palette, red or anything else."""
    parts: tuple[str, ...]
    """GDAL's names of the rasters in a container."""


class Backend(Protocol):
    """Every function raises OSError where GDAL cannot read or encode. Bands count from 0."""

    NAME: str

    def read_header(self, path: str) -> Header: ...

    def read_band(self, path: str, band: int, window: Window) -> tuple[np.ndarray, Mask]:
        """The stored values, and which of them the file calls valid."""

    def warp(self, values: Floats, source: Placement, target: Placement, method: str) -> Floats:
        """`method` is near, bilinear or sum. NaN is NoData on both sides. It applies `warp_options`."""

    def burn(self, shapes: Sequence[BaseGeometry], values: Sequence[float], grid: Grid) -> Floats:
        """The value of the last shape over each cell's centre, else NaN."""

    def encode_geotiff(
        self, bands: Floats, grid: Grid, names: Sequence[str], tick: Tick, metadata: Mapping[str, str]
    ) -> bytes: ...

    def write_geotiff(
        self,
        path: str,
        strips: Strips,
        count: int,
        grid: Grid,
        names: Sequence[str],
        metadata: Mapping[str, str],
    ) -> None:
        """For a map too large to hold. The caller has to make sure that all of it was written."""

    def list_layers(self, path: str) -> dict[str, str]:
        """The geometry type of each layer that has one."""

    def read_features(self, path: str, layer: str, within: BoundsIn | None = None) -> Features: ...

    def encode_geopackage(self, features: Features, layer: str) -> bytes: ...


def backend() -> Backend:
    """rasterio where it is installed, except inside QGIS, where a second GDAL can crash the first."""
    name = os.environ.get(BACKEND_VARIABLE)
    if not name:
        in_qgis = "qgis.core" in sys.modules
        name = "gdal" if is_installed("osgeo") and (in_qgis or not is_installed("rasterio")) else "rasterio"
    if name not in ("rasterio", "gdal"):
        raise InputError(f"{BACKEND_VARIABLE} must be rasterio or gdal, not {name}.")
    require(["rasterio", "pyogrio"] if name == "rasterio" else ["osgeo"])
    return cast(Backend, importlib.import_module(f".with_{name}", __name__))


def warp_options(source: Placement, target: Placement) -> dict[str, str]:
    """How far bilinear weights reach. GDAL would guess from the two shapes, and so blur a turned grid."""
    x, y = target.to_map(target.rows / 2 + np.array([0, 0, 1]), target.columns / 2 + np.array([0, 1, 0]))
    rows, columns = source.to_pixels(*reproject(x, y, target.crs, source.crs))
    if len(rows) < 3:
        return {}
    return {
        name: f"{1 / np.hypot(*(pixels[1:] - pixels[0])):.6g}"
        for name, pixels in (("XSCALE", columns), ("YSCALE", rows))
    }


def strips_to_write(bands: Floats, tick: Tick) -> Strips:
    """(band, first row, float32 values with NoData filled in), a row of tiles at a time."""
    for band, values in enumerate(bands):
        for top in range(0, len(values), TILE):
            tick((band + top / len(values)) / len(bands))
            strip = values[top : top + TILE].astype(np.float32)
            strip[~np.isfinite(strip)] = NODATA
            yield band, top, strip


def overview_levels(grid: Grid) -> list[int]:
    levels = [4**step for step in range(1, 8) if max(grid.shape) / 4**step >= TILE]
    return levels if grid.size >= _WITH_OVERVIEWS else []


def as_text(value: Any) -> Any:
    """Bytes that are not UTF-8 become the replacement character, as in QGIS."""
    if isinstance(value, str) and not value.isascii():
        value = value.encode("utf-8", "surrogateescape")
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else value


def typed_column(values: Sequence[object]) -> tuple[type, list[Any]]:
    """The narrowest of bool, int, float and str that holds an attribute, and its values as that or None."""
    plain = [value.item() if isinstance(value, np.generic) else value for value in values]
    plain = [None if value != value else value for value in plain]
    kinds = {type(value) for value in plain if value is not None}
    options: tuple[tuple[type, set[type]], ...] = (
        (float, set()),
        (bool, {bool}),
        (int, {int}),
        (float, {int, float}),
    )
    kind = next((kind for kind, holds in options if kinds <= holds), str)
    return kind, [None if value is None else kind(value) for value in plain]
