"""Processing's own form, with lists of names and without its long tail of optional maps.

Its fields still hold the values, so batch mode, the model builder and the history see nothing new.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis import core as qgs
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QHBoxLayout, QMenu, QPushButton, QToolButton, QWidget

from ...core import parameters as declared
from ...core.toolkit.declaration import MapOutput, Tool
from ..compat import is_null, tr
from ..form import key
from .choices import likely_layer, offered

OWN_FORM = "faunascape_form"


def short_dialog(algorithm: qgs.QgsProcessingAlgorithm, tool: Tool, parent: QWidget | None) -> Any:
    """None where this QGIS builds its forms in another way. It then shows the plain one."""
    try:
        from processing.gui.AlgorithmDialog import AlgorithmDialog
    except ImportError:
        return None
    dialog = AlgorithmDialog(algorithm.create(), parent=parent)
    dialog.setProperty(OWN_FORM, True)
    panel = dialog.mainWidget()
    for parameter in tool.parameters:
        field = _Field(panel.wrappers[key(parameter)], panel.processing_context)
        if (layer := likely_layer(parameter)) is not None:
            field.set(layer.id())
        values = offered(parameter)
        if parameter.many and values:
            _add_menu(field, values)
        elif isinstance(parameter, declared.TableInput):
            # The tables that the user has just made, if any.
            field.set(next(iter(values.values()), None))
        elif values or isinstance(parameter, declared.RecordInput):
            _replace_by_list(field, values, parameter)
    _fold([panel.wrappers[key(output)] for output in tool.outputs_of(MapOutput) if not output.shown])
    return dialog


class _Field:
    def __init__(self, wrapper: Any, context: qgs.QgsProcessingContext) -> None:
        self.wrapper, self._context = wrapper, context

    def get(self) -> str:
        value = self.wrapper.parameterValue()
        return "" if is_null(value) else str(value)

    def set(self, value: str | None) -> None:
        self.wrapper.setParameterValue(value, self._context)

    def row(self) -> QHBoxLayout:
        """In the field's place, with the field in it."""
        own = self.wrapper.wrappedWidget()
        holder = QWidget(own.parentWidget())
        own.parentWidget().layout().replaceWidget(own, holder)
        row = QHBoxLayout(holder)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(own, 1)
        return row


def _replace_by_list(field: _Field, values: dict[str, str], parameter: declared.Parameter) -> None:
    row = field.row()
    box = QComboBox(row.parentWidget())
    field.wrapper.wrappedWidget().hide()
    row.addWidget(box, 1)
    box.setObjectName(key(parameter))
    box.setToolTip(field.wrapper.parameterDefinition().toolTip())
    box.setEditable(not isinstance(parameter, declared.Choice))
    box.addItems([""] * parameter.optional + list(values))
    titles = {value: title for title, value in values.items()}

    def follow() -> None:
        if values.get(box.currentText(), box.currentText()) != field.get():
            box.setCurrentText(titles.get(field.get(), field.get()))

    if isinstance(parameter, declared.RecordInput):
        browse = QToolButton(row.parentWidget(), text="…", toolTip=tr("Choose a results folder"))
        row.addWidget(browse)

        def choose() -> None:
            if folder := QFileDialog.getExistingDirectory(
                box, browse.toolTip(), str(Path(field.get()).parent)
            ):
                field.set(folder)

        browse.clicked.connect(choose)
        if parameter.name == "baseline":
            field.set(next(iter(values.values()), ""))
    elif isinstance(parameter, declared.ClassCode):
        field.set(parameter.proposed)
    follow()
    box.currentTextChanged.connect(lambda text: field.set(values.get(text, text)))
    field.wrapper.widgetValueHasChanged.connect(follow)


def _add_menu(field: _Field, values: dict[str, str]) -> None:
    row = field.row()
    button = QPushButton(tr("Choose"), row.parentWidget())
    row.addWidget(button)
    button.setObjectName(field.wrapper.parameterDefinition().name())
    menu = QMenu(button)
    button.setMenu(menu)

    def listed() -> list[str]:
        return [name.strip() for name in field.get().split(",") if name.strip()]

    def tick() -> None:
        for action in menu.actions():
            action.setChecked(action.data() in listed())

    def toggle(action: Any) -> None:
        others = [name for name in listed() if name != action.data()]
        field.set(", ".join(others if action.data() in listed() else [*others, action.data()]))

    for title, value in values.items():
        action = menu.addAction(title)
        action.setData(value)
        action.setCheckable(True)
    menu.aboutToShow.connect(tick)
    menu.triggered.connect(toggle)


def _fold(wrappers: list[Any]) -> None:
    parts = [
        part for each in wrappers for part in (each.wrappedLabel(), each.wrappedWidget()) if part is not None
    ]
    if not parts:
        return
    button = QPushButton(tr("Load more maps ({count})…").format(count=len(wrappers)), parts[0].parentWidget())
    button.setCheckable(True)
    layout = parts[0].parentWidget().layout()
    layout.insertWidget(layout.indexOf(parts[0]), button)
    for part in parts:
        part.hide()
        button.toggled.connect(part.setVisible)
