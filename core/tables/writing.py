"""Turning values into the text of cells, and writing them as CSV."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..monitor import Tick, ignore
from .cells import is_number

_CHUNK_ROWS = 10_000  # bounds the wait for a cancel
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]')
_FORMULA = re.compile(r"\s*[=+\-@]")


def encode_table(columns: Mapping[str, Sequence[Any]], tick: Tick = ignore) -> bytes:
    """UTF-8 CSV. NaN and None are blank, and no text can act as a spreadsheet formula."""
    lengths = {name: len(values) for name, values in columns.items()}
    if len(set(lengths.values())) > 1:
        raise ValueError(f"The table's columns differ in length: {lengths}")
    lines = [",".join(_quoted(str(name)) for name in columns)]
    rows = max(lengths.values(), default=0)
    for start in range(0, rows, _CHUNK_ROWS):
        tick(start / rows)
        chunks = [_written_cells(values[start : start + _CHUNK_ROWS]) for values in columns.values()]
        lines.append("\r\n".join(",".join(row) or '""' for row in zip(*chunks)))
    return "\r\n".join([*lines, ""]).encode()


def _quoted(text: str) -> str:
    """Unlike the csv module, this also quotes the separators that other locales would split on."""
    text = escape_formula(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _written_cells(values: Sequence[Any]) -> list[str]:
    if isinstance(values, np.ndarray):
        # Plain Python values are several times faster to format than numpy's.
        if values.dtype.kind in "iu":
            return list(map(str, values.tolist()))
        if values.dtype == np.float64 or values.dtype.kind == "U":
            values = values.tolist()
    cells = [cell_text(value, ".9g") for value in values]
    return [cell if isinstance(value, float) else _quoted(cell) for value, cell in zip(values, cells)]


def cell_text(value: Any, float_format: str = "") -> str:
    """A value as text: blank if it is missing, and in full if it is whole, as it may be an id."""
    if isinstance(value, float):
        if value != value:
            return ""
        return str(int(value)) if value.is_integer() and abs(value) < 1e16 else format(value, float_format)
    if isinstance(value, str):
        return str(value)
    if isinstance(value, (int, np.integer, np.bool_)):
        return str(int(value))
    if isinstance(value, np.floating):
        return cell_text(float(str(value)), float_format)  # by way of text, a float32 0.1 stays 0.1
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    # pandas' missing values are known by name, since QGIS may have no pandas.
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    return str(value)


def escape_formula(text: str) -> str:
    """An apostrophe in front makes spreadsheets keep text such as =1+1 as text."""
    return f"'{text}" if _FORMULA.match(text) and not is_number(text) else text


def unescape_formula(cell: str) -> str:
    return cell[1:].lstrip() if cell.startswith("'") and _FORMULA.match(cell, 1) else cell
