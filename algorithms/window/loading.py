"""A finished run as a group on top of the layer tree, named and coloured."""

from __future__ import annotations

from pathlib import Path

from qgis import core as qgs

from ...core.toolkit.declaration import RasterOutput
from ..compat import tr
from ..looks import FinishedRun, Look
from . import temporal
from .groups import (
    ORIGINAL,
    PART,
    TOOL,
    YEAR,
    folder_of,
    is_original,
    is_temporary,
    layers_of,
    run_groups,
    set_folder,
)
from .releasing import file_of, repoint
from .styling import colour_band, colour_features


def load(run: FinishedRun, project: qgs.QgsProject) -> None:
    """A run in the folder of an earlier one takes over its layers, so that layouts and themes keep them."""
    earlier = [group for group in run_groups(project) if folder_of(group) == run.folder.resolve()]
    # A copy that the user chose a file for still shows the earlier run.
    spare = {
        layer.customProperty(PART): layer
        for group in earlier
        for layer in layers_of(group)
        if is_original(layer) and _is_replaced(layer, run)
    }
    name = run.name or (earlier[0].name() if earlier else _name_for(run, project))
    group = project.layerTreeRoot().insertGroup(0, name)
    group.setCustomProperty(TOOL, run.tool.id)
    set_folder(group, run.folder)
    years = next((temporal.timeline(look.band_names) for look in run.looks if _plays(look)), [])
    for look in run.looks:
        _add(look, group, years, spare, project)
    _unfold(group)
    taken_over = {layer.id() for layer in layers_of(group)}
    project.removeMapLayers([layer.id() for layer in spare.values()])
    _update_strays(run, taken_over, project)
    for old in earlier:
        _clear_out(old, taken_over)
    if years:
        # Two runs would play over each other.
        for other in run_groups(project)[1:]:
            if any(layer.customProperty(YEAR) for layer in layers_of(other)):
                other.setItemVisibilityChecked(False)
        temporal.show_last_year(years)


def _update_strays(run: FinishedRun, own: set[str], project: qgs.QgsProject) -> None:
    """Other layers on the replaced files follow their species or year to its band, or go if it is gone."""
    parts = {
        _part(look, band): (look, band) for look in run.looks for band in range(max(len(look.band_names), 1))
    }
    for layer in list(project.mapLayers().values()):
        if layer.id() in own or not layer.customProperty(PART) or not _is_replaced(layer, run):
            continue
        look, band = parts.get(layer.customProperty(PART), (None, 0))
        if look is None:
            project.removeMapLayer(layer.id())
        elif isinstance(layer, qgs.QgsRasterLayer) and (
            is_original(layer) or layer.renderer().usesBands() != [band + 1]
        ):
            colour_band(layer, band, look)


def _part(look: Look, band: int) -> str:
    return f"{look.output.name}/{look.band_names[band] if look.band_names else ''}"


def _is_replaced(layer: qgs.QgsMapLayer, run: FinishedRun) -> bool:
    path = file_of(layer)
    return bool(
        path
        and (
            path.parent == run.folder.resolve() or path in (Path(look.source).resolve() for look in run.looks)
        )
    )


def _name_for(run: FinishedRun, project: qgs.QgsProject) -> str:
    title = tr(run.tool.title).partition(" (")[0]
    if not is_temporary(run.folder):
        return f"{run.folder.resolve().name}: {title}"
    taken = {group.name() for group in run_groups(project)}
    return next(name for number in range(1, len(taken) + 2) if (name := f"{title} {number}") not in taken)


def _plays(look: Look) -> bool:
    return getattr(look.output, "temporal", False) and len(look.band_names) > 1


def _add(
    look: Look,
    group: qgs.QgsLayerTreeGroup,
    years: list[int],
    spare: dict[str, qgs.QgsMapLayer],
    project: qgs.QgsProject,
) -> None:
    """The first band, or the last year, stands alone. Each other band gets a layer in a group below."""
    count, plays = max(len(look.band_names), 1), _plays(look)
    main = count - 1 if plays else 0
    others = None
    for band in (main, *(band for band in range(count) if band != main)):
        layer = _layer(look, band, spare, project)
        if band == main:
            _unfold(group.addLayer(layer))
            layer.saveNamedStyle(str(Path(look.source.partition("|")[0]).with_suffix(".qml")))
        else:
            if others is None:
                title = tr("Earlier years: {name}") if plays else tr("Other bands: {name}")
                others = group.addGroup(title.format(name=look.name))
                others.setExpanded(not plays)
            node = others.addLayer(layer)
            node.setItemVisibilityChecked(plays)
            node.setExpanded(False)
        if years:
            # A map of the whole run would lie over its earlier years.
            temporal.show_during(layer, years, band if plays else len(years) - 1)
        if plays:
            layer.setCustomProperty(YEAR, look.band_names[band])


def _layer(
    look: Look, band: int, spare: dict[str, qgs.QgsMapLayer], project: qgs.QgsProject
) -> qgs.QgsMapLayer:
    name, part = look.name, _part(look, band)
    if len(look.band_names) > 1:
        name = f"{tr('Year') + ' ' if _plays(look) else ''}{look.band_names[band]}: {name}"
    is_vector = not isinstance(look.output, RasterOutput)
    if (layer := spare.pop(part, None)) is None:
        kind = qgs.QgsVectorLayer if is_vector else qgs.QgsRasterLayer
        options = kind.LayerOptions()
        options.loadDefaultStyle = False
        layer = project.addMapLayer(kind(look.source, name, "ogr" if is_vector else "gdal", options), False)
    elif file_of(layer) != Path(look.source).resolve():
        repoint(layer, look.source, layer.providerType())
    layer.setName(name)
    layer.temporalProperties().setIsActive(False)
    if not is_vector:
        colour_band(layer, band, look)
    elif layer.isSpatial():
        colour_features(layer, look)
    layer.setCustomProperty(PART, part)
    layer.setCustomProperty(ORIGINAL, layer.id())
    layer.triggerRepaint()
    return layer


def _unfold(node: qgs.QgsLayerTreeNode) -> None:
    """The panel folds a replaced legend or a group that began empty, and hears only of a change."""
    node.setExpanded(False)
    node.setExpanded(True)


def _clear_out(old: qgs.QgsLayerTreeGroup, taken_over: set[str]) -> None:
    """What the user has put into the group stays there."""
    for node in old.findLayers():
        if node.layerId() in taken_over:
            node.parent().removeChildNode(node)
    for below in old.findGroups():
        if not (below.findLayers() or below.customProperty(TOOL)):
            old.removeChildNode(below)
    old.removeCustomProperty(TOOL)
    if not old.children():
        old.parent().removeChildNode(old)
