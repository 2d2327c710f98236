"""Features that change a landscape, applied to whichever inputs a model declares."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...landscape.features import Features
from ...layers.landscapes import CODE, WIDTH, EdgeLines, open_raster_or_polygons
from ...layers.legends.class_names import codes_for, legend_of
from ...layers.overlays import CODE_FIELD, ChangedCover
from ...layers.projection import epsg_code
from ...layers.study_area import StudyArea
from ...layers.vectors import open_features, tidy
from ...monitor import Monitor, ignore, silenced
from ...parameters import ClassCode, CoverInput, RasterInput, VectorInput
from ...report.words import about, counted
from ...resources import HEDGE_CODE
from ...toolkit.declaration import HABITAT_CHANGES, Job, Tool
from ...toolkit.edge_layers import EDGE_CHANGES
from ...toolkit.intervention_layers import with_terms
from ...toolkit.intervention_parameters import GEOMETRY_OF, PLANS

_WIDTH_FIELD = "width"


@dataclass(frozen=True, eq=False)
class Change:
    features: Features
    """With each one's class code and width, where it has them."""
    kind: str
    remove: bool
    cover_crs: str | None = None
    """For land cover that has none."""
    habitat_direction: int = 0
    """1 if it adds edges or patches, −1 if it takes them away, and 0 for a change of land cover."""
    words: str = ""
    """What one feature is, such as hedge."""
    role: str = ""
    """releases, removals or barriers, if it changes no habitat."""

    @property
    def key(self) -> str:
        shapes = b"".join(shape.wkb for shape in self.features.geometries)
        details = [
            self.kind,
            self.remove,
            *[self.role] * bool(self.role),
            epsg_code(self.features.crs) or self.features.crs,
            {name: list(map(float, values)) for name, values in self.features.attributes.items()},
        ]
        return hashlib.sha256(shapes + repr(details).encode()).hexdigest()

    def described(self) -> str:
        """Such as "adding 1.2 km of hedge (3 lines)"."""
        if self.role == "releases":
            return (
                f"releasing {about(sum(self.features.attributes['number']))} at "
                f"{counted(len(self.features), 'point')}"
            )
        if self.role:
            extent = about(sum(sizes(self.features, self.kind)))
            return (
                f"removing animals from {extent} ha"
                if self.role == "removals"
                else f"adding {extent} km of barriers"
            )
        size, verb = sum(sizes(self.features, self.kind)), "removing" if self.remove else "adding"
        count = counted(len(self.features), self.kind)
        if self.kind == "line":
            return f"{verb} {about(size)} km of {self.words or 'edges'} ({count})"
        if self.habitat_direction:
            return f"{verb} {about(size)} ha of habitat ({count})"
        return f"turning {about(size)} ha into {self.words or 'other classes'} ({count})"

    def select(self, indices: Sequence[int]) -> Change:
        chosen = self.features.select(indices)
        name = f"{chosen.name} (number {', '.join(map(str, chosen.positions))})"
        return replace(self, features=replace(chosen, name=name))


def sizes(features: Features, kind: str) -> list[float]:
    """Each line's km, or each polygon's ha."""
    area = StudyArea.around(features, cell_size=1, monitor=Monitor(warn=ignore))
    return [
        shape.length / 1e3 if kind == "line" else shape.area / 1e4
        for shape in area.in_its_crs(features, kind).geometries
    ]


def read_plan(
    job: Job, layer: str, role: str, tool: Tool, values: Mapping[str, Any]
) -> tuple[Change, Features]:
    """As `read_change`, for releases, removals or barriers."""
    if role not in values:
        raise InputError(
            f"{tool.id} has no {role}. Give a baseline of "
            f"{'metapopulation' if role == 'barriers' else 'rangedynamics or metapopulation'}."
        )
    kind = GEOMETRY_OF[role]
    opened = open_features(job[layer], kind)
    area = _study_area(tool, {**values, "cell_size": 1} if _habitat_input(tool) else values, job.monitor)
    area = area and replace(area, grid=area.grid.padded(values.get("detection_radius", 0)))
    features = area.features(opened, kind) if area else tidy(opened, kind, opened.crs, None, job.monitor)
    if not len(features):
        raise InputError(f"{opened.name} holds no {kind}s for {role}.")
    return Change(with_terms(features, role, job.values), kind, False, role=role), features


