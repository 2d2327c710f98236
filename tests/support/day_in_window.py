"""Run inside the QGIS window: a user's day with the menu and the forms, or the next morning. It really quits."""

import json
import os
import sys
import traceback
from pathlib import Path

from osgeo import gdal
from qgis import core as qgs
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.utils import iface

from faunascape.algorithms import compat

PROJECT, WINDOW = qgs.QgsProject.instance(), iface.mainWindow()
FOUND = {}


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec()


def photograph(name, widget=WINDOW):
    if "PICTURES" in os.environ:
        wait(1.5)
        widget.grab().save(f"{os.environ['PICTURES']}/{name}.png")


def choose(title):
    menu = WINDOW.findChild(QtWidgets.QMenu, "FaunascapeMenu")
    actions = [action for each in (menu, *menu.findChildren(QtWidgets.QMenu)) for action in each.actions()]
    next(action for action in actions if action.text().startswith(title)).trigger()


def run_form(title, **values):
    choose(title)
    dialog = next(each for each in WINDOW.findChildren(QgsProcessingAlgorithmDialogBase) if each.isVisible())
    dialog.setParameters(values)
    dialog.resize(900, 1000)
    photograph(title, dialog)
    dialog.runButton().click()
    wait(0.3)
    while qgs.QgsApplication.taskManager().countActiveTasks():
        wait(0.1)
    wait(0.3)
    results, log = dialog.results(), dialog.findChild(QtWidgets.QTextEdit, "txtLog").toPlainText()
    dialog.close()
    return {**results, "log": log}


def named(name):
    return PROJECT.mapLayersByName(name)[0]


def scratch(kind, *shapes):
    layer = PROJECT.addMapLayer(qgs.QgsVectorLayer(f"{kind}?crs=EPSG:27700", kind, "memory"))
    layer.startEditing()
    for shape in shapes:
        feature = qgs.QgsFeature()
        feature.setGeometry(shape)
        layer.addFeature(feature)
    return layer


def is_current(layer):
    if not isinstance(layer, qgs.QgsRasterLayer):
        file, field = gdal.OpenEx(layer.source().partition("|")[0]), layer.renderer().classAttribute()
        return [row[field] for row in layer.getFeatures()] == [row[field] for row in file.GetLayer()]
    file, band = gdal.Open(layer.source()), layer.renderer().usesBands()[0]
    shown = layer.dataProvider().block(band, layer.extent(), layer.width(), layer.height())
    return bytes(shown.data()) == bytes(file.GetRasterBand(band).ReadRaster())


def state():
    results = [layer for layer in PROJECT.mapLayers().values() if layer.customProperty("faunascape/part")]
    return {
        "groups": [node.name() for node in PROJECT.layerTreeRoot().children()],
        "broken": [layer.name() for layer in PROJECT.mapLayers().values() if not layer.isValid()],
        "stale": [layer.name() for layer in results if not (layer.isValid() and is_current(layer))],
        "layers": {layer.id(): [layer.name(), layer.source(), layer.renderer().type()] for layer in results},
        "message": iface.messageBar().currentItem().text() if iface.messageBar().currentItem() else "",
    }


def play():
    player, canvas, frames = iface.mapCanvas().temporalController(), iface.mapCanvas(), []
    assert player.navigationMode() == compat.ANIMATED
    for frame in range(player.totalFrameCount()):
        player.setCurrentFrameNumber(frame)
        timed = [layer for layer in canvas.layers() if layer.temporalProperties().isActive()]
        shown = [
            layer.name()
            for layer in timed
            if layer.temporalProperties().isVisibleInTemporalRange(canvas.temporalRange())
        ]
        frames.append([WINDOW.findChild(QtWidgets.QLabel, "FaunascapeYear").text(), sorted(shown)])
    return {
        "frames": frames,
        "open": WINDOW.findChild(QtWidgets.QDockWidget, "Temporal Controller").isVisible(),
    }


def first_day():
    choose("Mountains")
    choose("Farmland")
    birds = {
        "EDGE_LINES": named("Hedges").id(),
        "ZONES": named("Farms").id(),
        "GUILDS": "yellowhammer",
        "SEED": 1,
    }
    birds.update(CELL_SIZE=50, YEARS=3, REPLICATES=6, OUT=str(Path("birds").resolve()))
    FOUND["first"] = {**run_form("Breeding birds", **birds, RUN_NAME="Today"), **state()}
    FOUND["again"] = {**run_form("Breeding birds", **{**birds, "SEED": 2}), **state()}
    photograph("again")
    zones = named("Pairs by zone (pairs per km²)")
    zones.startEditing()
    FOUND["edited"] = run_form("Breeding birds", **birds)
    zones.rollBack()

    middle = named("Land cover").extent().center()
    x, y = middle.x(), middle.y()
    lines = (
        qgs.QgsGeometry.fromWkt(f"LineString ({x - 900} {y + up}, {x + 900} {y + up})")
        for up in (-500, -250, 400)
    )
    hedges, wood = (
        scratch("LineString", *lines),
        scratch("Polygon", qgs.QgsGeometry.fromPointXY(middle).buffer(150, 8)),
    )
    FOUND["plan"] = {**run_form("Compare", LINES=hedges.id(), POLYGONS=wood.id()), **state()}
    photograph("plan")
    for layer in (hedges, wood):
        layer.rollBack()
        PROJECT.removeMapLayer(layer)

    hens = {
        "SUITABILITY": [named("Forest").id()],
        "THRESHOLD": "0.3",
        "YEARS": 12,
        "SURVIVAL": 0.6,
        "REPLICATES": 2,
    }
    FOUND["hens"] = {**run_form("Range under", **hens, RUN_NAME="Hens"), **state(), **play()}
    iface.mapCanvas().setExtent(named("Forest").extent())
    photograph("hens")
    PROJECT.write(str(Path("day.qgz").resolve()))
    offer = WINDOW.findChild(QtWidgets.QMessageBox, "FaunascapeKeep")
    photograph("offer", offer)
    next(button for button in offer.buttons() if button.text() == "Keep them").click()
    FOUND["saved"] = state()


def next_morning():
    iface.addProject(str(Path("day.qgz").resolve()))
    wait(1)
    photograph("reopened")
    FOUND["reopened"] = {**state(), **play()}
    FOUND["plan"] = run_form(
        "Compare", BASELINE="Today", PARAMETERS="max_nest_density=0.2", OUT=str(Path("less").resolve())
    )
    FOUND["opened"] = {**run_form("Open a finished", FOLDER=str(Path("from_shell").resolve())), **state()}


def refuse_questions():
    box = QtWidgets.QApplication.activeModalWidget()
    assert not isinstance(box, QtWidgets.QMessageBox) or box.objectName() == "FaunascapeKeep", box.text()


def main():
    # QGIS would show an error in one of its dialogs, and wait.
    sys.excepthook = lambda *error: (traceback.print_exception(*error, file=sys.__stderr__), os._exit(1))
    WINDOW.resize(1400, 860)
    # As if every run were long, so that QGIS announces its end.
    qgs.QgsSettings().setValue("minTaskLengthForSystemNotification", 0, qgs.QgsSettings.Section.App)
    watch = QTimer(WINDOW, interval=3000, timeout=refuse_questions)
    watch.start()
    {"first": first_day, "next": next_morning}[os.environ["DAY"]]()
    Path(f"{os.environ['DAY']}.json").write_text(json.dumps(FOUND))
    PROJECT.setDirty(False)
    iface.actionExit().trigger()


QTimer.singleShot(500, main)
