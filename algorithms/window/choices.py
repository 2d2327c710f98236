"""What a form offers by name, and which layers it starts with."""

from __future__ import annotations

import csv
import re

from qgis import core as qgs

from ...core import parameters as declared
from ...core.resources import PRESETS
from ...core.toolkit.registry import all_tools
from ..compat import tr
from .groups import PART, TOOL, folder_of, layers_of, run_groups

_COVER = re.compile(r"cover|land.?use|corine|clc|lcm|nlcd|habitat", re.IGNORECASE)
_HEIGHTS = re.compile(r"elev|height|altitude|srtm|relief|(?<![a-z])d[est]m(?![a-z])", re.IGNORECASE)


def loaded_runs() -> dict[str, str]:
    """The records of the models' runs in the project, from the top down."""
    runs: dict[str, str] = {}
    for group in run_groups(qgs.QgsProject.instance()):
        tool, record = all_tools().get(group.customProperty(TOOL)), folder_of(group) / "run.json"
        if tool and tool.answer and record.exists():
            runs[group.name() if group.name() not in runs else f"{group.name()} ({record.parent})"] = str(
                record
            )
    return runs


def offered(parameter: declared.Parameter) -> dict[str, str]:
    """Values by their titles."""
    if isinstance(parameter, declared.RecordInput):
        return loaded_runs()
    if isinstance(parameter, declared.TableInput):
        return {
            f"{group.name()}: {layer.name()}": layer.source().partition("|")[0]
            for group in run_groups(qgs.QgsProject.instance())
            for layer in layers_of(group)
            if layer.customProperty(PART) == f"{parameter.name}/"
        }
    if isinstance(parameter, declared.Choice):
        return dict(zip(map(tr, parameter.titles), parameter.options))
    names = (
        _habitats() if isinstance(parameter, declared.ClassCode) else getattr(parameter, "suggestions", ())
    )
    return {name.replace("_", " "): name for name in names}


def _habitats() -> list[str]:
    names: set[str] = set()
    for path in PRESETS.glob("classes_*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            names.update(row["habitat"] for row in csv.DictReader(file))
    return sorted(names)


def likely_layer(parameter: declared.Parameter) -> qgs.QgsMapLayer | None:
    """QGIS would take the active or first layer, be it a result or a DEM for land cover."""
    wants_cover = isinstance(parameter, declared.CoverInput)
    if not (parameter.required and (wants_cover or parameter.name == "dem")):
        return None

    def fit(layer: qgs.QgsRasterLayer) -> int:
        text = f"{layer.name()} {layer.source().rpartition('/')[2]}"
        like_cover = 2 * bool(_COVER.search(text)) - 2 * bool(_HEIGHTS.search(text))
        like_cover += isinstance(layer.renderer(), qgs.QgsPalettedRasterRenderer) + (
            layer.dataProvider().dataTypeSize(1) == 1
        )
        return like_cover if wants_cover else -like_cover

    layers = [node.layer() for node in qgs.QgsProject.instance().layerTreeRoot().findLayers()]
    rasters = [
        layer
        for layer in layers
        if isinstance(layer, qgs.QgsRasterLayer)
        and layer.isValid()
        and layer.providerType() == "gdal"
        and not layer.customProperty(PART)
    ]
    return max(rasters, key=fit, default=None)
