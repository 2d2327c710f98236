"""Opening rasters, and writing them."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Callable, Union

import numpy as np

from ..errors import InputError
from ..files.archives import choose_member
from ..files.publishing import publish
from ..files.run_records import LAYER_MARK, NODATA_MARK, file_of
from ..files.targets import GEOTIFF, require_suffix
from ..landscape.grid import Bounds, Floats, Grid, Raster
from ..monitor import Tick, ignore
from .backends import backend
from .nodata import ascii_grid_with_words, parse_ranges, without_fill_values, without_ranges
from .placement import Placement, Window
from .projection import height_unit, is_geographic, parse_crs

RasterSource = Union[str, "os.PathLike[str]", Raster, np.ndarray]

RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".bil", ".img", ".nc", ".grd", ".vrt")
_METRES = {
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), 0.3048),
    **dict.fromkeys(("us survey foot", "us survey feet", "ftus", "us-ft", "foot_us"), 1200 / 3937),
}
_TO_CELSIUS = {
    **dict.fromkeys(("k", "kelvin", "degk"), (273.15, 1.0)),
    **dict.fromkeys(("f", "°f", "degf", "fahrenheit"), (32.0, 5 / 9)),
}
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
    path: str = ""
    unit: str = ""
    """As the file declares it. Lengths are read as metres."""
    has_palette: bool = False
    is_picture: bool = False
    """Its bands are marked red, green and blue, which GDAL also does to any three bands of bytes."""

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
    whole, _, listed = source.partition(NODATA_MARK)
    file, _, part = whole.partition(LAYER_MARK)
    name, also_missing = Path(file).name, parse_ranges(listed)
    path = inside_archive(file, RASTER_SUFFIXES, "raster", part)
    try:
        header = backend().read_header(path)
        if header.parts and (not header.band_names or (part and path == file)):
            path = _choose_part(header.parts, name, part)
            header = backend().read_header(path)
    except OSError:
        raise unreadable(file, "a raster") from None
    if not header.band_names:
        raise InputError(f"{name} holds no raster. Give a GeoTIFF.")
    if tuple(header.placement.transform) == _NOT_GEOREFERENCED:
        raise InputError(f"{name} has no position or cell size. Georeference it first.")
    placement = replace(header.placement, crs=parse_crs(header.placement.crs))
    is_text = Path(path).suffix.lower() in (".asc", ".txt") and Path(path).is_file()
    words = cache(
        lambda: ascii_grid_with_words(Path(path), placement.rows, placement.columns) if is_text else None
    )
    units = [(unit or height_unit(placement.crs)).lower() for unit in header.units]

    def read(band: int, window: Window) -> Floats:
        if (parsed := words()) is not None:
            return without_ranges(
                without_fill_values(
                    parsed[window.top : window.top + window.rows, window.left : window.left + window.columns]
                ),
                band,
                also_missing,
            )
        try:
            stored, valid = backend().read_band(path, band, window)
        except OSError:
            raise InputError(f"{name} is damaged or cut short. Download or save it again.") from None
        values = without_fill_values(stored)
        values[~valid] = np.nan
        scale, offset = header.scales[band], header.offsets[band]
        values = values if (scale, offset) == (1, 0) else values.astype(np.float64) * scale + offset
        values = without_ranges(values, band, also_missing)
        return values * _METRES[units[band]] if units[band] in _METRES else values

    tags = {
        key.removeprefix(_TAG).lower(): value
        for key, value in header.metadata.items()
        if key.startswith(_TAG)
    }
    is_picture = header.colours == "red" and len(header.band_names) in (3, 4)
    return with_usual_longitudes(
        RasterLayer(
            name,
            placement,
            header.band_names,
            read,
            True,
            tags,
            path,
            units[0],
            header.colours == "palette",
            is_picture,
        )
    )


def inside_archive(file: str, suffixes: Sequence[str], noun: str, wanted: str) -> str:
    """GDAL's name for the one fitting member of a ZIP. Any other file is itself."""
    if Path(file).suffix.lower() != ".zip" or not Path(file).is_file():
        return file
    return f"/vsizip/{Path(file).resolve().as_posix()}/{choose_member(Path(file), suffixes, noun, wanted)}"


