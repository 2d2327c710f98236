"""The toolbox entry that puts a demo landscape into the project."""

from __future__ import annotations

import csv
import shutil
from pathlib import Path
from typing import Any

from qgis import core as qgs
from qgis import utils
from qgis.PyQt.QtGui import QColor, QIcon

from ..core.resources import DEMO, PRESETS
from .compat import tr
from .icons import icon_path
from .manual import manual_page
from .window.groups import is_temporary

# From the top of the layer tree down: file, layer name, and whether it is ticked.
LANDSCAPES = {
    "farmland": (
        ("farms.gpkg", "Farms", False),
        ("hedges.gpkg", "Hedges", True),
        ("landcover.tif", "Land cover", True),
        ("dem.tif", "Elevation", False),
    ),
    "mountains": (
        ("mountains/survey.gpkg", "Survey", True),
        ("mountains/temperature.tif", "Temperature", False),
        ("mountains/temperature_2070.tif", "Temperature in 2070", False),
        ("mountains/forest.tif", "Forest", False),
        ("mountains/dem.tif", "Elevation", True),
    ),
}
_LINE_COLOUR = QColor("#3d5a2a")


class DemoAlgorithm(qgs.QgsProcessingAlgorithm):
    def createInstance(self) -> DemoAlgorithm:
        return DemoAlgorithm()

    def name(self) -> str:
        return "demo"

    def displayName(self) -> str:
        return tr("Load a demo landscape")

    def tags(self) -> list[str]:
        return ["faunascape", "example", "sample"]

    def icon(self) -> QIcon:
        return QIcon(icon_path("faunascape"))

    def shortHelpString(self) -> str:
        return tr(
            "Adds a made-up landscape to the project, so that you can try the tools. Both lie in the North "
            "Sea.\n"
            "<b>farmland</b> has land cover, hedges, farms and heights, for breeding birds and habitat "
            "patches.\n"
            "<b>mountains</b> has heights, climate and a bird survey, for the other models."
        )

    def helpUrl(self) -> str:
        return manual_page(self.name())

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(
            qgs.QgsProcessingParameterEnum(
                "LANDSCAPE", tr("Landscape"), list(LANDSCAPES), False, "farmland", False, True
            )
        )
        self.addParameter(
            qgs.QgsProcessingParameterFolderDestination(
                "OUT", tr("Folder for a copy of its files"), None, True, True
            )
        )

    def processAlgorithm(
        self, parameters: dict[str, Any], context: qgs.QgsProcessingContext, feedback: Any
    ) -> dict[str, Any]:
        """Layers are copies, so that edits and updates of the plugin leave each other alone."""
        self._landscape = self.parameterAsEnumString(parameters, "LANDSCAPE", context)
        chosen = self.parameterAsFileOutput(parameters, "OUT", context)
        is_own = not chosen or is_temporary(Path(chosen))
        # A saved project has to find them again.
        self._folder = (
            Path(qgs.QgsApplication.qgisSettingsDirPath(), "faunascape_demo") if is_own else Path(chosen)
        )
        try:
            for file, _, _ in LANDSCAPES[self._landscape]:
                (self._folder / file).parent.mkdir(parents=True, exist_ok=True)
                if (self._folder / file).exists():
                    tell = feedback.pushInfo if is_own else feedback.pushWarning
                    tell(tr("{file} is already there, and is kept.").format(file=file))
                else:
                    shutil.copyfile(DEMO / file, self._folder / file)
        except OSError as error:
            raise qgs.QgsProcessingException(f"The demo could not be copied: {error.strerror}.") from None
        return {"OUT": str(self._folder)}

    def postProcessAlgorithm(self, context: qgs.QgsProcessingContext, feedback: Any) -> dict[str, Any]:
        project = context.project()
        if project is not None:
            was_empty = not project.count()
            group = project.layerTreeRoot().insertGroup(0, tr("Demo: {name}").format(name=self._landscape))
            for file, name, ticked in LANDSCAPES[self._landscape]:
                layer = project.addMapLayer(_styled(self._folder / file, tr(name)), False)
                node = group.addLayer(layer)
                node.setItemVisibilityChecked(ticked)
                node.setExpanded(False)
            if was_empty:
                project.setCrs(layer.crs())
            if utils.iface:
                utils.iface.mapCanvas().setReferencedExtent(
                    qgs.QgsReferencedRectangle(layer.extent(), layer.crs())
                )
                utils.iface.mapCanvas().refresh()
        return {"OUT": str(self._folder)}


def _styled(path: Path, name: str) -> qgs.QgsMapLayer:
    if path.suffix == ".gpkg":
        layer = qgs.QgsVectorLayer(str(path), name)
        symbol = layer.renderer().symbol()
        if isinstance(symbol, qgs.QgsFillSymbol):
            symbol.changeSymbolLayer(0, qgs.QgsSimpleLineSymbolLayer(QColor("#333333"), 0.6))
        else:
            symbol.setColor(_LINE_COLOUR)
        return layer
    layer = qgs.QgsRasterLayer(str(path), name)
    if path.stem == "dem":
        layer.setRenderer(qgs.QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 55))
    elif path.stem == "landcover":
        _name_classes(layer)
    return layer


def _name_classes(layer: qgs.QgsRasterLayer) -> None:
    with (PRESETS / "classes_ukceh.csv").open(encoding="utf-8", newline="") as file:
        names = {int(row["code"]): row["name"] for row in csv.DictReader(file)}
    present = {
        entry.value for entry in qgs.QgsPalettedRasterRenderer.classDataFromRaster(layer.dataProvider(), 1)
    }
    classes = [
        qgs.QgsPalettedRasterRenderer.Class(
            entry.value, entry.color, f"{entry.value:.0f} {names[int(entry.value)]}"
        )
        for entry in layer.renderer().classes()
        if entry.value in present
    ]
    layer.setRenderer(qgs.QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
