"""The Faunascape menu, and what else the plugin adds to the window."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis import core as qgs
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QApplication, QMenu

from ...core.toolkit.declaration import MODELS
from ...core.toolkit.registry import all_tools
from ..compat import tr
from ..demo import LANDSCAPES
from ..icons import icon_path
from ..manual import manual_page
from . import temporal
from .dialog import OWN_FORM
from .groups import YEAR
from .keeping import offer_to_keep
from .year_label import YearLabel


class FrontDoor:
    def __init__(self, iface: Any) -> None:
        self._iface, self._year = iface, YearLabel(iface.mapCanvas())
        self._menu = _menu(iface.mainWindow())
        iface.mainWindow().menuBar().insertMenu(iface.firstRightStandardMenu().menuAction(), self._menu)
        qgs.QgsProject.instance().projectSaved.connect(offer_to_keep)
        iface.projectRead.connect(_resume_years)

    def remove(self) -> None:
        self._iface.projectRead.disconnect(_resume_years)
        qgs.QgsProject.instance().projectSaved.disconnect(offer_to_keep)
        self._iface.mainWindow().menuBar().removeAction(self._menu.menuAction())
        self._menu.deleteLater()
        self._year.remove()
        # QGIS crashes if a form is run after its provider has gone.
        for window in QApplication.topLevelWidgets():
            if window.property(OWN_FORM):
                window.close()


def _resume_years() -> None:
    if any(
        layer.customProperty(YEAR) is not None for layer in qgs.QgsProject.instance().mapLayers().values()
    ):
        QTimer.singleShot(0, temporal.resume)


def _menu(window: Any) -> QMenu:
    menu = QMenu("Fa&unascape", window)
    menu.setObjectName("FaunascapeMenu")
    demos = menu.addMenu(QIcon(icon_path("faunascape")), tr("Load a demo landscape"))
    for name in LANDSCAPES:
        demos.addAction(tr(name.capitalize()), partial(_load_demo, name))
    menu.addAction(tr("Open a finished run…"), partial(_open_form, "open_run"))
    tools = sorted(all_tools().values(), key=lambda tool: tool.group != MODELS)
    helpers = [tool for tool in tools if not tool.answer and not tool.starts_from_a_run]
    for section in (
        [tool for tool in tools if tool.answer],
        [tool for tool in tools if tool.starts_from_a_run],
        helpers,
    ):
        menu.addSeparator()
        home = menu.addMenu(tr("Prepare inputs")) if section is helpers else menu
        for tool in section:
            home.addAction(QIcon(icon_path(tool.id)), f"{tr(tool.title)}…", partial(_open_form, tool.id))
    menu.addSeparator()
    menu.addAction(tr("Manual"), lambda: QDesktopServices.openUrl(QUrl(manual_page())))
    return menu


def _load_demo(name: str) -> None:
    import processing

    processing.run("faunascape:demo", {"LANDSCAPE": name})


def _open_form(name: str) -> None:
    import processing

    processing.createAlgorithmDialog(f"faunascape:{name}").show()
