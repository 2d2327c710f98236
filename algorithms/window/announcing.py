"""A run's answer in the message bar, and its report in the Results Viewer."""

from __future__ import annotations

import time
from html import escape
from pathlib import Path

from qgis import utils
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QPushButton, QTextEdit

from .. import compat
from ..compat import tr
from ..icons import icon_path
from ..looks import FinishedRun

_NAME = "FaunascapeAnswer"
_LINES = 4


def open_page(page: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(page)))


def announce(run: FinishedRun) -> None:
    if utils.iface and run.answer:
        # After a long task QGIS adds a notice of its own, which would cover an answer that is already there.
        QTimer.singleShot(0, lambda: _push_answer(run))


def _push_answer(run: FinishedRun) -> None:
    bar = utils.iface.messageBar()
    for item in bar.items():
        if item.objectName() == _NAME:
            bar.popWidget(item)
    item = bar.createMessage(escape(run.answer, quote=False))
    item.setObjectName(_NAME)
    label = tr("Report and {count} warning(s)").format(count=run.warnings) if run.warnings else tr("Report")
    button = QPushButton(label, item)
    button.clicked.connect(lambda: open_page(run.folder / "report.html"))
    item.layout().addWidget(button)
    bar.pushWidget(item, compat.WARNING if run.warnings else compat.SUCCESS, 0)
    if text := item.findChild(QTextEdit):
        # QGIS's style sheet holds the text to one line and a half.
        height = _LINES * text.fontMetrics().lineSpacing()
        text.setStyleSheet(
            f"{text.styleSheet()} QTextEdit {{min-height: {height}px; max-height: {height}px}}"
        )


def list_report(run: FinishedRun) -> None:
    """Processing does this itself only for a single algorithm."""
    if utils.iface:
        from processing.core.ProcessingResults import resultsList

        report = str(run.folder / "report.html")
        resultsList.addResult(
            QIcon(icon_path(run.tool.id)), run.name or tr(run.tool.title), time.localtime(), report
        )
