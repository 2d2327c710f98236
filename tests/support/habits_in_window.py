"""Run inside the QGIS window: a batch of two rows, then a form's run and its entry in the history."""

import json
import os
import sys
import traceback
from pathlib import Path

import processing
from processing.core.ProcessingResults import resultsList
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis import core as qgs
from qgis.gui import QgsGui
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QTextEdit
from qgis.utils import loadPlugin, startPlugin

PARAMETERS = json.loads(os.environ["PARAMETERS"])
PROJECT = qgs.QgsProject.instance()


def layer_tree():
    return [[node.name() for node in group.children()] for group in PROJECT.layerTreeRoot().children()]


def batch():
    algorithm = qgs.QgsApplication.processingRegistry().createAlgorithmById("faunascape:foraging")
    dialog, context = BatchAlgorithmDialog(algorithm), qgs.QgsProcessingContext()
    panel = dialog.mainWidget()
    panel.clear()
    for row, guild in enumerate(("robin", "nuthatch")):
        panel.addRow()
        for name, value in {**PARAMETERS, "GUILDS": guild}.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(value, context)
        for name, value in {"OUT": guild, "PAIR_DENSITY": f"{guild}.tif"}.items():
            panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column[name]).setValue(
                str(Path(value).resolve())
            )
    panel.checkLoadLayersOnCompletion.setChecked(True)
    dialog.show()
    dialog.runAlgorithm()
    log = dialog.findChild(QTextEdit, "txtLog")
    # Later versions run the rows in the background.
    while "Batch execution completed" not in log.toPlainText():
        qgs.QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    return {
        "log": log.toPlainText(),
        "layers": layer_tree(),
        "reports": sum("report" in each.filename for each in resultsList.getResults()),
    }


def form():
    PROJECT.clear()
    dialog, loop = processing.createAlgorithmDialog("faunascape:foraging", PARAMETERS), QEventLoop()
    dialog.algorithmFinished.connect(loop.quit)
    dialog.runButton().click()
    loop.exec()
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    return {"log": log, "layers": layer_tree(), "pairs": dialog.results()["TOTAL_PAIRS"]}


def latest_command():
    if qgs.Qgis.QGIS_VERSION_INT >= 32400:
        return QgsGui.historyProviderRegistry().queryEntries()[-1].entry["python_command"]
    from processing.core.ProcessingLog import ProcessingLog

    return ProcessingLog.getLogEntries()[-1].text


def main():
    # QGIS would show an error in one of its dialogs in a window, and wait.
    sys.excepthook = lambda *error: (traceback.print_exception(*error, file=sys.__stderr__), os._exit(1))
    try:
        loadPlugin("faunascape")
        startPlugin("faunascape")
        found = {"batch": batch(), "form": form()}
        found["history"] = eval(latest_command(), {**vars(qgs), "processing": processing})["TOTAL_PAIRS"]
        Path("habits.json").write_text(json.dumps(found))
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
    os._exit(0)


QTimer.singleShot(0, main)
