"""Opening vector layers, making their geometry usable, and writing them."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, Union

import numpy as np
from shapely.geometry import MultiLineString, MultiPoint, MultiPolygon, box
from shapely.geometry.base import BaseGeometry
from shapely.validation import make_valid

from ..errors import InputError
from ..files.archives import members_of
from ..files.publishing import publish
from ..files.run_records import LAYER_MARK, file_of
from ..files.targets import GEOPACKAGE, require_suffix
from ..landscape.features import Features, map_coordinates, simple_parts
from ..landscape.grid import Bounds, Floats
from ..memory import require_memory
from ..monitor import Monitor
from ..tables.reading import read_table
from ..tables.sources import TABLE_SUFFIXES
from .backends import BoundsIn, backend, typed_column
from .projection import parse_crs, same_crs, transformer
from .rasters import inside_archive, unreadable
from .records.coordinates import table_as_features

VectorSource = Union[str, "os.PathLike[str]", Features]
"""A GeoDataFrame works too."""

_BYTES_PER_STORED_BYTE = 5
_VECTORS = (".shp", ".gpkg", ".geojson", ".gml", ".kml", ".fgb", ".tab")
_TYPES = {"point": "Point", "line": "LineString", "polygon": "Polygon"}
_MULTI = {"point": MultiPoint, "line": MultiLineString, "polygon": MultiPolygon}
_TYPE_WORDS = {"point": ("point",), "line": ("line", "curve"), "polygon": ("polygon", "surface")}


class SeveralLayersError(InputError):
    """The file is a vector file, but does not say which layer is meant."""


def open_features(source: VectorSource, kind: str, within: BoundsIn | None = None) -> Features:
    """`kind` (point, line, polygon or any) picks the layer in a file that holds several.

    Of a file, only what lies `within` a window is read.
    """
    if isinstance(source, (str, os.PathLike)):
        features = _read_file(os.fspath(source), kind, within)
    else:
        features = source if isinstance(source, Features) else _from_frame(source)
    if len(features) and features.attributes and all(shape is None for shape in features.geometries):
        # A table that QGIS has loaded without geometry may hold coordinates.
        placed = table_as_features(replace(read_table(features.attributes), name=features.name))
        features = replace(features, geometries=placed.geometries, crs=placed.crs or features.crs)
    return replace(features, crs=parse_crs(features.crs))


def _from_frame(frame: Any) -> Features:
    attributes = {
        str(name): typed_column(column.astype(object).where(column.notna(), None).tolist())[1]
        for name, column in frame.items()
        if name != frame.geometry.name
    }
    return Features(list(frame.geometry), attributes, frame.crs.to_wkt() if frame.crs else None)


def _read_file(source: str, kind: str, within: BoundsIn | None) -> Features:
    file, _, layer = source.partition(LAYER_MARK)
    name, suffix = Path(file).name, Path(file).suffix.lower()
    is_archive = suffix == ".zip" and Path(file).is_file()
    if suffix in (*TABLE_SUFFIXES, ".gz") or (
        is_archive and not any(each.lower().endswith(_VECTORS) for each in members_of(Path(file)))
    ):
        return _read_table(source)
    holds_layers = is_archive and not any(each.lower().endswith(".shp") for each in members_of(Path(file)))
    path = inside_archive(file, _VECTORS, "vector layer", "" if holds_layers else layer)
    layer = "" if is_archive and not holds_layers else layer
    try:
        layers = backend().list_layers(path)
        if not layer:
            words = _TYPE_WORDS.get(kind, ())
            fitting = [key for key, shape in layers.items() if any(word in shape.lower() for word in words)]
            candidates = fitting or list(layers)
            layer = candidates[0] if len(candidates) == 1 else ""
        if layer not in layers:
            if not layers:
                raise InputError(f"{name} has no layer with geometry.")
            raise SeveralLayersError(
                f"{name} has these layers with geometry: {', '.join(layers)}. "
                f'Name the one to use as "{name}{LAYER_MARK}NAME".'
            )
        if not within and Path(path).is_file():
            require_memory(
                Path(path).stat().st_size * _BYTES_PER_STORED_BYTE / len(layers),
                f"Reading {name}",
                "Give a study area (study_area), or clip the layer.",
            )
        return replace(backend().read_features(path, layer, within), name=name)
    except OSError:
        raise unreadable(file, "a vector layer") from None


def _read_table(source: str) -> Features:
    features, sidecar = table_as_features(read_table(source)), file_of(source).with_suffix(".prj")
    return (
        replace(features, crs=sidecar.read_text(errors="replace"))
        if sidecar.is_file() and not features.crs
        else features
    )


def extent(features: Features) -> Bounds | None:
    corners = np.array(
        [shape.bounds for shape in features.geometries if shape is not None and not shape.is_empty]
    )
    if not len(corners):
        return None
    (west, south), (east, north) = corners[:, :2].min(axis=0), corners[:, 2:].max(axis=0)
    return float(west), float(south), float(east), float(north)


def hull_vertices(features: Features) -> tuple[Floats, Floats]:
    """The x and y of enough vertices to find the extent in another CRS."""
    hulls = (shape.convex_hull for shape in features.geometries if shape is not None and not shape.is_empty)
    x, y = np.concatenate([np.asarray(getattr(hull, "exterior", hull).coords)[:, :2] for hull in hulls]).T
    return x, y


def tidy(features: Features, kind: str, crs: str | None, bounds: Bounds | None, monitor: Monitor) -> Features:
    """The features as valid 2D geometry of one kind in `crs`. What is repaired or skipped is counted aloud."""
    move = None if same_crs(features.crs, crs) else transformer(features.crs, crs).transform
    frame = box(*bounds) if bounds else None
    kept, shapes = [], []
    counts: Counter[str] = Counter()
    for index, shape in enumerate(features.geometries):
        monitor.check()
        if shape is None or shape.is_empty:
            counts["empty, skipped"] += 1
            continue
        if move or shape.has_z or getattr(shape, "has_m", False):
            shape = map_coordinates(shape, move or (lambda x, y: (x, y)))
        if not np.isfinite(shape.bounds).all():
            counts["off the map, skipped"] += 1
            continue
        valid = shape.is_valid
        usable = _only(kind, shape if valid else make_valid(shape))
        if usable is None:
            counts[f"not a {kind}, skipped"] += 1
        elif frame is not None and not frame.intersects(usable):
            counts["off the map, skipped"] += 1
        else:
            counts["invalid, repaired"] += not valid
            counts["partly off the map, counted within it"] += frame is not None and not frame.covers(usable)
            kept.append(index)
            shapes.append(usable)
    if not len(features):
        monitor.warn(f"{features.name} has no features.")
    if +counts:
        found = "; ".join(f"{count:,} {what}" for what, count in (+counts).items())
        monitor.warn(f"Of {len(features):,} features in {features.name}: {found}.")
    return replace(features.select(kept), geometries=shapes, crs=crs)


def _only(kind: str, shape: BaseGeometry) -> BaseGeometry | None:
    if kind == "any" or shape.geom_type in (_TYPES[kind], f"Multi{_TYPES[kind]}"):
        return shape
    parts = [part for part in simple_parts(shape) if part.geom_type == _TYPES[kind]]
    return _MULTI[kind](parts) if parts else None


def of_one_type(features: Features) -> Features:
    """Makes every geometry multipart if any is, since a layer has one type."""
    types = {shape.geom_type for shape in features.geometries if shape is not None}
    for kind, single in _TYPES.items():
        if types == {single, f"Multi{single}"}:
            shapes = [
                None if shape is None else _MULTI[kind](list(simple_parts(shape)))
                for shape in features.geometries
            ]
            return replace(features, geometries=shapes)
    return features


def encode_features(features: Features, layer: str) -> bytes:
    return backend().encode_geopackage(of_one_type(features), layer)


def write_features(path: str | os.PathLike[str], features: Features) -> None:
    """Writes a GeoPackage with one layer named after the file, whole or not at all."""
    require_suffix(Path(path), GEOPACKAGE)
    publish({Path(path): encode_features(features, Path(path).stem)})