def _choose_part(parts: Sequence[str], name: str, wanted: str) -> str:
    named = {part.rpartition(":")[2].lstrip("/"): part for part in parts}
    maps = [key for key in named if not re.search(r"(?i)b(ou)?nds$", key)]
    if wanted in named or (not wanted and len(maps) == 1):
        return named[wanted or maps[0]]
    first = (maps or list(named))[0]
    raise InputError(
        f"{name} holds the rasters {', '.join(maps)}. Name the one to use, as "
        f'"{name}{LAYER_MARK}{first}" or {parts[0].partition(":")[0]}:{name}:{first}.'
    )


def with_usual_longitudes(layer: RasterLayer) -> RasterLayer:
    """From −180 to 180, unless it is a region that lies across 180°."""
    west, _, east, _ = layer.bounds
    x, step, turn, *rest = layer.placement.transform
    if not is_geographic(layer.crs) or east <= 180 + abs(step):
        return layer
    if west >= 180 - abs(step):
        return replace(layer, placement=replace(layer.placement, transform=(x - 360, step, turn, *rest)))
    return centred_on(layer, 0)


def centred_on(layer: RasterLayer, longitude: float) -> RasterLayer:
    """A map of all longitudes, with its seam opposite this one. Any other map stays as it is."""
    x, step, turn, *rest = layer.placement.transform
    columns = layer.placement.columns
    if not is_geographic(layer.crs) or abs(columns * step - 360) > step / 100 or turn:
        return layer
    first = round((longitude - 180 - x) / step)

    def read(band: int, window: Window) -> Floats:
        start = (window.left + first) % columns
        spans = [(start, min(window.columns, columns - start)), (0, start + window.columns - columns)]
        return np.hstack(
            [
                layer.read(band, Window(window.top, left, window.rows, count))
                for left, count in spans
                if count > 0
            ]
        )

    return replace(
        layer,
        placement=replace(layer.placement, transform=(x + first * step, step, turn, *rest)),
        read=read,
    )


def in_celsius(layer: RasterLayer) -> RasterLayer:
    if layer.unit not in _TO_CELSIUS:
        return layer
    zero, degree = _TO_CELSIUS[layer.unit]
    return replace(layer, unit="°c", read=lambda *place: (layer.read(*place) - zero) * degree)


def unreadable(path: str, kind: str) -> InputError:
    file = file_of(path)
    if not file.exists():
        return InputError(f"{path} does not exist.")
    if kind != "a raster" and file.suffix.lower() in RASTER_SUFFIXES:
        return InputError(
            f"{file.name} is a raster, and a vector layer is needed. Make polygons of it, as the patches tool does."
        )
    if file.suffix.lower() == ".shp" and not file.with_suffix(".shx").exists():
        return InputError(f"{file.name} cannot be read without its .shx and .dbf files. Put them beside it.")
    return InputError(
        f"{file.name} cannot be read as {kind}: it is damaged, or of another kind. If another program "
        f"opens it, save it as a {'GeoTIFF' if kind == 'a raster' else 'GeoPackage'}."
    )


def encode_raster(raster: Raster, tick: Tick = ignore) -> bytes:
    metadata = {_TAG + key.upper(): value for key, value in raster.tags.items()}
    return backend().encode_geotiff(raster.bands, raster.grid, raster.band_names, tick, metadata)


def write_raster(path: str | os.PathLike[str], raster: Raster) -> None:
    """Writes a compressed float32 GeoTIFF with named bands, whole or not at all."""
    require_suffix(Path(path), GEOTIFF)
    publish({Path(path): encode_raster(raster)})
