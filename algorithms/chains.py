"""The bundled model-builder chains, as entries in the toolbox."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingModelAlgorithm

from ..core.resources import RESOURCES
from .manual import manual_page

CHAINS = RESOURCES / "chains"


class Chain(QgsProcessingModelAlgorithm):
    """A model whose id comes from its file. QGIS would use its title."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self.fromFile(str(path))

    def createInstance(self) -> Chain:
        return Chain(self._path)

    def name(self) -> str:
        return f"{self._path.stem}_chain"

    def helpUrl(self) -> str:
        return manual_page("chains")

    def groupId(self) -> str:
        return "example_chains"


def bundled_chains() -> list[Chain]:
    return [Chain(path) for path in sorted(CHAINS.glob("*.model3"))]
