"""Any tool as a Processing algorithm."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from ..core.errors import CancelledError, FaunascapeError
from ..core.parameters import FileInput
from ..core.toolkit.declaration import Tool
from . import form
from .compat import tr
from .icons import icon_path
from .manual import manual_page
from .values import FormReader
from .window.dialog import short_dialog


class ToolAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, tool: Tool) -> None:
        super().__init__()
        self.tool = tool

    def createInstance(self) -> ToolAlgorithm:
        return ToolAlgorithm(self.tool)

    def name(self) -> str:
        return self.tool.id

    def displayName(self) -> str:
        return tr(self.tool.title)

    def group(self) -> str:
        return tr(self.tool.group)

    def groupId(self) -> str:
        return re.sub(r"\W+", "_", self.tool.group.lower())

    def tags(self) -> list[str]:
        return ["faunascape", "ecology", self.tool.id]

    def shortHelpString(self) -> str:
        return form.help_html(self.tool)

    def helpUrl(self) -> str:
        return manual_page(self.tool.id)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return short_dialog(self, self.tool, parent)

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.tool.id)

    def initAlgorithm(self, configuration: Any = None) -> None:
        for definition in (
            *(form.define_input(item, item.name in self.tool.fillable) for item in self.tool.parameters),
            form.define_run_name(),
            *form.define_destinations(self.tool),
        ):
            self.addParameter(definition)
        for output in form.define_outputs(self.tool):
            self.addOutput(output)

    def canExecute(self) -> tuple[bool, str]:
        try:
            self.tool.require_packages()
        except FaunascapeError as error:
            return False, str(error)
        return True, ""

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        reader = FormReader(self, parameters, context)
        try:
            for parameter in self.tool.parameters:
                if not isinstance(parameter, FileInput):
                    parameter.accept(reader.setting(parameter))
        except FaunascapeError as error:
            return False, str(error)
        return super().checkParameterValues(parameters, context)

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            self.tool.require_packages()
            from .execution import Execution  # imports numpy and the rest

            reader = FormReader(self, parameters, context)
            chosen = "" if reader.is_empty(form.OUT) else reader.read("FileOutput", form.OUT)
            folder = Path(chosen or QgsProcessingUtils.generateTempFilename(self.tool.id))
            return Execution(self, parameters, context, feedback, folder).run()
        except CancelledError:
            return {}
        except FaunascapeError as error:
            # Raised outside this block, or QGIS would print the cause as a traceback.
            message = str(error)
        raise QgsProcessingException(message)
