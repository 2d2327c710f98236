"""The groups of the layer tree that stand for runs."""

from __future__ import annotations

from pathlib import Path

from qgis import core as qgs

from .releasing import file_of

TOOL, PART, YEAR = "faunascape/tool", "faunascape/part", "faunascape/year"
ORIGINAL, _FOLDER = "faunascape/original", "faunascape/folder"


def run_groups(project: qgs.QgsProject) -> list[qgs.QgsLayerTreeGroup]:
    """From the top down."""

    def within(parent: qgs.QgsLayerTreeGroup) -> list[qgs.QgsLayerTreeGroup]:
        return [
            run
            for group in parent.findGroups()
            for run in [group] * bool(group.customProperty(TOOL)) + within(group)
        ]

    return within(project.layerTreeRoot())


def layers_of(group: qgs.QgsLayerTreeGroup) -> list[qgs.QgsMapLayer]:
    """Without those of other runs that have been dragged into it."""
    own = [child.layer() for child in group.children() if qgs.QgsLayerTree.isLayer(child) and child.layer()]
    below = [child for child in group.findGroups() if not child.customProperty(TOOL)]
    return own + [layer for child in below for layer in layers_of(child)]


def is_original(layer: qgs.QgsMapLayer) -> bool:
    """Loaded with a run. A duplicate inherits the properties, but has an id of its own."""
    return bool(layer.customProperty(ORIGINAL) == layer.id())


def folder_of(group: qgs.QgsLayerTreeGroup) -> Path:
    """If the project has been moved, its layers know where to, or else the run lies beside it."""
    stored = Path(group.customProperty(_FOLDER, ""))
    places = [
        path.parent for layer in layers_of(group) if layer.customProperty(PART) and (path := file_of(layer))
    ]
    if (home := qgs.QgsProject.instance().absolutePath()) and not stored.exists():
        places += [Path(home, *stored.parts[start:]) for start in range(1, len(stored.parts))]
    return next(
        (place for place in places if place.name == stored.name and (place / "run.json").exists()), stored
    )


def set_folder(group: qgs.QgsLayerTreeGroup, folder: Path) -> None:
    group.setCustomProperty(_FOLDER, str(folder.resolve()))


def is_temporary(path: Path) -> bool:
    return Path(qgs.QgsProcessingUtils.tempFolder()).resolve() in path.resolve().parents
