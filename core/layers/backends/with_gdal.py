"""The back end inside QGIS: its own `osgeo` bindings, without `gdal_array`, which a newer numpy breaks."""

from __future__ import annotations

import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np
from osgeo import gdal, ogr, osr
from shapely import wkb
from shapely.errors import ShapelyError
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

NAME = "gdal"
_EXACT_IN_FLOAT32 = (gdal.GDT_Byte, gdal.GDT_Int16, gdal.GDT_UInt16, gdal.GDT_Float32)
_FIELD_TYPES = {bool: ogr.OFTInteger, int: ogr.OFTInteger64, float: ogr.OFTReal, str: ogr.OFTString}
# "Memory" was merged into "MEM" in GDAL 3.11.
_VECTOR_MEMORY = "MEM" if int(gdal.VersionInfo()) >= 3_110_000 else "Memory"


@contextmanager
def _as_os_errors() -> Iterator[None]:
    """Works whether or not GDAL's exceptions are on: that switch belongs to QGIS and other plugins."""
    failures: list[str] = []

    def collect(severity: int, _: int, message: str) -> None:
        if severity >= gdal.CE_Failure:
            failures.append(message)

    with gdal.ExceptionMgr() if hasattr(gdal, "ExceptionMgr") else nullcontext():
        gdal.PushErrorHandler(collect)
        try:
            yield
        except (RuntimeError, AttributeError, TypeError) as error:
            # With exceptions off, a failed call returns None and the next line trips on it.
            if failures or isinstance(error, RuntimeError):
                raise OSError(failures[0] if failures else str(error)) from error
            raise
        finally:
            gdal.PopErrorHandler()


@contextmanager
def _memory_file(suffix: str) -> Iterator[str]:
    path = f"/vsimem/{uuid.uuid4().hex}{suffix}"
    try:
        yield path
    finally:
        if gdal.VSIStatL(path):
            gdal.Unlink(path)


def _contents(path: str) -> bytes:
    file = gdal.VSIFOpenL(path, "rb")
    try:
        blocks = range(0, gdal.VSIStatL(path).size, READ_BLOCK)
        return b"".join(gdal.VSIFReadL(1, READ_BLOCK, file) for _ in blocks)
    finally:
        gdal.VSIFCloseL(file)


def _open(path: str, kind: int) -> Any:
    return gdal.OpenEx(path, kind | gdal.OF_VERBOSE_ERROR)


def _reference(crs: str | None) -> Any:
    if crs is None:
        return None
    reference = osr.SpatialReference()
    reference.SetFromUserInput(crs)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def _in_memory(placement: Placement, values: Floats | None = None) -> Any:
    dataset = gdal.GetDriverByName("MEM").Create("", placement.columns, placement.rows, 1, gdal.GDT_Float64)
    dataset.SetGeoTransform(placement.transform)
    dataset.SetSpatialRef(_reference(placement.crs or ANY_METRIC_CRS))
    band = dataset.GetRasterBand(1)
    band.SetNoDataValue(np.nan)
    if values is None:
        band.Fill(np.nan)
    else:
        band.WriteRaster(0, 0, placement.columns, placement.rows, values.astype(np.float64).tobytes())
    return dataset


def _values(dataset: Any) -> Floats:
    return np.frombuffer(dataset.ReadRaster(), np.float64).reshape(dataset.RasterYSize, -1).copy()


def read_header(path: str) -> Header:
    with _as_os_errors():
        file = _open(path, gdal.OF_RASTER)
        bands = [file.GetRasterBand(band + 1) for band in range(file.RasterCount)]
        return Header(
            Placement(
                file.RasterYSize, file.RasterXSize, file.GetGeoTransform(), file.GetProjection() or None
            ),
            tuple(band.GetDescription() for band in bands),
            tuple(band.GetScale() or 1.0 for band in bands),
            tuple(band.GetOffset() or 0.0 for band in bands),
            file.GetMetadata() or {},
            tuple(band.GetUnitType() or "" for band in bands),
            gdal.GetColorInterpretationName(bands[0].GetColorInterpretation()).lower() if bands else "",
            tuple(name for name, _ in file.GetSubDatasets()),
        )


def read_band(path: str, band: int, window: Window) -> tuple[np.ndarray, Mask]:
    span = (window.left, window.top, window.columns, window.rows)
    with _as_os_errors():
        file = _open(path, gdal.OF_RASTER)
        source = file.GetRasterBand(band + 1)
        narrow = source.DataType in _EXACT_IN_FLOAT32
        stored = source.ReadRaster(*span, buf_type=gdal.GDT_Float32 if narrow else gdal.GDT_Float64)
        values = np.frombuffer(stored, np.float32 if narrow else np.float64).reshape(window.rows, -1)
        valid = np.frombuffer(source.GetMaskBand().ReadRaster(*span, buf_type=gdal.GDT_Byte), np.uint8) > 0
        return values, valid.reshape(values.shape)


def warp(values: Floats, source: Placement, target: Placement, method: str) -> Floats:
    with _as_os_errors():
        warped = _in_memory(target)
        options = [f"{key}={value}" for key, value in warp_options(source, target).items()]
        if not gdal.Warp(warped, _in_memory(source, values), resampleAlg=method, warpOptions=options):
            raise RuntimeError("the layer could not be warped")
        return _values(warped)


