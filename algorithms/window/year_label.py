"""The year that the canvas shows, written on it."""

from __future__ import annotations

from qgis import core as qgs
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QLabel

from ..compat import tr
from .groups import YEAR


class YearLabel(QLabel):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self.setObjectName("FaunascapeYear")
        self.setStyleSheet(
            "font-size: 20pt; color: #1f2a24; background: rgba(255, 255, 255, 200); padding: 2px 10px"
        )
        self.hide()
        canvas.temporalRangeChanged.connect(self._refresh)
        canvas.layersChanged.connect(self._refresh)
        canvas.extentsChanged.connect(self._refresh)

    def remove(self) -> None:
        self._canvas.temporalRangeChanged.disconnect(self._refresh)
        self._canvas.layersChanged.disconnect(self._refresh)
        self._canvas.extentsChanged.disconnect(self._refresh)
        self.hide()
        self.deleteLater()

    def _refresh(self) -> None:
        frame: qgs.QgsDateTimeRange = self._canvas.temporalRange()
        years = [
            layer.customProperty(YEAR)
            for layer in self._canvas.layers()
            if layer.customProperty(YEAR) is not None
            and layer.temporalProperties().isVisibleInTemporalRange(frame)
        ]
        self.setVisible(bool(years) and self._canvas.mapSettings().isTemporal())
        if years:
            self.setText(f"{tr('Year')} {years[0]}")
            self.adjustSize()
            # The message bar covers the top.
            self.move(12, self._canvas.height() - self.height() - 12)
