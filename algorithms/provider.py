"""The Faunascape entry in the Processing toolbox."""

from __future__ import annotations

from contextlib import suppress

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import __version__
from ..core.toolkit.registry import all_tools
from .adapter import ToolAlgorithm
from .chains import bundled_chains
from .demo import DemoAlgorithm
from .icons import icon_path
from .open_run import OpenRunAlgorithm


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

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """QGIS 4 asks this instead."""
        return [("GTiff", suffix) for suffix in self.supportedOutputRasterLayerExtensions()]

    def defaultRasterFileFormat(self) -> str:
        return "GTiff"

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def load(self) -> bool:
        QgsApplication.processingRegistry().providerAdded.connect(self._provider_added)
        return super().load()

    def unload(self) -> None:
        # At exit, the registry may be gone already.
        if (registry := QgsApplication.processingRegistry()) is not None:
            with suppress(TypeError, RuntimeError):
                registry.providerAdded.disconnect(self._provider_added)

    def _provider_added(self, provider_id: str) -> None:
        if provider_id in (self.id(), "native"):
            self.refreshAlgorithms()

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(DemoAlgorithm())
        self.addAlgorithm(OpenRunAlgorithm())
        for tool in all_tools().values():
            self.addAlgorithm(ToolAlgorithm(tool))
        # A chain looks its steps up in the registry, which lists a provider only after its first loading.
        if QgsApplication.processingRegistry().providerById(self.id()) is not None:
            for chain in bundled_chains():
                self.addAlgorithm(chain)
