"""What QGIS loads: it adds and removes the Processing provider and the menu."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import sip

from .algorithms.provider import FaunascapeProvider


class FaunascapePlugin:
    def __init__(self, iface: Any = None) -> None:
        self._iface = iface
        self._provider: FaunascapeProvider | None = None
        self._front_door: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = FaunascapeProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is not None:
            from .algorithms.window.front_door import FrontDoor

            self._front_door = FrontDoor(self._iface)

    def unload(self) -> None:
        if self._front_door is not None:
            self._front_door.remove()
        # qgis_process of 3.44 takes the registry down first.
        registry = QgsApplication.processingRegistry()
        if self._provider is not None and registry is not None and not sip.isdeleted(self._provider):
            registry.removeProvider(self._provider)
        self._provider = self._front_door = None
