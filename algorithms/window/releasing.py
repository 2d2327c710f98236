"""Letting go of result files while they are replaced.

Windows replaces no open file, a GeoPackage must not be replaced under its log, and GDAL would go on showing the
old raster for as long as any layer has it open.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qgis import core as qgs
from qgis import utils

_NO_RASTER = (
    '<VRTDataset rasterXSize="1" rasterYSize="1"><GeoTransform>0,1,0,1,0,-1</GeoTransform>'
    '<VRTRasterBand dataType="Byte" band="1"/></VRTDataset>'
)


def file_of(layer: qgs.QgsMapLayer) -> Path | None:
    return (
        Path(layer.source().partition("|")[0]).resolve() if layer.providerType() in ("gdal", "ogr") else None
    )


def repoint(
    layer: qgs.QgsMapLayer, source: str, provider: str, style: qgs.QgsMapLayerStyle | None = None
) -> None:
    """It keeps its look, or gets the one given."""
    style = style or _style_of(layer)
    layer.setDataSource(source, layer.name(), provider, qgs.QgsDataProvider.ProviderOptions())
    style.writeToLayer(layer)
    layer.triggerRepaint()


def _style_of(layer: qgs.QgsMapLayer) -> qgs.QgsMapLayerStyle:
    style = qgs.QgsMapLayerStyle()
    style.readFromLayer(layer)
    return style


class Release:
    def __init__(self, files: Iterable[Path]) -> None:
        self._files = {path.resolve() for path in files}
        self._held: dict[str, tuple[str, str, qgs.QgsMapLayerStyle, qgs.QgsCoordinateReferenceSystem]] = {}
        self.edited: list[Path] = []
        """Files whose layers are in edit mode, and so stay open."""

    def let_go(self) -> None:
        layers = [
            each for each in qgs.QgsProject.instance().mapLayers().values() if file_of(each) in self._files
        ]
        self.edited = [path for each in layers if each.isEditable() and (path := file_of(each))]
        if self.edited or not layers:
            return
        if utils.iface:
            utils.iface.mapCanvas().waitWhileRendering()
            utils.iface.mapCanvas().freeze(True)
        for layer in layers:
            self._held[layer.id()] = layer.source(), layer.providerType(), _style_of(layer), layer.crs()
            if isinstance(layer, qgs.QgsVectorLayer):
                source, provider = qgs.QgsWkbTypes.displayString(layer.wkbType()), "memory"
            else:
                source, provider = _NO_RASTER, "gdal"
            layer.setDataSource(source, layer.name(), provider, qgs.QgsDataProvider.ProviderOptions())

    def take_back(self) -> None:
        for name, (source, provider, style, crs) in self._held.items():
            if layer := qgs.QgsProject.instance().mapLayer(name):
                repoint(layer, source, provider, style)
                if not layer.crs().isValid():
                    layer.setCrs(crs)
        if self._held and utils.iface:
            utils.iface.mapCanvas().freeze(False)
            utils.iface.mapCanvas().refresh()