def read_change(
    job: Job, layer: str, prefix: str, kind: str | None, tool: Tool, values: Mapping[str, Any]
) -> tuple[Change, Features]:
    """The change that the input `layer` makes to a model, and its usable features with the user's attributes."""
    opened = open_features(job[layer], kind or "any")
    types = [shape.geom_type for shape in opened.geometries if shape is not None]
    kind = kind or ("polygon" if any("Polygon" in name for name in types) else "line")
    # New patches may lie anywhere. All else changes a map, and must lie on it.
    area = None if _habitat_input(tool) else _study_area(tool, values, job.monitor)
    features = area.features(opened, kind) if area else tidy(opened, kind, opened.crs, None, job.monitor)
    if not len(features):
        raise InputError(f"{opened.name} holds no {kind}s to change the landscape with.")
    code_field, named = (
        job[f"{prefix}code_field"],
        ClassCode(f"{prefix}code", f"The class of the {kind}s", ""),
    )
    code = None if _habitat_input(tool) else codes_for(named, job[named.name], values)
    attributes = {}
    if kind == "line":
        if "edge_lines" not in values:
            raise InputError(f"{tool.id} has no edges, so lines cannot change it.")
        # Lines taken from the baseline's own layer keep their codes and widths.
        code_field = code_field or (code is None and _shared_field(features, values["edge_code_field"]))
        width = job[f"{prefix}width"]
        width_field = job[f"{prefix}width_field"] or (
            width is None and _shared_field(features, values["edge_width_field"])
        )
        width = values["edge_width"] if width is None else width
        attributes[_WIDTH_FIELD] = (
            features.numbers(width_field, WIDTH, width) if width_field else np.full(len(features), width)
        )
        code = next(option for option in (code, values["edge_line_code"], HEDGE_CODE) if option is not None)
    if kind == "line" or not _habitat_input(tool):
        if values.get("landcover") is None:
            raise InputError(f"The baseline has no land cover, so {kind}s cannot change it.")
        if code is None and not code_field:
            raise InputError(
                f"Give the class that the polygons become ({prefix}code), or a field that holds it."
            )
        attributes[CODE_FIELD] = (
            features.numbers(code_field, CODE, code) if code_field else np.full(len(features), code)
        )
    remove = job[f"{prefix}action"] == "remove"
    direction = (-1 if remove else 1) if kind == "line" or _habitat_input(tool) else 0
    crs = area.assumed_crs if area else None
    codes = set(attributes.get(CODE_FIELD, ()))
    words = "" if _habitat_input(tool) or len(codes) != 1 else _class_name(int(codes.pop()), values)
    return Change(replace(features, attributes=attributes), kind, remove, crs, direction, words), features


def _class_name(code: int, values: Mapping[str, Any]) -> str:
    legend = legend_of(values)
    return legend[code].name.lower() if code in legend else "hedge" if code == HEDGE_CODE else f"class {code}"


def _study_area(tool: Tool, values: Mapping[str, Any], monitor: Monitor) -> StudyArea | None:
    """That of the model's run, which the first of its declared layers sets."""
    layers = [
        open_features(source, item.geometry)
        if isinstance(item, VectorInput)
        else open_raster_or_polygons(source, values.get("landcover_field"))
        for item in tool.parameters
        if isinstance(item, (RasterInput, CoverInput, VectorInput))
        and values[item.name] is not None
        and item.name != "study_area"
        for source in (values[item.name] if item.many else [values[item.name]])
    ]
    if not layers:
        return None
    # The model itself will remark on its layers.
    area = StudyArea.around(
        layers[0], layers[1:], crs=values["crs"], cell_size=values["cell_size"], monitor=silenced(monitor)
    )
    return replace(area, monitor=monitor)


def _shared_field(features: Features, name: str | None) -> str | None:
    return name if name and name.casefold() in map(str.casefold, features.attributes) else None


def _habitat_input(tool: Tool) -> str | None:
    return next(
        (item.name for item in tool.parameters if isinstance(item, VectorInput) and item.is_habitat), None
    )


def apply_changes(tool: Tool, values: Mapping[str, Any], changes: Sequence[Change]) -> dict[str, Any]:
    changed = {**values, PLANS: [(change.role, change.features) for change in changes if change.role]}
    changes = [change for change in changes if not change.role]
    changed[EDGE_CHANGES] = [
        EdgeLines(change.features, code_field=CODE_FIELD, width_field=_WIDTH_FIELD, remove=change.remove)
        for change in changes
        if change.kind == "line"
    ]
    polygons, habitat = [change for change in changes if change.kind == "polygon"], _habitat_input(tool)
    if polygons and habitat:
        changed[HABITAT_CHANGES] = [(change.features, change.remove) for change in polygons]
    elif polygons:
        changed["landcover"] = ChangedCover(
            values["landcover"], [change.features for change in polygons], polygons[0].cover_crs
        )
    return changed
