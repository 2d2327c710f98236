"""Land-cover classes by name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from ...landscape.features import Features
from ...monitor import QUIET, silenced
from ...parameters import ClassCode
from ...tables.cells import column_key
from ..landscapes import CODE, open_raster_or_polygons
from ..overlays import ChangedCover
from ..placement import Window
from ..projection import parse_crs
from ..rasters import RasterLayer
from .choosing import classes_of
from .class_schemes import CoverClass, read_legend

_STRIPS, _WIDEST = 8, 20_000
_KIN = {"broadleaf": "any_woodland", "conifer": "any_woodland", "improved_grass": "any_grass"}
"""For legends that tell less apart."""


def legend_of(values: Mapping[str, Any]) -> dict[int, CoverClass]:
    """That of a run's land cover. Empty if its codes are the user's own."""
    if values.get("habitat_table") or values.get("landcover") is None:
        return {}
    given = values.get("class_scheme", "auto"), values.get("class_table")
    if given != ("auto", None) and not values.get("landcover_field"):
        return read_legend(given[1] or given[0])
    cover = opened_cover(values)
    if cover is None:
        return {}
    codes = sampled_codes(cover, values.get("landcover_field"))
    try:
        return read_legend(
            classes_of(cover, codes, cover.crs or parse_crs(values.get("crs")), *given, silenced(QUIET))
        )
    except InputError:
        return {}


def opened_cover(values: Mapping[str, Any]) -> RasterLayer | Features | None:
    """A run's land cover, without a scenario's changes. None for a bare array."""
    source = values["landcover"]
    source = source.source if isinstance(source, ChangedCover) else source
    return (
        None
        if isinstance(source, np.ndarray)
        else open_raster_or_polygons(source, values.get("landcover_field"))
    )


def sampled_codes(cover: RasterLayer | Features, field: str | None) -> list[int]:
    """Those of a few strips, which is enough to tell a product."""
    if isinstance(cover, RasterLayer):
        rows, columns = cover.placement.rows, cover.placement.columns
        height, width = min(rows, 128), min(columns, _WIDEST)
        tops = np.unique(np.linspace(0, rows - height, _STRIPS).astype(np.intp)).tolist()
        seen = np.concatenate(
            [np.unique(cover.read(0, Window(top, (columns - width) // 2, height, width))) for top in tops]
        )
    else:
        seen = cover.numbers(field or "", CODE)
    return np.unique(seen[np.isfinite(seen)].round()).astype(np.int64).tolist()


def codes_for(parameter: ClassCode, given: Any, values: Mapping[str, Any]) -> Any:
    """The parameter's value without names. `values` are those of the run whose land cover is meant."""
    items = list(given) if parameter.many and given else [given]
    if not any(isinstance(item, str) for item in items):
        return given
    legend = legend_of(values)
    found = [_codes_named(item, legend, parameter) if isinstance(item, str) else [item] for item in items]
    return tuple(dict.fromkeys(code for codes in found for code in codes)) if parameter.many else found[0][0]


def _codes_named(name: str, legend: Mapping[int, CoverClass], parameter: ClassCode) -> list[int]:
    if not legend:
        raise parameter.refusal(
            f"is {name}, but the names of this land cover's classes are not known. Give the code"
        )
    wanted = column_key(name)
    broader = {column_key(narrow): column_key(wide) for narrow, wide in _KIN.items()}.get(wanted)
    for fits in (
        lambda kind: column_key(kind.name) == wanted,
        lambda kind: column_key(kind.habitat) == wanted,
        lambda kind: column_key(kind.habitat) == broader,
        lambda kind: wanted in ("wood", "woodland", "forest") and kind.is_woodland,
    ):
        if codes := [code for code, kind in legend.items() if fits(kind)]:
            return codes
    names = ", ".join(dict.fromkeys(kind.habitat.replace("_", " ") for kind in legend.values()))
    raise parameter.refusal(
        f"is {name}, which is no class of this land cover. Give a code, or one of: {names}"
    )
