"""Habitat patches: from land cover or from polygons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...landscape.cover import Landscape
from ...landscape.features import Features, unused_name
from ...layers.backends import typed_column
from ...layers.landscapes import CODE, CoverSource, read_landscape
from ...layers.legends.choosing import classes_of
from ...layers.legends.class_names import opened_cover
from ...layers.legends.class_schemes import read_legend
from ...layers.projection import parse_crs
from ...layers.study_area import SMALLER_MAP, StudyArea
from ...layers.vectors import VectorSource, extent, open_features, tidy
from ...memory import require_memory
from ...monitor import QUIET, Monitor, silenced
from ...resources import CLASS_SCHEMES
from .outlines import count_corners, outlines
from .parameters import PatchRules
from .pieces import Patch, dissolve, in_reading_order, join

M2_PER_HA = 10_000
_BYTES_PER_CORNER = 600
_BYTES_PER_STORED_BYTE = 30
_ID_FIELDS = ("patch_id", "id", "fid")
_AREA_ROUNDING = 1e-9
_HABITAT_CLASSES = replace(CODE, name="habitat_classes", optional=True, many=True)


def find_patches(
    landcover: CoverSource | None = None,
    habitat_classes: Sequence[int] | None = None,
    *,
    polygons: VectorSource | None = None,
    gap: float = PatchRules.gap,
    min_area: float = PatchRules.min_area,
    class_scheme: str = "auto",
    id_field: str | None = None,
    landcover_field: str | None = None,
    cell_size: float | None = None,
    crs: str | None = None,
    monitor: Monitor = QUIET,
) -> Features:
    """Patches of the habitat classes (by default woodland) of `landcover`, or of `polygons`, in true metres.

    Habitat that overlaps or shares a side is one patch, and so is habitat closer than `gap` metres. Patches
    under `min_area` hectares are then left out. Each has `patch_id` and `area_ha`; from polygons also its
    largest member's attributes, `member_count` and `member_ids`.
    """
    rules = PatchRules(gap, min_area)
    inputs = None
    if polygons is not None and landcover is None:
        inputs = _read_polygons(polygons, id_field, crs, monitor)
        pieces, crs = dissolve(inputs[0].geometries, monitor.part(0, 0.6)), inputs[0].crs
    elif landcover is not None and polygons is None:
        land = read_landscape(
            landcover,
            code_field=landcover_field,
            cell_size=cell_size,
            crs=crs,
            area_shares=False,
            monitor=monitor,
        )
        pieces = _outline(
            land,
            _habitat_codes(
                land,
                opened_cover({"landcover": landcover, "landcover_field": landcover_field}),
                habitat_classes,
                class_scheme,
                monitor,
            ),
            monitor,
        )
        crs = land.grid.crs
    else:
        raise InputError("Give either land cover (landcover) or habitat polygons (polygons).")
    joined = join(pieces, rules.gap, monitor.part(0.6, 1))
    patches = in_reading_order(_large_enough(joined, rules.min_area, monitor))
    if not patches:
        monitor.warn("No habitat patch was found.")
    attributes: dict[str, Any] = {
        "patch_id": list(range(1, len(patches) + 1)),
        "area_ha": [patch.shape.area / M2_PER_HA for patch in patches],
    }
    if inputs is not None:
        attributes = _with_members(attributes, patches, *inputs)
    return Features([patch.shape for patch in patches], attributes, crs, "patches")


def _read_polygons(
    source: VectorSource, id_field: str | None, crs: str | None, monitor: Monitor
) -> tuple[Features, str]:
    """The usable polygons in true metres, and the field with their ids."""
    opened = open_features(source, "polygon")
    fields = {name.casefold(): name for name in opened.attributes}
    id_field = id_field or next((fields[name] for name in _ID_FIELDS if name in fields), None)
    if id_field is None:
        id_field = "id"
        opened = opened.with_attributes({id_field: list(range(1, len(opened) + 1))})
    opened.column(id_field)
    if extent(opened) is None:
        located = replace(opened, crs=opened.crs or parse_crs(crs))
        return tidy(located, "polygon", located.crs, None, monitor), id_field
    stored = sum(len(shape.wkb) for shape in opened.geometries if shape is not None and not shape.is_empty)
    require_memory(stored * _BYTES_PER_STORED_BYTE, f"Merging {opened.name}", "Clip or simplify the layer.")
    area = StudyArea.around(opened, crs=crs, monitor=monitor)
    usable = area.in_its_crs(opened, "polygon")
    if not len(usable):
        raise InputError(f"{opened.name} holds no polygons.")
    return usable, id_field


def _habitat_codes(
    land: Landscape, cover: Any, given: Sequence[int] | None, scheme: str, monitor: Monitor
) -> list[int]:
    codes = list(_HABITAT_CLASSES.accept(given) or ())
    if codes:
        absent = [str(code) for code in codes if not (land.classes == code).any()]
        if absent:
            monitor.warn(f"The land cover has no cell with these habitat codes: {', '.join(absent)}.")
        return codes
    try:
        classes = classes_of(cover, land.codes, land.grid.crs, scheme, None, silenced(monitor))
    except InputError:
        if scheme != "auto" or getattr(cover, "is_picture", False):
            raise
        raise InputError(
            "The land cover's codes do not tell which product it is, so its woodland is not known. List "
            "the codes that are habitat (habitat_classes), or choose a class scheme (class_scheme: "
            f"{', '.join(CLASS_SCHEMES)})."
        ) from None
    scheme = classes if isinstance(classes, str) else "map's own"
    woods = {code: kind.name for code, kind in read_legend(classes).items() if kind.is_woodland}
    listed = ", ".join(f"{code} ({name})" for code, name in woods.items())
    monitor.warn(f"No habitat codes were given, so the woodland of the {scheme} scheme is used: {listed}.")
    return list(woods)


def _outline(land: Landscape, codes: Sequence[int], monitor: Monitor) -> list[Patch]:
    habitat = np.isin(land.classes, codes)
    corners = count_corners(habitat)
    require_memory(corners * _BYTES_PER_CORNER, f"Outlining habitat with {corners:,} corners", SMALLER_MAP)
    return [Patch(shape) for shape in outlines(habitat, land.grid, monitor.part(0.1, 0.6).tick)]


def _large_enough(patches: Sequence[Patch], min_area: float, monitor: Monitor) -> list[Patch]:
    hectares = np.array([patch.shape.area for patch in patches]) / M2_PER_HA
    small = hectares < min_area * (1 - _AREA_ROUNDING)
    if small.any():
        monitor.note(
            f"Patches under {min_area:g} ha were left out: {small.sum():,}, with {hectares[small].sum():,.1f} ha."
        )
    return [patch for patch, dropped in zip(patches, small) if not dropped]


def _with_members(
    ours: dict[str, Any], patches: Sequence[Patch], polygons: Features, id_field: str
) -> dict[str, Any]:
    """The results keep their names, since other tools look for them. A user's field of that name moves aside."""
    ids = ["" if value is None else str(value) for value in typed_column(polygons.column(id_field))[1]]
    members = [sorted(patch.members) for patch in patches]
    ours = {
        **ours,
        "member_count": [len(group) for group in members],
        "member_ids": [", ".join(ids[member] for member in group) for group in members],
    }
    largest = [max(group, key=patch.members.__getitem__) for patch, group in zip(patches, members)]
    theirs = {
        unused_name(f"input_{name}", polygons.attributes) if name.casefold() in ours else name: values
        for name, values in polygons.select(largest).attributes.items()
    }
    return {**theirs, **ours}
