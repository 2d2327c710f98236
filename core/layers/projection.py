"""Coordinate systems, and the choice of a grid on which distances are true metres."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from ..errors import InputError
from ..landscape.grid import Bounds, Floats, Grid
from .placement import SAME_PLACE, Placement, bounds_of

WGS84 = "EPSG:4326"
# National grids and Europe's equal-area grid pass. Web Mercator does only in a narrow belt at the equator.
_AREA_TOLERANCE = 0.01
LENGTH_TOLERANCE = 0.03
_UTM_WIDTH_DEGREES = 8

# The caches hold plain values only: pyproj's objects must not outlive the thread that made them.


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


@lru_cache(maxsize=64)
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


@lru_cache(maxsize=64)
def is_geographic(crs: str | None) -> bool:
    return crs is not None and bool(CRS(crs).is_geographic)


@lru_cache(maxsize=64)
def height_unit(crs: str | None) -> str:
    return next(
        (axis.unit_name for axis in (CRS(crs).axis_info if crs else ()) if axis.direction == "up"), ""
    )


def wrapped_around(crs: str | None, longitude: float) -> str:
    """A geographic system whose longitudes run on past ±180° about this one."""
    shape = CRS(crs).ellipsoid
    datum = (
        "+datum=WGS84"
        if shape is None or "WGS" in shape.name
        else f"+a={shape.semi_major_metre} +b={shape.semi_minor_metre}"
    )
    return f"+proj=longlat {datum} +lon_wrap={longitude:.4f} +type=crs"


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
        centre = _centre_scale(placement, name)
        if centre.misfit > 1 or _is_poor_at_the_border(placement):
            crs, pixel_area = _local_crs(placement), pixel_area * centre.area
    if crs == placement.crs:
        west, _, _, north = placement.bounds
        own = Grid(placement.rows, placement.columns, cell_size or math.sqrt(pixel_area), west, north, crs)
        if Placement.of(own).offset_on(placement) == (0, 0):
            return own
    bounds = bounds_of(*reproject(*placement.lattice(), placement.crs, crs))
    return grid_over(bounds, cell_size or float(f"{math.sqrt(pixel_area):.3g}"), crs)


def grid_over(bounds: Bounds, size: float, crs: str | None) -> Grid:
    west, south, east, north = bounds
    rows, columns = (max(1, math.ceil(span / size - SAME_PLACE)) for span in (north - south, east - west))
    return Grid(rows, columns, size, west, north, crs)


class _Scale(NamedTuple):
    """How a map's units compare with metres on the ground, at one point."""

    area: float
    """m² to a square unit."""
    length_error: float
    """The larger of those along x and y, as a share."""

    @property
    def misfit(self) -> float:
        """Above 1 where a tolerance is exceeded."""
        return max(abs(self.area - 1) / _AREA_TOLERANCE, self.length_error / LENGTH_TOLERANCE)


def _scales(x: Floats, y: Floats, crs: str | None) -> list[_Scale]:
    """Points that are not on the Earth are dropped."""
    step = 1e-4 if CRS(crs).is_geographic else 10.0
    stepped = np.array([x, x + step, x]), np.array([y, y, y + step])
    # A shift of datum does not alter scales, and looking one up is slow.
    degrees = wrapped_around(crs, 0) if CRS(crs).ellipsoid else WGS84
    longitudes, latitudes = transformer(crs, degrees).transform(*stepped)
    scales = []
    for longitude, latitude in zip(longitudes.T, latitudes.T):
        if (np.abs(latitude) <= 90).all():
            bearings, _, metres = Geod(ellps="WGS84").inv(
                longitude[[0, 0]], latitude[[0, 0]], longitude[1:], latitude[1:]
            )
            lengths = metres / step
            area = lengths.prod() * abs(np.sin(np.radians(bearings[0] - bearings[1])))
            scales.append(_Scale(float(area), float(np.abs(lengths - 1).max())))
    return scales


@lru_cache(maxsize=64)
def _centre_scale(placement: Placement, name: str) -> _Scale:
    scales = _scales(*placement.to_map([placement.rows / 2], [placement.columns / 2]), placement.crs)
    if not scales:
        raise InputError(
            f"The coordinates of {name} do not fit {crs_name(placement.crs)}. Assign the right CRS."
        )
    return scales[0]


@lru_cache(maxsize=64)
def _border_scales(placement: Placement, crs: str | None) -> tuple[_Scale, ...]:
    """Those of `crs`, at the placement's corners and the middles of its sides."""
    return tuple(_scales(*reproject(*placement.lattice(3), placement.crs, crs), crs))


def _is_poor_at_the_border(placement: Placement) -> bool:
    """No projection is true over a continent, so one gives way only to a far better one."""

    def misfit(crs: str | None) -> float:
        return max((scale.misfit for scale in _border_scales(placement, crs)), default=0)

    own = misfit(placement.crs)
    return own > 1 and misfit(_local_crs(placement)) < max(1, own / 2)


def length_error(placement: Placement, crs: str | None) -> float:
    """The largest share by which `crs` gets distances wrong on the placement."""
    scales = () if crs is None else _border_scales(placement, crs)
    return max((scale.length_error for scale in scales), default=0)


@lru_cache(maxsize=64)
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
