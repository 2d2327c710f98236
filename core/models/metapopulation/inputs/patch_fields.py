"""What the user's fields say of the patches, and points that stand for patches."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ....errors import InputError
from ....landscape.features import Features
from ....layers.study_area import StudyArea
from ....monitor import Monitor
from ....parameters import Number

_PAIRS = Number("capacity", "", "", low=0, high=1e7)
_QUALITY = Number("quality", "", "", low=0, high=1)
_ADULTS = Number("adults", "", "", low=0, high=1e7)


class PatchFields(NamedTuple):
    capacity: str | None = None
    quality: str | None = None
    start: str | None = None


ORIGIN = "row before the change"


def are_points(features: Features) -> bool:
    return {shape.geom_type for shape in features.geometries if shape is not None} in (
        {"Point"},
        {"MultiPoint"},
        {"Point", "MultiPoint"},
    )


def as_discs(
    points: Features, capacity_field: str | None, territory_ha: float, crs: str | None, monitor: Monitor
) -> Features:
    """Each with the area of its territories, and of one at least."""
    if not capacity_field:
        raise InputError(
            f"{points.name} holds points, which have no area. Name the field with the pairs that each "
            "holds (capacity_field), or give polygons."
        )
    placed = StudyArea.around(points, crs=crs, cell_size=1, monitor=monitor).in_its_crs(points, "point")
    areas = np.maximum(placed.numbers(capacity_field, _PAIRS), 1) * territory_ha * 1e4
    return replace(
        placed,
        geometries=[
            shape.centroid.buffer(math.sqrt(area / math.pi)) for shape, area in zip(placed.geometries, areas)
        ],
    )


def values_of_patches(
    drawn: Features, areas: sparse.csr_matrix | None, fields: PatchFields
) -> dict[str, Any]:
    """Amounts are shared among a feature's patches by area, and quality is a mean by area."""
    areas = sparse.identity(len(drawn), format="csr") if areas is None else areas
    of_feature, of_patch = (np.asarray(areas.sum(axis=axis)).ravel() for axis in (1, 0))
    found = {}
    if fields.capacity:
        found["capacity"] = areas.T @ (drawn.numbers(fields.capacity, _PAIRS) / of_feature)
    if fields.quality:
        found["quality"] = areas.T @ drawn.numbers(fields.quality, _QUALITY) / of_patch
    if fields.start:
        found["start"] = areas.T @ (drawn.numbers(fields.start, _ADULTS, 0) / of_feature)
    return found


def after_change(before: Features, after: Features, fields: PatchFields, territory_ha: float) -> Features:
    """What a scenario leaves of a patch keeps its density. New land has the usual one, full quality and no birds."""
    left = [
        shape.area / before.geometries[row].area if row is not None else None
        for shape, row in zip(after.geometries, after.attributes[ORIGIN])
    ]
    attributes = {name: values for name, values in after.attributes.items() if name != ORIGIN}
    for role, field in fields._asdict().items():
        if field:
            fresh = [
                {"capacity": shape.area / 1e4 / territory_ha, "quality": 1, "start": 0}[role]
                for shape in after.geometries
            ]
            old = after.column(field)
            attributes = {
                name: values for name, values in attributes.items() if name.casefold() != field.casefold()
            }
            attributes[field] = [
                new if share is None else float(value or 0) * (1 if role == "quality" else share)
                for value, new, share in zip(old, fresh, left)
            ]
    return replace(after, attributes=attributes)
