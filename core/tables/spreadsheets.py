"""Reading .xlsx workbooks with GDAL, which both QGIS and the standalone package already have."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Optional

from ..errors import InputError, MissingPackageError
from .cells import tidy
from .layout import Row, Sheet, count_filled, count_matches, find_header

ZIP_SIGNATURE = b"PK\x03\x04"

# GDAL's own guesses fail under a title row, so ask for every row, as text.
_OPTIONS = {"HEADERS": "DISABLE", "FIELD_TYPES": "STRING"}

_Workbook = dict[str, list[Sequence[Optional[str]]]]


def read_workbook(content: bytes, name: str, required: Sequence[str]) -> Sheet:
    """The one worksheet that holds the table."""
    workbook = {title: rows for title, cells in _load(content, name).items() if (rows := _rows(cells))}
    if len(workbook) < 2:
        return Sheet(name, next(iter(workbook.values()), []))
    fits = {title: _fit(rows, required) for title, rows in workbook.items()}
    best = [title for title, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1 and fits[best[0]][0] == count_matches(required, required):
        raise InputError(
            f"{name} has several sheets that could be the table: {', '.join(best)}. "
            "Save the one you mean as a file of its own."
        )
    return Sheet(f"{name}, sheet {best[0]}", workbook[best[0]])


def _rows(cells: list[Sequence[str | None]]) -> list[Row]:
    rows = (Row(number, [tidy(cell or "") for cell in row]) for number, row in enumerate(cells, 1))
    return [row for row in rows if any(row.cells)]


def _fit(rows: list[Row], required: Sequence[str]) -> tuple[int, bool]:
    """How many required columns a sheet has, and whether it is more than a list of notes."""
    header = rows[find_header(rows, required)]
    return count_matches(header.cells, required), count_filled(header.cells) > 1 and header != rows[-1]


def _load(content: bytes, name: str) -> _Workbook:
    with tempfile.TemporaryDirectory() as folder:
        # GDAL goes by the extension, and pyogrio takes a name with "!" for a path inside an archive.
        copy = Path(folder, "table.xlsx")
        copy.write_bytes(content)
        try:
            workbook = _load_with_pyogrio(str(copy)) if _has_pyogrio() else _load_with_ogr(str(copy))
        except ImportError:
            raise MissingPackageError(
                f"Reading {name} needs pyogrio. Run 'pip install --upgrade pyogrio', or save it as CSV."
            ) from None
        except RuntimeError:
            workbook = {}
    if not workbook:
        raise InputError(f"{name} is damaged, or is not an .xlsx workbook. Save it as .xlsx or 'CSV UTF-8'.")
    return workbook


def _has_pyogrio() -> bool:
    with suppress(ImportError):
        import pyogrio

        return bool(pyogrio.__gdal_version__ >= (3, 8))  # the first to take these options per file
    return False


def _load_with_pyogrio(path: str) -> _Workbook:
    from pyogrio import list_layers, raw

    workbook: _Workbook = {}
    for title, _ in list_layers(path):
        layer, numbers, _, columns = raw.read(path, layer=title, return_fids=True, **_OPTIONS)
        workbook[title] = list(zip(*columns))
        # GDAL reads the last sheet before it sees HEADERS, and may turn row 1 into field names.
        if len(numbers) and numbers[0] == 2:
            names = [None if name == f"Field{i}" else name for i, name in enumerate(layer["fields"], 1)]
            workbook[title].insert(0, names)
    return workbook


def _load_with_ogr(path: str) -> _Workbook:
    from osgeo import gdal, ogr

    # Thread-local settings leave the layers that QGIS has open alone.
    before = {key: gdal.GetThreadLocalConfigOption(f"OGR_XLSX_{key}", None) for key in _OPTIONS}
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        for key, value in _OPTIONS.items():
            gdal.SetThreadLocalConfigOption(f"OGR_XLSX_{key}", value)
        source = ogr.GetDriverByName("XLSX").Open(path)
        return {
            layer.GetName(): [[row.GetField(i) for i in range(row.GetFieldCount())] for row in layer]
            for layer in source or ()
        }
    finally:
        source = None  # Windows cannot delete the copy while it is open
        gdal.PopErrorHandler()
        for key, value in before.items():
            gdal.SetThreadLocalConfigOption(f"OGR_XLSX_{key}", value)
