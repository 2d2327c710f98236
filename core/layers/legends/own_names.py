"""The names that a map itself gives its classes: as text in a field, or in a raster attribute table."""

from __future__ import annotations

import html
import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...landscape.features import Features
from ...tables.cells import column_key, is_number
from ..backends import backend
from ..rasters import RasterLayer

NAME_FIELD = "name of the class"
_FIRST_CODE = 10_000


def code_of(name: str) -> int:
    """The same for a name in every map and table, and exact in 32 bits."""
    return _FIRST_CODE + zlib.crc32(column_key(name).encode()) % 9_000_000


def with_class_codes(polygons: Features, field: str | None) -> Features:
    """If the field holds names, with a code in place of each."""
    if (
        not field
        or NAME_FIELD in polygons.attributes
        or field.casefold() not in map(str.casefold, polygons.attributes)
    ):
        return polygons
    names = polygons.column(field)
    known = [name for name in names if name not in (None, "")]
    if not known or not all(isinstance(name, str) and not is_number(name) for name in known):
        return polygons
    others = {
        key: values for key, values in polygons.attributes.items() if key.casefold() != field.casefold()
    }
    return replace(
        polygons,
        attributes={**others, field: [code_of(name) if name else None for name in names], NAME_FIELD: names},
    )


def own_names(cover: RasterLayer | Features) -> list[dict[int, str]]:
    """Each column that may name the classes, by code."""
    if isinstance(cover, Features):
        names = {code_of(name): name for name in cover.attributes.get(NAME_FIELD, ()) if name}
        return [names] if names else []
    columns = _attribute_table(cover.path) if cover.path else {}
    key = next((name for name in columns if column_key(name) in ("value", "pixelvalue", "gridcode")), None)
    rows = len(next(iter(columns.values()), ()))
    codes = columns[key] if key else range(rows)
    return [
        {
            int(float(code)): str(cell).removesuffix(".0")
            for code, cell in zip(codes, cells)
            if cell not in (None, "") and is_number(str(code))
        }
        for name, cells in columns.items()
        if name != key and not re.match(r"(?i)count|histogram|red|green|blue|alpha|opacity|[rgb]$", name)
    ]


def _attribute_table(path: str) -> Mapping[str, Sequence[Any]]:
    """rasterio cannot read one, so both back ends take it from the file beside the raster."""
    table, notes = Path(f"{path}.vat.dbf"), Path(f"{path}.aux.xml")
    try:
        if table.is_file():
            return backend().read_features(str(table), table.stem).attributes
        text = notes.read_text("utf-8", "replace").partition("</PAMRasterBand>")[0] if notes.is_file() else ""
    except OSError:
        return {}

    def inside(tag: str, within: str) -> list[str]:
        return [
            html.unescape(each)
            for each in re.findall(rf"(?s)<{tag}(?: [^>/]*)?(?:\s*/>|>(.*?)</{tag}>)", within)
        ]

    rows = [inside("F", row) for row in re.findall(r"(?s)<Row .*?</Row>", text)]
    return dict(zip(inside("Name", text), zip(*rows))) or (
        {"name": names} if (names := inside("Category", text)) else {}
    )
