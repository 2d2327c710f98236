"""Results in temporary folders are gone when QGIS closes. Saving a project offers to keep them."""

from __future__ import annotations

import inspect
import re
import shutil
from itertools import count
from pathlib import Path

from qgis import core as qgs
from qgis import utils
from qgis.PyQt.QtWidgets import QMessageBox

from ...core.files.moving import follow_moves
from ..compat import tr
from .groups import folder_of, is_temporary, run_groups, set_folder
from .releasing import file_of, repoint

_NAME = "FaunascapeKeep"
_DECLINED = "faunascape/declined"


def offer_to_keep() -> None:
    project, window = qgs.QgsProject.instance(), utils.iface.mainWindow()
    groups = [group for group in _temporary_runs(project) if not group.customProperty(_DECLINED)]
    if not groups or any(box.isVisible() for box in window.findChildren(QMessageBox, _NAME)):
        return
    text = tr(
        "These results are in temporary folders, and will be lost when QGIS closes:\n\n{runs}\n\nKeep them in {home}?"
    )
    names = "\n".join(group.name() for group in groups)
    box = QMessageBox(
        QMessageBox.Icon.Question, "Faunascape", text.format(runs=names, home=_home(project)), parent=window
    )
    box.setObjectName(_NAME)
    yes = box.addButton(tr("Keep them"), QMessageBox.ButtonRole.AcceptRole)
    box.addButton(tr("Let them go"), QMessageBox.ButtonRole.RejectRole)
    box.finished.connect(lambda: _keep(project) if box.clickedButton() is yes else _decline(project))
    # A user may be about to quit, so they are waited for. A script that saves must not be held up.
    if len(inspect.stack(0)) > 1:
        box.show()
    else:
        box.exec()


def _temporary_runs(project: qgs.QgsProject) -> list[qgs.QgsLayerTreeGroup]:
    return [
        group for group in run_groups(project) if is_temporary(folder_of(group)) and folder_of(group).is_dir()
    ]


def _home(project: qgs.QgsProject) -> Path:
    """A project in a database has no folder."""
    return Path(project.absolutePath() or Path.home()) / f"{project.baseName()}_results"


def _decline(project: qgs.QgsProject) -> None:
    for group in _temporary_runs(project):
        group.setCustomProperty(_DECLINED, True)


def _keep(project: qgs.QgsProject) -> None:
    moves: dict[Path, Path] = {}
    for group in _temporary_runs(project):
        old, stem = folder_of(group), re.sub(r"\W+", "_", group.name()).strip("_") or "run"
        new = next(
            path
            for number in count(1)
            if not (path := _home(project) / (stem + f"_{number}" * (number > 1))).exists()
        )
        try:
            shutil.copytree(old, new, ignore=shutil.ignore_patterns("*-shm"))
        except OSError as error:
            utils.iface.messageBar().pushCritical(
                "Faunascape", f"{group.name()} could not be kept in {new}: {error}"
            )
            continue
        for layer in project.mapLayers().values():
            if (file := file_of(layer)) and old in file.parents:
                options = "".join(layer.source().partition("|")[1:])
                repoint(layer, f"{new / file.relative_to(old)}{options}", layer.providerType())
        set_folder(group, new)
        moves[old] = new
    follow_moves(moves)
    _decline(project)
    project.write()
