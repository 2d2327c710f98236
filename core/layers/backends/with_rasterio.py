"""The back end of the standalone package: rasterio, and pyogrio, which geopandas reads through."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import rasterio
import rasterio.features
import rasterio.warp
import shapely
from rasterio.enums import Resampling
from rasterio.transform import Affine
from shapely.geometry.base import BaseGeometry

from ...landscape.features import Features, unused_name
from ...landscape.grid import Floats, Grid, Mask
from ...monitor import Tick
from ..placement import Placement, Window
from . import (
    ANY_METRIC_CRS,
    GEOTIFF_OPTIONS,
    NODATA,
    READ_BLOCK,
    BoundsIn,
    Header,
    Strips,
    as_text,
    overview_levels,
    strips_to_write,
    typed_column,
    warp_options,
)

NAME = "rasterio"
_CACHE_BYTES = 256 << 20
# Warning filters belong to the whole process, so threads take turns.
_FILTERING = threading.RLock()
# On Windows, numpy 1 takes int for 32 bits.
_COLUMN_TYPES: dict[type, type] = {bool: bool, int: np.int64, float: float, str: object}
_RESAMPLING = {"near": Resampling.nearest, "bilinear": Resampling.bilinear, "sum": Resampling.sum}


@contextmanager
def _as_os_errors() -> Iterator[None]:
    with _FILTERING, warnings.catch_warnings():
        # The core reports missing georeferencing and dropped measures in its own words.
        warnings.simplefilter("ignore")
        try:
            yield
        except (rasterio.errors.RasterioError, RuntimeError) as error:
            raise OSError(str(error.__cause__ or error)) from error


def _pyogrio() -> Any:
    """It brings pandas along, which takes half a second that a run without vectors can spare."""
    import pyogrio.raw

    return pyogrio


def read_header(path: str) -> Header:
    with _as_os_errors(), rasterio.open(path) as file:
        placement = Placement(
            file.height, file.width, file.transform.to_gdal(), file.crs.to_wkt() if file.crs else None
        )
        return Header(
            placement,
            tuple(name or "" for name in file.descriptions),
            file.scales,
            file.offsets,
            file.tags(),
            tuple(unit or "" for unit in file.units),
            file.colorinterp[0].name if file.count else "",
            tuple(value for key, value in file.tags(ns="SUBDATASETS").items() if key.endswith("_NAME")),
        )


def read_band(path: str, band: int, window: Window) -> tuple[np.ndarray, Mask]:
    span = ((window.top, window.top + window.rows), (window.left, window.left + window.columns))
    with _as_os_errors(), rasterio.open(path) as file:
        return file.read(band + 1, window=span), file.read_masks(band + 1, window=span) > 0


def warp(values: Floats, source: Placement, target: Placement, method: str) -> Floats:
    warped = np.full((target.rows, target.columns), np.nan)
    with _as_os_errors():
        rasterio.warp.reproject(
            values.astype(np.float64),
            warped,
            src_transform=Affine.from_gdal(*source.transform),
            src_crs=source.crs or ANY_METRIC_CRS,
            src_nodata=np.nan,
            dst_transform=Affine.from_gdal(*target.transform),
            dst_crs=target.crs or ANY_METRIC_CRS,
            dst_nodata=np.nan,
            resampling=_RESAMPLING[method],
            **warp_options(source, target),
        )
    return warped


def burn(shapes: Sequence[BaseGeometry], values: Sequence[float], grid: Grid) -> Floats:
    burnt = np.full(grid.shape, np.nan)
    if shapes:
        transform = Affine.from_gdal(*Placement.of(grid).transform)
        with _as_os_errors():
            rasterio.features.rasterize(zip(shapes, values), out=burnt, transform=transform)
    return burnt


def encode_geotiff(
    bands: Floats, grid: Grid, names: Sequence[str], tick: Tick, metadata: Mapping[str, str]
) -> bytes:
    with _as_os_errors(), rasterio.MemoryFile() as memory:
        write_geotiff(memory.name, strips_to_write(bands, tick), len(bands), grid, names, metadata)
        return b"".join(iter(lambda: memory.read(READ_BLOCK), b""))


def write_geotiff(
    path: str, strips: Strips, count: int, grid: Grid, names: Sequence[str], metadata: Mapping[str, str]
) -> None:
    transform = Affine.from_gdal(*Placement.of(grid).transform)
    shape = {"height": grid.rows, "width": grid.columns, "count": count, "dtype": "float32"}
    with (
        _as_os_errors(),
        rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES),
        rasterio.open(
            path,
            "w",
            driver="GTiff",
            crs=grid.crs,
            transform=transform,
            nodata=NODATA,
            **shape,
            **GEOTIFF_OPTIONS,
        ) as file,
    ):
        file.update_tags(**metadata)
        for band, name in enumerate(names):
            file.set_band_description(band + 1, name)
        for band, top, strip in strips:
            file.write(strip, band + 1, window=((top, top + len(strip)), (0, grid.columns)))
        if levels := overview_levels(grid):
            file.build_overviews(levels, Resampling.average)


def list_layers(path: str) -> dict[str, str]:
    with _as_os_errors():
        return {name: kind for name, kind in _pyogrio().list_layers(path) if kind}


def read_features(path: str, layer: str, within: BoundsIn | None = None) -> Features:
    with _as_os_errors():
        try:
            info = _pyogrio().read_info(path, layer=layer)
        except UnicodeDecodeError:
            raise OSError("the names of its fields are not UTF-8") from None
        options = {
            "layer": layer,
            "return_fids": True,
            "datetime_as_string": True,
            "bbox": within and within(info["crs"]),
        }
        try:
            meta, ids, wkb, columns = _pyogrio().raw.read(path, **options)
        except UnicodeDecodeError:
            # Latin-1 lets any bytes through.
            meta, ids, wkb, columns = _pyogrio().raw.read(path, encoding="ISO-8859-1", **options)
            columns = [
                [as_text(cell.encode("latin-1")) if isinstance(cell, str) else cell for cell in column]
                for column in columns
            ]
    id_column = info["fid_column"]
    attributes = {id_column: ids.tolist()} if id_column else {}
    for name, dtype, column in zip(meta["fields"], meta["dtypes"], columns):
        # Whole numbers and booleans with gaps arrive as floats.
        restore = bool if dtype == "bool" else int if dtype.startswith("int") else lambda value: value
        attributes[name] = [None if value is None else restore(value) for value in typed_column(column)[1]]
    shapes = [None] * len(ids) if wkb is None else list(shapely.from_wkb(wkb, on_invalid="ignore"))
    return Features(shapes, attributes, meta["crs"])


def encode_geopackage(features: Features, layer: str) -> bytes:
    columns: list[np.ndarray] = []
    gaps = []
    for values in features.attributes.values():
        kind, typed = typed_column(values)
        gaps.append(np.array([value is None for value in typed], dtype=bool))
        filled = [kind() if value is None else value for value in typed]
        columns.append(np.array(filled, dtype=_COLUMN_TYPES[kind]))
    kinds = {geometry.geom_type for geometry in features.geometries if geometry is not None}
    memory = io.BytesIO()
    with _as_os_errors():
        _pyogrio().raw.write(
            memory,
            shapely.to_wkb(np.array(features.geometries, dtype=object)),
            columns,
            list(features.attributes),
            field_mask=gaps,
            layer=layer,
            driver="GPKG",
            crs=features.crs,
            geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
            dataset_options={"VERSION": "1.2"},
            layer_options={
                "FID": unused_name("fid", features.attributes),
                "GEOMETRY_NAME": unused_name("geom", features.attributes),
            },
        )
    return memory.getvalue()
