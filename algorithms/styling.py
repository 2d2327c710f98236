"""Names and colours for the layers that a run puts on the canvas."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis import core as qgs
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

from ..core.report.page import readable
from ..core.report.styles import Style
from ..core.tools.declaration import MapOutput
from . import compat, temporal
from .compat import tr

_VECTOR_CLASSES = 5
_OUTLINE = QColor("#333333")
_EMPTY = QColor("#ccccc7")

# QGIS holds only the C++ half of a post-processor. Without a reference here the Python half is collected.
_waiting: list[_Styler] = []


@dataclass(frozen=True)
class Look:
    output: MapOutput
    limits: list[tuple[float, float]]
    """For each band."""
    band_names: tuple[str, ...] = ()
    field: str = ""


def style_on_load(context: qgs.QgsProcessingContext, destination: str, look: Look) -> None:
    _waiting[:] = [styler for styler in _waiting if not (styler.finished or sip.isdeleted(styler))]
    _waiting.append(_Styler(look))
    details = context.layerToLoadOnCompletionDetails(destination)
    details.forceName = True
    details.setPostProcessor(_waiting[-1])


class _Styler(qgs.QgsProcessingLayerPostProcessorInterface):
    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self.finished = False

    def postProcessLayer(
        self, layer: qgs.QgsMapLayer, context: qgs.QgsProcessingContext, feedback: Any
    ) -> None:
        if isinstance(layer, qgs.QgsRasterLayer):
            _show_bands(layer, self._look, context.project())
        else:
            _colour_features(layer, self._look)
        layer.triggerRepaint()
        self.finished = True


def _show_bands(layer: qgs.QgsRasterLayer, look: Look, project: qgs.QgsProject) -> None:
    """The loaded layer shows the first band, or the last year. Each other band gets a layer in a group."""
    name, count = layer.name(), len(look.band_names)
    if count < 2:
        colour_band(layer, 0, look)
        return
    years = temporal.timeline(look.band_names) if getattr(look.output, "temporal", False) else []
    title = tr("Earlier years: {name}") if years else tr("Other bands: {name}")
    group = project.layerTreeRoot().insertGroup(0, title.format(name=name))
    for band, band_name in enumerate(look.band_names):
        shown = layer
        if band != (count - 1 if years else 0):
            shown = qgs.QgsRasterLayer(layer.source(), name)
            node = group.addLayer(project.addMapLayer(shown, False))
            node.setItemVisibilityChecked(bool(years))
            node.setExpanded(False)
        shown.setName(f"{band_name}: {name}")
        colour_band(shown, band, look)
        if years:
            temporal.show_during(shown, years, band)
    if years:
        group.setExpanded(False)
        temporal.show_last_year(years)


def _ramp(style: Style) -> qgs.QgsGradientColorRamp:
    colours = [QColor(colour) for colour in style.colours]
    stops = [
        qgs.QgsGradientStop(index / (len(colours) - 1), colours[index])
        for index in range(1, len(colours) - 1)
    ]
    return qgs.QgsGradientColorRamp(colours[0], colours[-1], False, stops)


def colour_band(layer: qgs.QgsRasterLayer, band: int, look: Look) -> None:
    style, (low, high) = look.output.style, look.limits[band]
    if style.classes:
        classes = [
            qgs.QgsPalettedRasterRenderer.Class(value, QColor(colour), tr(label))
            for (value, label), colour in zip(style.classes, style.colours)
        ]
        layer.setRenderer(qgs.QgsPalettedRasterRenderer(layer.dataProvider(), band + 1, classes))
        return
    items = []
    for index, colour in enumerate(style.colours):
        value = low + (high - low) * index / (len(style.colours) - 1)
        items.append(qgs.QgsColorRampShader.ColorRampItem(value, QColor(colour), f"{value:.4g}"))
    if style.hide_zero:
        items = _clear_at_zero(items, (high - low) * style.fade)
    ramp = qgs.QgsColorRampShader(low, high, _ramp(style), compat.INTERPOLATED)
    ramp.setColorRampItemList(items)
    shader = qgs.QgsRasterShader(low, high)
    shader.setRasterShaderFunction(ramp)
    renderer = qgs.QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band + 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)


def _clear_at_zero(items: list[Any], fade: float) -> list[Any]:
    """Makes the colour nearest 0 transparent there, and solid from `fade` away."""
    nearest = min(items, key=lambda item: abs(item.value))
    clear = QColor(nearest.color)
    clear.setAlpha(0)
    edges = [value for value in (-fade, fade) if items[0].value < value < items[-1].value]
    added = [qgs.QgsColorRampShader.ColorRampItem(value, nearest.color, "") for value in edges]
    added.append(qgs.QgsColorRampShader.ColorRampItem(0.0, clear, "0"))
    return sorted([*(item for item in items if item is not nearest), *added], key=lambda item: item.value)


def _colour_features(layer: qgs.QgsVectorLayer, look: Look) -> None:
    low, high = look.limits[0]
    ramp = _ramp(look.output.style)
    borders = [low + (high - low) * step / _VECTOR_CLASSES for step in range(_VECTOR_CLASSES + 1)]
    ranges = []
    if look.output.style.hide_zero:
        # The first class that holds a value wins, so this one takes the zeros.
        ranges.append(qgs.QgsRendererRange(0, 0, _symbol(layer, _EMPTY, look), "0"))
    for step, (start, end) in enumerate(zip(borders, borders[1:])):
        symbol = _symbol(layer, ramp.color(step / (_VECTOR_CLASSES - 1)), look)
        # The outer classes are open, since the limits leave out extreme values.
        span = (-1e300 if step == 0 else start, 1e300 if step == _VECTOR_CLASSES - 1 else end)
        ranges.append(qgs.QgsRendererRange(*span, symbol, f"{readable(start)} to {readable(end)}"))
    layer.setRenderer(qgs.QgsGraduatedSymbolRenderer(look.field, ranges))


def _symbol(layer: qgs.QgsVectorLayer, colour: QColor, look: Look) -> qgs.QgsSymbol:
    symbol = qgs.QgsSymbol.defaultSymbol(layer.geometryType())
    symbol.setColor(colour)
    if isinstance(symbol, qgs.QgsLineSymbol):
        symbol.setWidth(0.6)
    elif look.output.style.outline_only:
        symbol.changeSymbolLayer(0, qgs.QgsSimpleLineSymbolLayer(colour, 0.9))
        symbol.symbolLayer(0).setDrawInsidePolygon(True)
    else:
        symbol.symbolLayer(0).setStrokeColor(
            _OUTLINE if isinstance(symbol, qgs.QgsMarkerSymbol) else colour.darker(130)
        )
    return symbol
