"""Run inside the QGIS window: installs the ZIP, then runs 20 background tasks in a row."""

import json
import os
import sys
import traceback
from pathlib import Path

import pyplugin_installer
from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt.QtCore import QEventLoop, QTimer


def run_task(parameters):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("faunascape:foraging")
    context, feedback, loop, found = QgsProcessingContext(), QgsProcessingFeedback(), QEventLoop(), {}
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda _, results: (found.update(results), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    return found.get("TOTAL_PAIRS", feedback.textLog())


def main():
    try:
        pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
        totals = [run_task(json.loads(os.environ["PARAMETERS"])) for _ in range(20)]
        Path("tasks.json").write_text(
            json.dumps({"totals": totals, "plugin": sys.modules["faunascape"].__file__})
        )
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
    os._exit(0)


QTimer.singleShot(0, main)
