"""The toolbox entry that loads a results folder as if it had just run."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis import core as qgs
from qgis.PyQt.QtGui import QIcon

from ..core.errors import FaunascapeError, InputError
from ..core.packages import CORE_PACKAGES, require
from . import compat, form
from .compat import tr
from .icons import icon_path
from .manual import manual_page


class OpenRunAlgorithm(qgs.QgsProcessingAlgorithm):
    def createInstance(self) -> OpenRunAlgorithm:
        return OpenRunAlgorithm()

    def name(self) -> str:
        return "open_run"

    def displayName(self) -> str:
        return tr("Open a finished run")

    def tags(self) -> list[str]:
        return ["faunascape", "results", "load"]

    def icon(self) -> QIcon:
        return QIcon(icon_path("faunascape"))

    def shortHelpString(self) -> str:
        return tr(
            "Loads the main maps of any results folder, also one made in a shell, and shows its answer and report."
        )

    def helpUrl(self) -> str:
        return manual_page(self.name())

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(qgs.QgsProcessingParameterFile("FOLDER", tr("Results folder"), compat.FOLDER))
        self.addParameter(form.define_run_name())
        for output in form.define_run_outputs():
            self.addOutput(output)

    def processAlgorithm(
        self, parameters: dict[str, Any], context: qgs.QgsProcessingContext, feedback: Any
    ) -> dict[str, Any]:
        given = Path(self.parameterAsFile(parameters, "FOLDER", context))
        folder = given.parent if given.is_file() else given
        try:
            require(CORE_PACKAGES)
            from .background import Background
            from .execution import present, read_finished_run

            if not (folder / "run.json").is_file():
                raise InputError(f"{folder} is no results folder: it has no run.json.")
            name = self.parameterAsString(parameters, form.RUN_NAME, context)
            run = Background(feedback).run(partial(read_finished_run, folder, name))
            return present(run, context.project(), feedback)
        except FaunascapeError as error:
            message = str(error)
        raise qgs.QgsProcessingException(message)
