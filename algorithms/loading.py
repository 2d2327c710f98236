"""What happens when a run's layers load: they get names and colours, and the main answer goes on top."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis import core as qgs
from qgis.PyQt import sip

from . import temporal
from .compat import tr
from .styling import Look, colour_band, colour_features

_BANDS_OF = "faunascape/bands_of"

# QGIS holds only the C++ half of a post-processor. Without a reference here the Python half is collected.
_waiting: list[_Finisher] = []


def finish_on_load(context: qgs.QgsProcessingContext, looks: Mapping[str, Look]) -> None:
    """`looks` are by destination, from the top of the layer tree down."""
    _waiting[:] = [each for each in _waiting if not (each.finished or sip.isdeleted(each))]
    loaded: dict[int, str] = {}
    for place, (destination, look) in enumerate(looks.items()):
        _waiting.append(_Finisher(look, place, loaded))
        details = context.layerToLoadOnCompletionDetails(destination)
        # A name that the user gave stays. Ours gains a unit that depends on the run.
        if details.name == tr(look.output.label):
            details.name = tr(look.output.caption)
        details.forceName = True
        details.setPostProcessor(_waiting[-1])


class _Finisher(qgs.QgsProcessingLayerPostProcessorInterface):
    def __init__(self, look: Look, place: int, loaded: dict[int, str]) -> None:
        """`loaded` is shared by a run's layers, and holds the ids of those in the project, by place."""
        super().__init__()
        self._look, self._place, self._loaded = look, place, loaded
        self.finished = False

    def postProcessLayer(
        self, layer: qgs.QgsMapLayer, context: qgs.QgsProcessingContext, feedback: Any
    ) -> None:
        if isinstance(layer, qgs.QgsVectorLayer):
            colour_features(layer, self._look)
        elif len(self._look.band_names) < 2:
            colour_band(layer, 0, self._look)
        else:
            _show_bands(layer, self._look, context.project())
        self._loaded[self._place] = layer.id()
        _stack(context.project().layerTreeRoot(), [self._loaded[place] for place in sorted(self._loaded)])
        _open_legend(context.project().layerTreeRoot().findLayer(layer))
        layer.triggerRepaint()
        self.finished = True


def _show_bands(layer: qgs.QgsRasterLayer, look: Look, project: qgs.QgsProject) -> None:
    """The loaded layer shows the first band, or the last year. Each other band gets a layer in a group below."""
    name, count = layer.name(), len(look.band_names)
    years = temporal.timeline(look.band_names) if getattr(look.output, "temporal", False) else []
    title = tr("Earlier years: {name}") if years else tr("Other bands: {name}")
    own = project.layerTreeRoot().findLayer(layer)
    parent = own.parent() if own else project.layerTreeRoot()
    group = parent.insertGroup(parent.children().index(own) + 1 if own else 0, title.format(name=name))
    group.setCustomProperty(_BANDS_OF, layer.id())
    for band, band_name in enumerate(look.band_names):
        shown = layer
        if band != (count - 1 if years else 0):
            shown = qgs.QgsRasterLayer(layer.source(), name)
            node = group.addLayer(project.addMapLayer(shown, False))
            node.setItemVisibilityChecked(bool(years))
            node.setExpanded(False)
        shown.setName(f"{tr('Year')} {band_name}: {name}" if years else f"{band_name}: {name}")
        colour_band(shown, band, look)
        if years:
            temporal.show_during(shown, years, band)
    if years:
        group.setExpanded(False)
        temporal.show_last_year(years)


def _open_legend(node: qgs.QgsLayerTreeLayer | None) -> None:
    """The panel folds a legend that was replaced, and hears only of a change."""
    if node is not None:
        node.setExpanded(False)
        node.setExpanded(True)


def _stack(root: qgs.QgsLayerTree, layer_ids: list[str]) -> None:
    """Puts layers, each with its other bands, in order. QGIS sorts them by their temporary paths."""
    layers = [node for node in map(root.findLayer, layer_ids) if node]
    if len(layers) < 2 or any(node.parent() is not layers[0].parent() for node in layers):
        return
    parent = layers[0].parent()
    siblings = parent.children()
    nodes = []
    for layer in layers:
        nodes += [layer, *(node for node in siblings if node.customProperty(_BANDS_OF) == layer.layerId())]
    # A node cannot be moved. Its copy goes in first, or the layer would leave the project.
    parent.insertChildNodes(min(map(siblings.index, nodes)), [node.clone() for node in nodes])
    for node in nodes:
        parent.removeChildNode(node)
