"""The Faunascape entry in the Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import __version__
from ..core.tools import all_tools
from .adapter import ToolAlgorithm, icon_path


class FaunascapeProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "faunascape"

    def name(self) -> str:
        return "Faunascape"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.id())

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def loadAlgorithms(self) -> None:
        for tool in all_tools().values():
            self.addAlgorithm(ToolAlgorithm(tool))
