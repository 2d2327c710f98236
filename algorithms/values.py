"""Reading a filled-in form into the plain values and layers that the core takes."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
)

from ..core import parameters as declared
from ..core.errors import InputError
from ..core.files.run_records import NODATA_MARK
from .compat import crs_text, is_null
from .form import key
from .window.choices import loaded_runs
from .window.releasing import file_of


class FormReader:
    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self.layers: list[QgsMapLayer] = []
        """All that were read, so that no output replaces one."""

    def read(self, method: str, name: str) -> Any:
        """Calls QGIS's parameterAs… of that name."""
        return getattr(self._algorithm, f"parameterAs{method}")(self._parameters, name, self._context)

    def given(self, name: str) -> Any:
        """The value as it came. A destination gives its text, which batch mode leaves empty to skip it."""
        value = self._parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            return value.sink.valueAsString(self._context.expressionContext())[0]
        return value

    def project_for(self, name: str) -> QgsProject | None:
        """The one that a destination is to be loaded into."""
        return getattr(self._parameters.get(name), "destinationProject", None)

    def layer_name(self, name: str, usual: str) -> str:
        """That which the user or a chain gave a destination, if any."""
        given = getattr(self._parameters.get(name), "destinationName", "")
        return "" if given == usual else given

    def is_empty(self, name: str) -> bool:
        value = self.given(name)
        return is_null(value) or (isinstance(value, (str, list)) and not value)

    def setting(self, parameter: declared.Parameter) -> Any:
        """Any value but a file or layer. Numbers are read as text, so that a wrong one is not taken for 0."""
        name = key(parameter)
        if self.is_empty(name):
            return None
        given = self._parameters[name]
        if isinstance(parameter, declared.Flag):
            return self.read("Boolean", name)
        if isinstance(parameter, declared.Extent):
            box, crs = self.read("Extent", name), crs_text(self.read("ExtentCrs", name))
            if box.isEmpty():
                return str(given)
            return (
                f"{box.xMinimum()},{box.xMaximum()},{box.yMinimum()},{box.yMaximum()}"
                + f" [{crs}]" * bool(crs)
            )
        if isinstance(parameter, declared.Crs):
            return crs_text(self.read("Crs", name))
        return given if isinstance(given, (int, float, list)) else self.read("String", name)

    def source(self, parameter: declared.FileInput, feedback: QgsProcessingFeedback) -> Any:
        name = key(parameter)
        if self.is_empty(name):
            return None
        if isinstance(parameter, declared.RasterInput):
            layers = self.read("LayerList", name) if parameter.many else [self.read("RasterLayer", name)]
            paths = [self._raster_path(layer, parameter) for layer in layers]
            return paths if parameter.many else paths[0]
        if not isinstance(parameter, (declared.CoverInput, declared.VectorInput)):
            path = self.read("File", name)
            if isinstance(parameter, declared.TableInput) and (
                edited := _unsaved_table(path, self._context.project())
            ):
                return edited
            return loaded_runs().get(path, path) if isinstance(parameter, declared.RecordInput) else path
        layer = self.read("Layer" if isinstance(parameter, declared.CoverInput) else "VectorLayer", name)
        if isinstance(layer, QgsRasterLayer):
            return self._raster_path(layer, parameter)
        features = self.read("Source", name)
        if features is None:
            raise parameter.refusal("could not be loaded")
        if layer is not None:
            self.layers.append(layer)
        from .features import read_features  # needs shapely, which the provider must load without

        return read_features(features, feedback)

    def _raster_path(self, layer: QgsRasterLayer | None, parameter: declared.Parameter) -> str:
        if layer is None:
            raise parameter.refusal("could not be loaded")
        if layer.providerType() != "gdal":
            raise InputError(f"{layer.name()} is not a raster file. Export it as a GeoTIFF first.")
        self.layers.append(layer)
        missing = [
            f"{each.min()!r}:{each.max()!r}@{band}"
            for band in range(1, layer.bandCount() + 1)
            for each in layer.dataProvider().userNoDataValues(band)
        ]
        return layer.source() + (NODATA_MARK + ",".join(missing) if missing else "")

    def input_files(self) -> list[Path]:
        return [
            Path(layer.source().partition("|")[0])
            for layer in self.layers
            if layer.providerType() in ("gdal", "ogr")
        ]

    def assigned_crs(self, feedback: QgsProcessingFeedback) -> str | None:
        """The CRS that the user set in QGIS on a raster whose file has none."""
        assigned = None
        for layer in self.layers:
            if isinstance(layer, QgsRasterLayer) and layer.crs().isValid():
                stored = layer.dataProvider().crs()
                if not stored.isValid():
                    assigned = assigned or crs_text(layer.crs())
                elif stored != layer.crs():
                    feedback.pushWarning(
                        f"{layer.name()} has another CRS in the project than in its file, and the file's is "
                        "used. "
                        "To change that, run Assign projection on it."
                    )
        return assigned


def _unsaved_table(path: str, project: QgsProject | None) -> dict[str, list[Any]] | None:
    """What the user sees of a table whose edits are not saved yet."""
    for layer in project.mapLayers().values() if project else ():
        if file_of(layer) == Path(path).resolve() and layer.isEditable() and layer.isModified():
            rows = [feature.attributes() for feature in layer.getFeatures()]
            names = layer.fields().names()
            return {
                name: [None if is_null(row[index]) else row[index] for row in rows]
                for index, name in enumerate(names)
            }
    return None
