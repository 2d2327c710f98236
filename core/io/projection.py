"""Coordinate systems, and the choice of a grid on which distances are true metres."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from ..errors import InputError
from ..landscape.grid import Bounds, Floats, Grid
from .placement import SAME_PLACE, Placement, bounds_of

WGS84 = "EPSG:4326"
# National grids and Europe's equal-area grid pass. Web Mercator does only at the equator.
_AREA_TOLERANCE = 0.01
_LENGTH_TOLERANCE = 0.03
_UTM_WIDTH_DEGREES = 8

# The caches hold text and booleans only: pyproj's objects must not outlive the thread that made them.


@lru_cache(maxsize=64)
def parse_crs(text: str | None) -> str | None:
    """WKT for what a user or a file gave, or None for a local system that is tied to no place."""
    if text is None:
        return None
    try:
        crs = CRS.from_user_input(f"EPSG:{text}" if text.isdigit() else text)
    except ProjError:
        raise InputError(f"{text[:80]} is not a known CRS. Give a code such as EPSG:27700.") from None
    return None if crs.is_engineering else crs.to_wkt()


@lru_cache(maxsize=64)
def epsg_code(crs: str | None) -> int | None:
    return None if crs is None else CRS(crs).to_epsg()


def crs_name(crs: str | None) -> str:
    if crs is None:
        return "no CRS"
    code = epsg_code(crs)
    return f"{CRS(crs).name} (EPSG:{code})" if code else CRS(crs).name


@lru_cache(maxsize=64)
def same_crs(first: str | None, second: str | None) -> bool:
    if first == second or first is None or second is None:
        return first == second
    if CRS(first).equals(CRS(second), ignore_axis_order=True):
        return True
    return epsg_code(first) is not None and epsg_code(first) == epsg_code(second)


def transformer(source: str | None, target: str | None) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(f"No way is known from {crs_name(source)} to {crs_name(target)}.") from None


def reproject(x: Floats, y: Floats, source: str | None, target: str | None) -> tuple[Floats, Floats]:
    """Points that the target cannot show are dropped."""
    if not same_crs(source, target):
        x, y = transformer(source, target).transform(x, y)
    shown = np.isfinite(x) & np.isfinite(y)
    return x[shown], y[shown]


def looks_like_degrees(bounds: Bounds) -> bool:
    west, south, east, north = bounds
    return west >= -180.5 and east <= 360.5 and south >= -90.5 and north <= 90.5


def working_grid(placement: Placement, name: str, cell_size: float | None = None) -> Grid:
    """The layer's own grid where it is true to scale, square and north-up. Else the nearest that is."""
    crs = placement.crs
    x_step, y_step = placement.transform[1:3], placement.transform[4:6]
    pixel_area = abs(x_step[0] * y_step[1] - x_step[1] * y_step[0])
    if crs is not None:
        lengths, area = _ground_scale(placement, name)
        true_to_scale = abs(area - 1) <= _AREA_TOLERANCE and np.abs(lengths - 1).max() <= _LENGTH_TOLERANCE
        if not true_to_scale:
            crs, pixel_area = _local_crs(placement), pixel_area * area
    if crs == placement.crs:
        west, _, _, north = placement.bounds
        own = Grid(placement.rows, placement.columns, cell_size or math.sqrt(pixel_area), west, north, crs)
        if Placement.of(own).offset_on(placement) == (0, 0):
            return own
    west, south, east, north = bounds_of(*reproject(*placement.lattice(), placement.crs, crs))
    size = cell_size or float(f"{math.sqrt(pixel_area):.3g}")
    rows, columns = (max(1, math.ceil(span / size - SAME_PLACE)) for span in (north - south, east - west))
    return Grid(rows, columns, size, west, north, crs)


def _ground_scale(placement: Placement, name: str) -> tuple[Floats, float]:
    """At the centre: ground metres to a map unit along x and y, and m² to a square unit."""
    x, y = (float(value) for value in placement.to_map(placement.rows / 2, placement.columns / 2))
    step = 1e-4 if CRS(placement.crs).is_geographic else 10.0
    longitude, latitude = reproject(
        np.array([x, x + step, x]), np.array([y, y, y + step]), placement.crs, WGS84
    )
    if len(latitude) < 3 or np.abs(latitude).max() > 90:
        raise InputError(
            f"The coordinates of {name} do not fit {crs_name(placement.crs)}. Assign the right CRS."
        )
    bearings, _, metres = Geod(ellps="WGS84").inv(
        longitude[[0, 0]], latitude[[0, 0]], longitude[1:], latitude[1:]
    )
    lengths = metres / step
    return lengths, float(lengths.prod() * abs(np.sin(np.radians(bearings[0] - bearings[1]))))


def _local_crs(placement: Placement) -> str:
    """The UTM zone for a map that fits one, else an equal-area projection centred on it."""
    x, y = placement.to_map([placement.rows / 2] * 2, [placement.columns / 2] * 2)
    longitude, latitude = (float(values[0]) for values in reproject(x, y, placement.crs, WGS84))
    offsets = (reproject(*placement.lattice(), placement.crs, WGS84)[0] - longitude + 180) % 360
    if np.ptp(offsets) <= _UTM_WIDTH_DEGREES and abs(latitude) < 80:
        zone = int((longitude + 180) // 6) % 60 + 1
        return CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone).to_wkt()
    centre = f"+lat_0={latitude:.2f} +lon_0={longitude:.2f}"
    wkt = CRS(f"+proj=laea {centre} +datum=WGS84 +units=m").to_wkt()
    return wkt.replace(
        '"unknown"', f'"Lambert equal-area at latitude {latitude:.2f}, longitude {longitude:.2f}"', 1
    )


def latitudes(x: Floats, y: Floats, crs: str) -> Floats:
    return np.asarray(transformer(crs, WGS84).transform(x.tolist(), y.tolist())[1], dtype=float)


def km_from_equator(latitude: Floats) -> Floats:
    """Along the meridian, and negative in the south."""
    zeros = [0.0] * len(latitude)
    return (
        np.sign(latitude)
        * np.asarray(Geod(ellps="WGS84").inv(zeros, zeros, zeros, latitude.tolist())[2])
        / 1000
    )
