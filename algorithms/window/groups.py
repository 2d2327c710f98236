"""The groups of the layer tree that stand for runs."""

from __future__ import annotations

from pathlib import Path

from qgis import core as qgs

from .releasing import file_of

TOOL, PART, YEAR = "faunascape/tool", "faunascape/part", "faunascape/year"
_FOLDER = "faunascape/folder"


def run_groups(project: qgs.QgsProject) -> list[qgs.QgsLayerTreeGroup]:
    """From the top down."""

    def within(parent: qgs.QgsLayerTreeGroup) -> list[qgs.QgsLayerTreeGroup]:
        return [
            run
            for group in parent.findGroups()
            for run in ([group] if group.customProperty(TOOL) else within(group))
        ]

    return within(project.layerTreeRoot())


def layers_of(group: qgs.QgsLayerTreeGroup) -> list[qgs.QgsMapLayer]:
    return [node.layer() for node in group.findLayers() if node.layer()]


def folder_of(group: qgs.QgsLayerTreeGroup) -> Path:
    """If the project has been moved, its layers know where to."""
    stored = Path(group.customProperty(_FOLDER, ""))
    places = [
        path.parent for layer in layers_of(group) if layer.customProperty(PART) and (path := file_of(layer))
    ]
    return next(
        (place for place in places if place.name == stored.name and (place / "run.json").exists()), stored
    )


def set_folder(group: qgs.QgsLayerTreeGroup, folder: Path) -> None:
    group.setCustomProperty(_FOLDER, str(folder.resolve()))


def is_temporary(path: Path) -> bool:
    return Path(qgs.QgsProcessingUtils.tempFolder()).resolve() in path.resolve().parents
