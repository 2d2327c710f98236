"""Names that differ between QGIS 3.22, later 3.x and 4, or between Qt 5 and 6."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsField,
    QgsProcessing,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsRasterLayerTemporalProperties,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
    QgsVectorLayerTemporalProperties,
)
from qgis.PyQt.QtCore import QCoreApplication, QMetaType, QVariant

if Qgis.QGIS_VERSION_INT >= 33800:
    _SOURCES = Qgis.ProcessingSourceType
    RASTER, ANY_VECTOR = _SOURCES.Raster, _SOURCES.Vector
    GEOMETRY = {
        "point": _SOURCES.VectorPoint,
        "line": _SOURCES.VectorLine,
        "polygon": _SOURCES.VectorPolygon,
        "any": _SOURCES.VectorAnyGeometry,
    }
    ADVANCED = Qgis.ProcessingParameterFlag.Advanced
    INTEGER, DOUBLE = Qgis.ProcessingNumberParameterType.Integer, Qgis.ProcessingNumberParameterType.Double
    ANY_FIELD = Qgis.ProcessingFieldParameterDataType.Any
    KEEP_INVALID = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
    INTERPOLATED = Qgis.ShaderInterpolationMethod.Linear
    FIXED_TIME_RANGE = Qgis.RasterTemporalMode.FixedTemporalRange
    ANIMATED = Qgis.TemporalNavigationMode.Animated
    IRREGULAR_STEPS = Qgis.TemporalUnit.IrregularStep
    FIXED_VECTOR_TIME = Qgis.VectorTemporalMode.FixedTemporalRange
    FOLDER = Qgis.ProcessingFileParameterBehavior.Folder
    _FIELD_TYPES = {
        bool: QMetaType.Type.Bool,
        int: QMetaType.Type.LongLong,
        float: QMetaType.Type.Double,
        str: QMetaType.Type.QString,
    }
else:
    _SOURCES = QgsProcessing.SourceType
    RASTER, ANY_VECTOR = _SOURCES.TypeRaster, _SOURCES.TypeVector
    GEOMETRY = {
        "point": _SOURCES.TypeVectorPoint,
        "line": _SOURCES.TypeVectorLine,
        "polygon": _SOURCES.TypeVectorPolygon,
        "any": _SOURCES.TypeVectorAnyGeometry,
    }
    ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    INTEGER, DOUBLE = QgsProcessingParameterNumber.Type.Integer, QgsProcessingParameterNumber.Type.Double
    ANY_FIELD = QgsProcessingParameterField.DataType.Any
    KEEP_INVALID = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    INTERPOLATED = QgsColorRampShader.Type.Interpolated
    FIXED_TIME_RANGE = QgsRasterLayerTemporalProperties.ModeFixedTemporalRange
    ANIMATED = QgsTemporalNavigationObject.Animated
    IRREGULAR_STEPS = QgsUnitTypes.TemporalIrregularStep
    FIXED_VECTOR_TIME = QgsVectorLayerTemporalProperties.ModeFixedTemporalRange
    FOLDER = QgsProcessingParameterFile.Behavior.Folder
    _FIELD_TYPES = {bool: QVariant.Bool, int: QVariant.LongLong, float: QVariant.Double, str: QVariant.String}
WARNING, SUCCESS = Qgis.MessageLevel.Warning, Qgis.MessageLevel.Success


def make_field(name: str, kind: type) -> QgsField:
    return QgsField(name, _FIELD_TYPES[kind])


def can_list_reports(feedback: Any) -> bool:
    """QGIS's batch dialog (3.22 and 3.40 alike) ends in a Python error if it is handed an HTML output."""
    return not feedback.metaObject().className().endswith("BatchFeedback")


def is_one_of_many(feedback: Any) -> bool:
    """Whether a run is a step of a chain or a row of a batch."""
    return feedback.inherits("QgsProcessingMultiStepFeedback")


def is_null(value: Any) -> bool:
    return value is None or (isinstance(value, QVariant) and value.isNull())


def tr(text: str) -> str:
    return QCoreApplication.translate("Faunascape", text)


def crs_text(crs: Any) -> str | None:
    if not crs.isValid():
        return None
    return crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()
