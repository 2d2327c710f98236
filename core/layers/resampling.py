"""Bringing a raster onto the working grid, a strip at a time."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..landscape.grid import Floats, Grid
from ..monitor import Monitor
from .backends import backend
from .placement import Placement, Window
from .projection import is_geographic, reproject, same_crs, transformer, wrapped_around
from .rasters import RasterLayer, centred_on

# Bounds both the memory of a read and the wait for a cancel.
_STRIP_CELLS = 1_000_000
_NO_TURN = 1e-12


def offset_on_layer(layer: RasterLayer, grid: Grid) -> tuple[int, int] | None:
    """Where the grid starts on the layer, if the layer's cells can be copied as they are."""
    return Placement.of(grid).offset_on(layer.placement) if same_crs(layer.crs, grid.crs) else None


def source_window(layer: RasterLayer, target: Placement, margin: int = 0) -> Window | None:
    """The layer's pixels under `target`, if there are any."""
    rows, columns = pixels_at(layer, *reproject(*target.lattice(), target.crs, layer.crs))
    if not len(rows):
        return None
    spans = [
        (max(math.floor(values.min() + 1e-6) - margin, 0), min(math.ceil(values.max() - 1e-6) + margin, size))
        for values, size in ((rows, layer.placement.rows), (columns, layer.placement.columns))
    ]
    (top, bottom), (left, right) = spans
    return Window(top, left, bottom - top, right - left) if bottom > top and right > left else None


def without_seam(layer: RasterLayer, target: Placement) -> RasterLayer:
    """Turned, if it is a map of all longitudes and the target lies across its edge."""
    if not is_geographic(layer.crs):
        return layer
    middle = reproject(*target.to_map([target.rows / 2], [target.columns / 2]), target.crs, layer.crs)[0]
    x = reproject(*target.lattice(), target.crs, layer.crs)[0]
    return (
        centred_on(layer, float(middle[0]))
        if len(middle) and np.ptp(x) > 180 and abs(middle[0]) > 90
        else layer
    )


def pixels_at(layer: RasterLayer, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    if is_geographic(layer.crs) and (layer.bounds[2] > 180 or layer.bounds[0] < -180):
        middle = (layer.bounds[0] + layer.bounds[2]) / 2
        x = (x - middle + 180) % 360 + middle - 180
    return layer.placement.to_pixels(x, y)


def sample(layer: RasterLayer, places: Floats, crs: str | None) -> Floats:
    """The first band's own pixel at each of places × (x, y), and NaN off the layer."""
    x, y = places.T if same_crs(crs, layer.crs) else transformer(crs, layer.crs).transform(*places.T.tolist())
    rows, columns = np.floor(pixels_at(layer, np.asarray(x), np.asarray(y)))
    found = np.full(len(places), np.nan)
    on_layer = (
        (rows >= 0) & (rows < layer.placement.rows) & (columns >= 0) & (columns < layer.placement.columns)
    )
    strips = rows // max(1, _STRIP_CELLS // layer.placement.columns)
    for strip in np.unique(strips[on_layer]):
        own = on_layer & (strips == strip)
        down, across = rows[own].astype(np.intp), columns[own].astype(np.intp)
        top, left = int(down.min()), int(across.min())
        found[own] = layer.read(
            0, Window(top, left, int(down.max()) - top + 1, int(across.max()) - left + 1)
        )[down - top, across - left]
    return found


def resample(layer: RasterLayer, band: int, grid: Grid, method: str, monitor: Monitor) -> Floats:
    offset = offset_on_layer(layer, grid)
    target = Placement.of(grid)
    layer = without_seam(layer, target)
    whole = source_window(layer, target)
    pixels_per_cell = max(1, whole.rows * whole.columns / grid.size) if whole else 1
    strip_rows = max(1, int(_STRIP_CELLS / (grid.columns * pixels_per_cell)))
    result: Floats = np.full(grid.shape, np.nan, np.float32)
    for top in range(0, grid.rows, strip_rows):
        monitor.check()
        strip = Window(top, 0, min(strip_rows, grid.rows - top), grid.columns)
        if offset is None:
            margin = 2 + math.ceil(math.sqrt(pixels_per_cell))
            values = _warp(layer, band, target.crop(strip), method, margin)
        else:
            values = _copy(layer, band, strip._replace(top=top + offset[0], left=offset[1]))
        result = result.astype(np.result_type(result, values), copy=False)
        result[top : top + strip.rows] = values
    return result


def _copy(layer: RasterLayer, band: int, wanted: Window) -> Floats:
    top, left = max(wanted.top, 0), max(wanted.left, 0)
    bottom = min(wanted.top + wanted.rows, layer.placement.rows)
    right = min(wanted.left + wanted.columns, layer.placement.columns)
    if bottom <= top or right <= left:
        return np.full((1, 1), np.nan, np.float32)
    values = layer.read(band, Window(top, left, bottom - top, right - left))
    padding = (
        (top - wanted.top, wanted.top + wanted.rows - bottom),
        (left - wanted.left, wanted.left + wanted.columns - right),
    )
    return np.pad(values, padding, constant_values=np.nan)


def _warp(layer: RasterLayer, band: int, target: Placement, method: str, margin: int) -> Floats:
    window = source_window(layer, target, margin)
    if window is None:
        return np.full((1, 1), np.nan, np.float32)
    values, source = _squared_up(layer.read(band, window), layer.placement.crop(window))
    if is_geographic(source.crs) and (source.bounds[2] > 180 or source.bounds[0] < -180):
        source = replace(source, crs=wrapped_around(source.crs, (source.bounds[0] + source.bounds[2]) / 2))
    if method == "sum":
        source = _off_the_corners(source)
    try:
        warped = backend().warp(values, source, target, method)
        if method == "bilinear":
            # GDAL leaves weights as they are if they sum to within 1e-5 of 1. Warping ones gives that sum.
            warped = warped / backend().warp(np.where(np.isnan(values), np.nan, 1.0), source, target, method)
        return warped.astype(values.dtype)
    except OSError as error:
        raise InputError(f"{layer.name} cannot be brought onto the grid: {error}") from None


def _off_the_corners(placement: Placement) -> Placement:
    """GDAL's sum loses part of a turned pixel whose corner lies exactly on a cell's, so move it by a hair."""
    x, x_column, x_row, y, y_column, y_row = placement.transform
    if not x_row and not y_column:
        return placement
    hair = 1e-5 * math.hypot(x_column, y_column)
    return replace(placement, transform=(x + hair, x_column, x_row, y + hair / math.pi, y_column, y_row))


def _squared_up(values: Floats, placement: Placement) -> tuple[Floats, Placement]:
    """Undoes quarter turns. GDAL's sum loses part of a turned pixel whose side lies exactly on a cell's."""
    x, x_column, x_row, y, y_column, y_row = placement.transform
    along, across = abs(x_column) + abs(y_row), abs(x_row) + abs(y_column)
    if across < _NO_TURN * along:
        return values, replace(placement, transform=(x, x_column, 0, y, 0, y_row))
    if along < _NO_TURN * across:
        return values.T, Placement(
            placement.columns, placement.rows, (x, x_row, 0, y, 0, y_column), placement.crs
        )
    return values, placement
