"""Colours for the layers that a run puts on the canvas."""

from __future__ import annotations

from typing import Any

from qgis import core as qgs
from qgis.PyQt.QtGui import QColor

from ...core.report.page import readable
from ...core.report.scales import class_borders
from ...core.report.styles import Style
from .. import compat
from ..compat import tr
from ..looks import Look

_FEW_FEATURES = 300
_OUTLINE = QColor("#333333")
_EMPTY = QColor("#ccccc7")


def _ramp(style: Style) -> qgs.QgsGradientColorRamp:
    colours = [QColor(colour) for colour in style.colours]
    stops = [
        qgs.QgsGradientStop(index / (len(colours) - 1), colours[index])
        for index in range(1, len(colours) - 1)
    ]
    return qgs.QgsGradientColorRamp(colours[0], colours[-1], False, stops)


def colour_band(layer: qgs.QgsRasterLayer, band: int, look: Look) -> None:
    style, (low, high) = look.style, look.limits[band]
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


def colour_features(layer: qgs.QgsVectorLayer, look: Look) -> None:
    style = look.style
    ramp, borders = _ramp(style), class_borders(look.limits[0], style)
    ranges = []
    if style.hide_zero:
        # The first class that holds a value wins, so this one takes the zeros.
        ranges.append(qgs.QgsRendererRange(0, 0, _symbol(layer, _EMPTY, style), "0"))
    # The outer classes are open, since the limits leave out extreme values.
    inner = [readable(border) for border in borders[1:-1]]
    labels = [
        f"up to {inner[0]}",
        *(f"{low} to {high}" for low, high in zip(inner, inner[1:])),
        f"over {inner[-1]}",
    ]
    ends = [-1e300, *borders[1:-1], 1e300]
    for step, label in enumerate(labels):
        symbol = _symbol(layer, ramp.color(step / (len(labels) - 1)), style)
        ranges.append(qgs.QgsRendererRange(ends[step], ends[step + 1], symbol, label))
    layer.setRenderer(qgs.QgsGraduatedSymbolRenderer(layer.fields().names()[look.field], ranges))


def _symbol(layer: qgs.QgsVectorLayer, colour: QColor, style: Style) -> qgs.QgsSymbol:
    symbol = qgs.QgsSymbol.defaultSymbol(layer.geometryType())
    symbol.setColor(colour)
    few = layer.featureCount() <= _FEW_FEATURES
    if isinstance(symbol, qgs.QgsLineSymbol):
        symbol.setWidth(1.0 if few else 0.4)
        if few:
            # A dark casing keeps pale lines visible on any land cover.
            symbol.insertSymbolLayer(0, qgs.QgsSimpleLineSymbolLayer(_OUTLINE, 1.4))
    elif style.outline_only:
        symbol.changeSymbolLayer(0, qgs.QgsSimpleLineSymbolLayer(colour, 0.9))
        symbol.symbolLayer(0).setDrawInsidePolygon(True)
    else:
        outlined = few or isinstance(symbol, qgs.QgsMarkerSymbol)
        symbol.symbolLayer(0).setStrokeColor(_OUTLINE if outlined else colour.darker(130))
    return symbol