def burn(shapes: Sequence[BaseGeometry], values: Sequence[float], grid: Grid) -> Floats:
    with _as_os_errors():
        burnt = _in_memory(Placement.of(grid))
        store = gdal.GetDriverByName(_VECTOR_MEMORY).Create("", 0, 0, 0, gdal.GDT_Unknown)
        features = Features(shapes, {"value": [float(value) for value in values]}, grid.crs or ANY_METRIC_CRS)
        gdal.RasterizeLayer(
            burnt, [1], _add_layer(store, features, "shapes", []), options=["ATTRIBUTE=value"]
        )
        return _values(burnt)


def encode_geotiff(
    bands: Floats, grid: Grid, names: Sequence[str], tick: Tick, metadata: Mapping[str, str]
) -> bytes:
    with _as_os_errors(), _memory_file(".tif") as path:
        write_geotiff(path, strips_to_write(bands, tick), len(bands), grid, names, metadata)
        return _contents(path)


def write_geotiff(
    path: str, strips: Strips, count: int, grid: Grid, names: Sequence[str], metadata: Mapping[str, str]
) -> None:
    options = [f"{key}={value}" for key, value in GEOTIFF_OPTIONS.items()]
    with _as_os_errors():
        file = gdal.GetDriverByName("GTiff").Create(
            path, grid.columns, grid.rows, count, gdal.GDT_Float32, options
        )
        try:
            file.SetGeoTransform(Placement.of(grid).transform)
            for key, value in metadata.items():
                file.SetMetadataItem(key, value)
            if grid.crs:
                file.SetSpatialRef(_reference(grid.crs))
            for band in range(count):
                file.GetRasterBand(band + 1).SetNoDataValue(NODATA)
            for band, name in enumerate(names):
                file.GetRasterBand(band + 1).SetDescription(name)
            for band, top, strip in strips:
                if file.GetRasterBand(band + 1).WriteRaster(
                    0, top, grid.columns, len(strip), strip.tobytes()
                ):
                    raise RuntimeError("a strip could not be written")
                file.FlushCache()
            if (levels := overview_levels(grid)) and file.BuildOverviews("AVERAGE", levels):
                raise RuntimeError("the overviews could not be written")
        finally:
            del file


def list_layers(path: str) -> dict[str, str]:
    with _as_os_errors():
        file = _open(path, gdal.OF_VECTOR)
        layers = [file.GetLayer(index) for index in range(file.GetLayerCount())]
        return {
            layer.GetName(): ogr.GeometryTypeToName(layer.GetGeomType())
            for layer in layers
            if layer.GetGeomType() != ogr.wkbNone
        }


def read_features(path: str, layer: str, within: BoundsIn | None = None) -> Features:
    with _as_os_errors():
        file = _open(path, gdal.OF_VECTOR)
        source = file.GetLayerByName(layer)
        reference = source.GetSpatialRef()
        # A GeoPackage without a CRS names a placeholder.
        known = reference is not None and not (reference.GetName() or "").startswith("Undefined")
        crs = reference.ExportToWkt() if known else None
        if within:
            source.SetSpatialFilterRect(*within(crs))
        rows = list(source)
        attributes = {source.GetFIDColumn(): [row.GetFID() for row in rows]} if source.GetFIDColumn() else {}
        for index, field in enumerate(source.schema):
            attributes[as_text(field.GetName())] = [as_text(row.GetField(index)) for row in rows]
        return Features([_shape(row.GetGeometryRef()) for row in rows], attributes, crs)


def _shape(geometry: Any) -> BaseGeometry | None:
    if geometry is None:
        return None
    flat = geometry.GetLinearGeometry()
    flat.FlattenTo2D()
    try:
        return wkb.loads(bytes(flat.ExportToWkb()))
    except ShapelyError:
        return None


def encode_geopackage(features: Features, layer: str) -> bytes:
    taken = features.attributes
    options = [f"FID={unused_name('fid', taken)}", f"GEOMETRY_NAME={unused_name('geom', taken)}"]
    with _as_os_errors(), _memory_file(".gpkg") as path:
        file = gdal.GetDriverByName("GPKG").Create(path, 0, 0, 0, gdal.GDT_Unknown, ["VERSION=1.2"])
        file.StartTransaction()
        _add_layer(file, features, layer, options)
        file.CommitTransaction()
        del file
        return _contents(path)


def _add_layer(store: Any, features: Features, name: str, options: list[str]) -> Any:
    geometries = [
        None if shape is None else ogr.CreateGeometryFromWkb(shape.wkb) for shape in features.geometries
    ]
    kinds = {geometry.GetGeometryType() for geometry in geometries if geometry is not None}
    layer = store.CreateLayer(
        name, _reference(features.crs), kinds.pop() if len(kinds) == 1 else ogr.wkbUnknown, options
    )
    columns = []
    for field_name, values in features.attributes.items():
        kind, typed = typed_column(values)
        field = ogr.FieldDefn(field_name, _FIELD_TYPES[kind])
        if kind is bool:
            field.SetSubType(ogr.OFSTBoolean)
        layer.CreateField(field)
        columns.append([int(value) if isinstance(value, bool) else value for value in typed])
    for position, geometry in enumerate(geometries):
        row = ogr.Feature(layer.GetLayerDefn())
        row.SetGeometry(geometry)
        for index, column in enumerate(columns):
            if column[position] is not None:
                row.SetField(index, column[position])
        layer.CreateFeature(row)
    return layer
