"""Features between QGIS and the core. Sources cover memory layers, selections and filters too."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from shapely import wkb
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from ..core.errors import CancelledError
from ..core.landscape.features import Features
from ..core.layers.backends import typed_column
from ..core.layers.vectors import of_one_type
from . import compat

_EMPTY_LAYER_TYPES = {"point": "Point", "line": "LineString"}


def read_features(source: QgsProcessingFeatureSource, feedback: QgsProcessingFeedback) -> Features:
    shapes, rows = [], []
    # The core repairs invalid geometry, and counts it.
    for feature in source.getFeatures(QgsFeatureRequest(), compat.KEEP_INVALID):
        if feedback.isCanceled():
            raise CancelledError
        shapes.append(_shape(feature.geometry()))
        rows.append([_plain(value) for value in feature.attributes()])
    attributes = {name: [row[index] for row in rows] for index, name in enumerate(source.fields().names())}
    return Features(shapes, attributes, compat.crs_text(source.sourceCrs()), source.sourceName())


def _shape(geometry: QgsGeometry) -> BaseGeometry | None:
    if geometry.isNull():
        return None
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    try:
        return wkb.loads(bytes(flat.asWkb()))
    except ShapelyError:
        return None


def _plain(value: Any) -> Any:
    if compat.is_null(value):
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return value if isinstance(value, (bool, int, float, str)) else str(value)


def write_features(features: Features, geometry: str, open_sink: Callable[..., tuple[Any, str]]) -> str:
    """Fills a new sink, and returns its destination."""
    features = of_one_type(features)
    fields, columns = QgsFields(), []
    for name, values in features.attributes.items():
        kind, typed = typed_column(values)
        fields.append(compat.make_field(name, kind))
        columns.append(typed)
    types = (shape.geom_type for shape in features.geometries if shape is not None)
    wkb_type = QgsWkbTypes.parseType(next(types, _EMPTY_LAYER_TYPES.get(geometry, "Polygon")))
    sink, destination = open_sink(fields, wkb_type, QgsCoordinateReferenceSystem(features.crs or ""))
    for position, shape in enumerate(features.geometries):
        feature = QgsFeature(fields)
        if shape is not None:
            outline = QgsGeometry()
            outline.fromWkb(shape.wkb)
            feature.setGeometry(outline)
        feature.setAttributes([column[position] for column in columns])
        if not sink.addFeature(feature):
            raise QgsProcessingException(f"{destination} could not be written: {sink.lastError()}")
    sink.flushBuffer()
    return destination
