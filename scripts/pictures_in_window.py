"""The part of take_pictures.py that runs inside the QGIS window."""

from __future__ import annotations

import json
import os
import sys
import traceback
from pathlib import Path
from typing import Any

import processing
from qgis.core import (
    QgsApplication,
    QgsBilinearRasterResampler,
    QgsHillshadeRenderer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QDockWidget, QTextEdit, QTreeView
from qgis.utils import iface

FOLDER = Path(os.environ["PICTURE_FOLDER"])
PROJECT = QgsProject.instance()
EDGE_COLOUR = QColor("#3d5a2a")


def wait(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(int(seconds * 1000), loop.quit)
    loop.exec()


def arrange_window() -> None:
    window = iface.mainWindow()
    window.resize(1400, 860)
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() in ("Layers", "ProcessingToolbox"))
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [330], Qt.Orientation.Horizontal)
    toolbox = window.findChild(QDockWidget, "ProcessingToolbox")
    toolbox.searchBox.setText("faunascape")
    wait(1)
    tree = toolbox.findChild(QTreeView)
    tree.expandAll()
    if tree.model().rowCount() > 1:
        tree.collapse(tree.model().index(0, 0))  # the recently used
    iface.messageBar().clearWidgets()


def add_layer(name: str, path: str) -> None:
    path = str(Path(path).resolve())
    layer = QgsVectorLayer(path, name) if path.endswith(".gpkg") else QgsRasterLayer(path, name)
    if isinstance(layer, QgsVectorLayer):
        layer.renderer().symbol().setColor(EDGE_COLOUR)
    elif name == "Elevation":
        relief = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 55)
        relief.setOpacity(0.55)
        layer.setRenderer(relief)
        layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    PROJECT.addMapLayer(layer)
    if layer.crs().isValid():
        PROJECT.setCrs(layer.crs())
    wait(0.2)
    PROJECT.layerTreeRoot().findLayer(layer).setExpanded(False)


def as_layers(value: Any) -> Any:
    if isinstance(value, list):
        return [as_layers(item) for item in value]
    return next((layer.id() for layer in PROJECT.mapLayersByName(str(value))), value)


def play(name: str, scene: dict[str, Any]) -> None:
    PROJECT.clear()
    for layer_name, path in scene.get("layers", {}).items():
        add_layer(layer_name, path)
    if "demo" in scene:
        processing.run("faunascape:demo", {"LANDSCAPE": scene["demo"]})
        PROJECT.layerTreeRoot().findLayer(PROJECT.mapLayersByName("Land cover")[0]).setExpanded(True)
        photograph_window(f"{name}-demo")
    wait(0.5)
    parameters = {key: as_layers(value) for key, value in scene["parameters"].items()}
    dialog = processing.createAlgorithmDialog(f"faunascape:{scene['tool']}")
    dialog.setParameters(parameters)
    dialog.resize(1000, 860)
    dialog.show()
    wait(1)
    if scene.get("form", True):
        dialog.grab().save(str(FOLDER / f"{name}-form.png"))
    dialog.runButton().click()
    wait(1)
    while QgsApplication.taskManager().countActiveTasks():
        wait(0.3)
    wait(1)
    if not dialog.results():
        raise RuntimeError(f"{name} failed: {dialog.findChild(QTextEdit, 'txtLog').toPlainText()}")
    dialog.close()
    for hidden in scene.get("hide", []):
        layer = PROJECT.mapLayersByName(hidden)[0]
        PROJECT.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    photograph_window(name)


def photograph_window(name: str) -> None:
    arrange_window()
    iface.mapCanvas().zoomToFullExtent()
    wait(2.5)
    iface.mainWindow().grab().save(str(FOLDER / f"{name}.jpg"), quality=85)


def main() -> None:
    try:
        arrange_window()
        scenes = json.loads(Path(os.environ["PICTURE_SCENES"]).read_text(encoding="utf-8"))
        for name in os.environ["PICTURE_ONLY"].split() or scenes:
            play(name, scenes[name])
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    # Quitting the usual way would ask whether to save the project.
    os._exit(0)


QTimer.singleShot(1000, main)
