"""Opening rasters, and writing them."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Callable, Union

import numpy as np

from ..errors import InputError
from ..files.publishing import publish
from ..files.run_records import NODATA_MARK
from ..files.targets import GEOTIFF, require_suffix
from ..landscape.grid import Bounds, Floats, Grid, Raster
from ..monitor import Tick, ignore
from .backends import backend
from .nodata import parse_ranges, without_fill_values, without_ranges
from .placement import Placement, Window
from .projection import parse_crs

RasterSource = Union[str, "os.PathLike[str]", Raster, np.ndarray]

_TAG = "FAUNASCAPE_"
_NOT_GEOREFERENCED = (0, 1, 0, 0, 0, 1)


@dataclass(frozen=True, eq=False)
class RasterLayer:
    """An opened raster. `read(band, window)` gives its values as meant, with NaN for NoData."""

    name: str
    placement: Placement
    band_names: tuple[str, ...]
    read: Callable[[int, Window], Floats]
    from_file: bool
    tags: Mapping[str, str] = field(default_factory=dict)

    @property
    def crs(self) -> str | None:
        return self.placement.crs

    @property
    def bounds(self) -> Bounds:
        return self.placement.bounds


def as_list(rasters: RasterSource | Sequence[RasterSource] | None) -> list[RasterSource]:
    """From none, one or several."""
    if isinstance(rasters, (str, os.PathLike, Raster, np.ndarray)):
        return [rasters]
    return list(rasters or ())


def open_raster(source: RasterSource | RasterLayer, grid: Grid | None = None) -> RasterLayer:
    """A bare array is taken to lie on `grid`."""
    if isinstance(source, RasterLayer):
        return source
    if isinstance(source, (str, os.PathLike)):
        return _open_file(os.fspath(source))
    if not isinstance(source, Raster):
        if grid is None:
            raise InputError(
                "An array needs a cell size: give cell_size, or wrap it in a Raster with a Grid."
            )
        source = Raster(source, grid)
    bands = source.bands

    def read(band: int, window: Window) -> Floats:
        top, left, rows, columns = window
        return without_fill_values(bands[band, top : top + rows, left : left + columns])

    placement = replace(Placement.of(source.grid), crs=parse_crs(source.grid.crs))
    return RasterLayer(
        "the array",
        placement,
        source.band_names or ("",) * len(bands),
        read,
        from_file=False,
        tags=source.tags,
    )


def open_reference(source: RasterSource, cell_size: float | None, crs: str | None) -> RasterLayer:
    """The raster that sets a run's grid. A bare array gets one from `cell_size`."""
    if isinstance(source, np.ndarray) and source.ndim >= 2 and cell_size:
        return open_raster(source, Grid(source.shape[-2], source.shape[-1], cell_size, crs=crs))
    return open_raster(source)


def open_unless_array(source: RasterSource) -> RasterLayer | np.ndarray:
    """Opens a layer early, so that it can lend its CRS. A bare array has to wait for the grid."""
    return source if isinstance(source, np.ndarray) else open_raster(source)


def _open_file(source: str) -> RasterLayer:
    path, _, listed = source.partition(NODATA_MARK)
    name, also_missing = Path(path).name, parse_ranges(listed)
    try:
        header = backend().read_header(path)
    except OSError as error:
        raise unreadable(path, "a raster", error) from None
    if not header.band_names:
        raise InputError(f"{name} holds several rasters or none. Save the one to use as a GeoTIFF.")
    if tuple(header.placement.transform) == _NOT_GEOREFERENCED:
        raise InputError(f"{name} has no position or cell size. Georeference it first.")

    def read(band: int, window: Window) -> Floats:
        try:
            stored, valid = backend().read_band(path, band, window)
        except OSError as error:
            raise InputError(f"{name} is damaged or cut short: {error}") from None
        values = without_fill_values(stored)
        values[~valid] = np.nan
        scale, offset = header.scales[band], header.offsets[band]
        values = values if (scale, offset) == (1, 0) else values.astype(np.float64) * scale + offset
        return without_ranges(values, band, also_missing)

    placement = replace(header.placement, crs=parse_crs(header.placement.crs))
    tags = {
        key.removeprefix(_TAG).lower(): value
        for key, value in header.metadata.items()
        if key.startswith(_TAG)
    }
    return RasterLayer(name, placement, header.band_names, read, from_file=True, tags=tags)


def unreadable(path: str, kind: str, error: OSError) -> InputError:
    if not Path(path).exists():
        return InputError(f"{path} does not exist.")
    return InputError(f"{Path(path).name} cannot be read as {kind}: {error}")


def encode_raster(raster: Raster, tick: Tick = ignore) -> bytes:
    metadata = {_TAG + key.upper(): value for key, value in raster.tags.items()}
    return backend().encode_geotiff(raster.bands, raster.grid, raster.band_names, tick, metadata)


def write_raster(path: str | os.PathLike[str], raster: Raster) -> None:
    """Writes a compressed float32 GeoTIFF with named bands, whole or not at all."""
    require_suffix(Path(path), GEOTIFF)
    publish({Path(path): encode_raster(raster)})
