"""Files as other programs write them, made without the code under test."""

import io
import json
import zipfile
from functools import cache
from html import escape
from string import ascii_uppercase

import numpy as np
from pyproj import CRS
from shapely.geometry import mapping

try:
    import rasterio
except ImportError:
    rasterio = None
    from osgeo import gdal, gdal_array

WEST, NORTH = 450_000.0, 300_000.0
BNG = "EPSG:27700"


@cache
def _wkt(crs):
    return CRS(crs).to_wkt()


def north_up(cell, west=WEST, north=NORTH):
    return (west, cell, 0, north, 0, -cell)


def write_tif(path, values, transform=None, crs=BNG, nodata=None, scale=None, offset=0, valid=None, names=()):
    bands = values.reshape(-1, *values.shape[-2:])
    count, rows, columns = bands.shape
    transform = transform or north_up(10)
    if rasterio:
        affine = rasterio.Affine.from_gdal(*transform)
        with rasterio.open(
            path, "w", "GTiff", columns, rows, count, crs, affine, bands.dtype, nodata
        ) as file:
            file.write(bands)
            if scale:
                file.scales, file.offsets = [scale] * count, [offset] * count
            if valid is not None:
                file.write_mask(valid)
            for band, name in enumerate(names):
                file.set_band_description(band + 1, name)
        return path
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(bands.dtype)
    file = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, count, kind)
    file.SetGeoTransform(transform)
    if crs:
        file.SetProjection(_wkt(crs))
    for index, band_values in enumerate(bands):
        band = file.GetRasterBand(index + 1)
        band.WriteArray(band_values)
        if nodata is not None:
            band.SetNoDataValue(nodata)
        if scale:
            band.SetScale(scale)
            band.SetOffset(offset)
        if names:
            band.SetDescription(names[index])
    if valid is not None:
        file.CreateMaskBand(gdal.GMF_PER_DATASET)
        file.GetRasterBand(1).GetMaskBand().WriteArray(valid.astype(np.uint8) * 255)
    return path


def write_ascii(path, values, cell=10, west=WEST, north=NORTH, nodata=-9999):
    rows, columns = values.shape
    header = (
        f"ncols {columns}\nnrows {rows}\nxllcorner {west}\nyllcorner {north - rows * cell}\n"
        f"cellsize {cell}\nNODATA_value {nodata}"
    )
    np.savetxt(path, np.nan_to_num(values, nan=nodata), fmt="%.9g", header=header, comments="")
    return path


def write_geojson(path, shapes, crs=BNG, **attributes):
    features = [
        {
            "type": "Feature",
            "geometry": None if shape is None else mapping(shape),
            "properties": {name: values[index] for name, values in attributes.items()},
        }
        for index, shape in enumerate(shapes)
    ]
    named = {"type": "name", "properties": {"name": crs}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": named, "features": features}))
    return path


def write_layers(path, **sources):
    """A GeoPackage (or a shapefile) with a layer from each of the vector files."""
    for name, source in sources.items():
        if rasterio:
            import geopandas

            geopandas.read_file(source).to_file(path, layer=name)
        else:
            gdal.VectorTranslate(
                str(path), str(source), layerName=name, accessMode="update" if path.exists() else None
            )
    return path


def workbook(**sheets):
    """The bytes of a small .xlsx file. Like Excel, it leaves out empty rows and cells."""

    def cell(place, value):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return "" if value is None else f'<c r="{place}"><v>{value}</v></c>'

    def row(number, values):
        cells = "".join(cell(f"{letter}{number}", value) for letter, value in zip(ascii_uppercase, values))
        return f'<row r="{number}">{cells}</row>' if cells else ""

    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
    buffer, titles, links = io.BytesIO(), "", ""
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("[Content_Types].xml", f'<Types><Override ContentType="{kind}"/></Types>')
        for i, (title, rows) in enumerate(sheets.items(), 1):
            titles += f'<sheet name="{title}" sheetId="{i}" r:id="r{i}"/>'
            links += f'<Relationship Id="r{i}" Type="/worksheet" Target="worksheets/sheet{i}.xml"/>'
            data = "".join(row(*numbered) for numbered in enumerate(rows, 1))
            archive.writestr(
                f"xl/worksheets/sheet{i}.xml", f"<worksheet><sheetData>{data}</sheetData></worksheet>"
            )
        archive.writestr("xl/workbook.xml", f"<workbook><sheets>{titles}</sheets></workbook>")
        archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
    return buffer.getvalue()


def patchwork(rows=60, columns=80, seed=0):
    """UKCEH codes in blocks of 10 cells: woods, arable and grass."""
    blocks = np.random.default_rng(seed).choice([1, 3, 4], (rows // 10, columns // 10), p=[0.4, 0.3, 0.3])
    return np.kron(blocks, np.ones((10, 10))).astype(np.uint8)
