"""Users' tables: one reader for CSV, .xlsx and columns in memory.

>>> birds = read_table({"Guild": ["woodland", "farmland"], "Adult survival": [0.5, "0,54"]})
>>> birds.numbers("adult_survival", 0, 1).tolist()
[0.5, 0.54]
"""

from __future__ import annotations

import math
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Union

import numpy as np

from ..errors import InputError
from ..parameters import Number
from .cells import Notation, column_key, is_missing, is_number, text_key, tidy
from .delimited import read_text
from .layout import Sheet, check_rows, has_number, header_and_data
from .sources import Wanted, read_bytes
from .spreadsheets import ZIP_SIGNATURE, read_workbook
from .writing import cell_text, unescape_formula

TableSource = Union[str, os.PathLike[str], Mapping[str, Sequence[Any]]]

_IN_MEMORY = "the table"


@dataclass(frozen=True)
class Table:
    """Named columns, checked as they are asked for, so that a fault in an unused one stops nothing.

    Column look-up ignores letter case, spaces, dots, hyphens and underscores.
    """

    name: str
    columns: tuple[str, ...]
    _cells: Sequence[Sequence[str]] = field(repr=False)
    _row_numbers: Sequence[int] = field(repr=False)
    _notation: Notation = field(repr=False)

    def __len__(self) -> int:
        return len(self._row_numbers)

    def has(self, column: str) -> bool:
        return column_key(column) in map(column_key, self.columns)

    def where(self, row_index: int, column: str) -> str:
        """A cell's place for a message, such as ``birds.csv, row 7, column nesting``."""
        spelling = self.columns[self._index(column)] if self.has(column) else column
        return f"{self.name}, row {self._row_numbers[row_index]}, column {spelling}"

    def cells(self, column: str) -> Sequence[str]:
        """A column as it was written, blanks included."""
        return self._column(column)

    def texts(self, column: str, optional: bool = False) -> list[str]:
        """A column's labels. Those that differ only in case or spacing take their commonest spelling."""
        cells = self._column(column)
        if "" in cells and not optional:
            raise self._bad_cell(cells.index(""), column, "a name")
        commonest: dict[str, str] = {}
        spellings = {
            cell: commonest.setdefault(text_key(cell), unescape_formula(cell))
            for cell, _ in Counter(cells).most_common()
        }
        return [spellings[cell] for cell in cells]

    def numbers(
        self,
        column: str,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        whole: bool = False,
        optional: bool = False,
    ) -> np.ndarray:
        """Finite numbers from low to high inclusive. If optional, missing cells or columns give NaN."""
        if optional and not self.has(column):
            return np.full(len(self), np.nan)
        cells = self._column(column)
        numerals = self._notation.numerals(cells)
        values = np.array([float(numerals.get(cell) or "nan") for cell in cells], dtype=np.float64)
        valid = np.isfinite(values) & (values >= low) & (values <= high)
        if whole:
            valid &= values == np.round(values)
        for row in np.flatnonzero(~valid).tolist():
            cell = cells[row]
            if cell in numerals and numerals[cell] is None:
                raise InputError(f"{self.where(row, column)}: {_two_readings(cell)}")
            if not (optional and is_missing(cell)):
                raise self._bad_cell(row, column, _allowed(low, high, whole))
        return values

    def declared(self, column: str, parameter: Number, *, optional: bool = False) -> np.ndarray:
        """A column whose values must each suit a declared parameter."""
        values = self.numbers(column, parameter.low, parameter.high, whole=parameter.whole, optional=optional)
        if parameter.above_low and (values == parameter.low).any():
            raise self._bad_cell(int(np.argmax(values == parameter.low)), column, parameter.allowed)
        return values

    def values(self, column: str) -> list[Any]:
        """Numbers if all its cells are, and else text. None where missing."""
        cells = self._column(column)
        known = {cell for cell in cells if not is_missing(cell)}
        numerals = self._notation.numerals(cells)
        # Leading zeros and words such as TRUE are labels.
        if not all(numerals.get(cell) and not re.match(r"0\d|[tTfF]", cell) for cell in known):
            return [unescape_formula(cell) if cell in known else None for cell in cells]
        are_whole = all(re.fullmatch(r"[+-]?\d{1,18}", numerals[cell] or "") for cell in known)
        numbers = {cell: (int if are_whole else float)(numerals[cell] or "") for cell in known}
        return [numbers.get(cell) for cell in cells]

    def is_distinct(self, column: str) -> bool:
        return sum(text_key(name) == text_key(column) for name in self.columns) == 1

    def is_mostly_numeric(self, column: str) -> bool:
        """Whether the column is meant as numbers, even if a few cells are at fault."""
        present = [cell for cell in self._column(column) if not is_missing(cell)]
        return 2 * sum(map(is_number, present)) > len(present)

    def require_unique(self, *columns: str) -> None:
        """Refuse two rows that agree in all these columns. 3 and 3.0 agree, as do Oak and oak."""
        first_rows: dict[tuple[Decimal | str, ...], int] = {}
        for row, key in enumerate(zip(*map(self._keys, columns))):
            first = first_rows.setdefault(key, row)
            if first != row and not any(self._column(column)[row] for column in columns):
                raise self._bad_cell(first, columns[0], "a value that no other row has")
            if first != row:
                values = " and ".join(
                    f"{self.columns[i]} {self._cells[i][row]!r}" for i in map(self._index, columns)
                )
                raise InputError(
                    f"{self.name}, row {self._row_numbers[row]} repeats {values} from row "
                    f"{self._row_numbers[first]}. Delete or correct one of the two rows."
                )

    def _bad_cell(self, row: int, column: str, expected: str) -> InputError:
        cell = self._column(column)[row]
        found = f"found {_shorten(cell)!r}" if cell else "the cell is blank"
        cells = [cells[row] for cells in self._cells]
        is_remark = len(cells) > 1 and any(cells) and not has_number(cells)
        advice = " If the row holds units or a note, delete it." if is_remark else ""
        return InputError(f"{self.where(row, column)}: {found}; expected {expected}.{advice}")

    def _keys(self, column: str) -> list[Decimal | str]:
        cells = self._column(column)
        numerals = self._notation.numerals(cells)
        # Decimal keeps apart long ids that would round to one float.
        return [Decimal(numeral) if (numeral := numerals.get(cell)) else text_key(cell) for cell in cells]

    def _column(self, column: str) -> Sequence[str]:
        return self._cells[self._index(column)]

    def _index(self, column: str) -> int:
        _require_columns(self.name, self.columns, [column])
        similar = [i for i, name in enumerate(self.columns) if column_key(name) == column_key(column)]
        # Depth1.5 and Depth15 are two columns, whereas Depth and depth are one name given twice.
        found = [i for i in similar if text_key(self.columns[i]) == text_key(column)] or similar
        if len(found) > 1:
            names = ", ".join(self.columns[i] for i in found)
            raise InputError(
                f"{self.name} has more than one column {column} ({names}). Rename or delete one."
            )
        return found[0]


def read_table(source: TableSource, required: Sequence[str] = (), wanted: Wanted | None = None) -> Table:
    """Read a text file, an .xlsx workbook, a mapping of columns or a DataFrame.

    The required columns must be present. They also help to find the header and the worksheet. Of a
    download of occurrences, only the `wanted` columns are kept.
    """
    if isinstance(source, (str, os.PathLike)):
        content, name = read_bytes(os.fspath(source), wanted)
        read = read_workbook if content.startswith(ZIP_SIGNATURE) else read_text
        return _from_sheet(read(content, name, required), required)
    if not hasattr(source, "items"):
        raise InputError(f"A table must be a file path or named columns, not {type(source).__name__}.")
    return _from_columns(source, required)


def _from_sheet(sheet: Sheet, required: Sequence[str]) -> Table:
    if not sheet.rows:
        raise InputError(f"{sheet.name} is empty. It needs a row of column names, and data below it.")
    header, data = header_and_data(sheet, required)
    named = [i for i, name in enumerate(header) if name]
    names = tuple(unescape_formula(header[i]) for i in named)
    _require_columns(sheet.name, names, required)
    check_rows(sheet, header, data)
    # A row name or a note in the margin does not make a row of data.
    data = [row for row in data if any(name and cell for name, cell in zip(header, row.cells))]
    if not data:
        raise InputError(f"{sheet.name} has column names but no rows of data below them.")
    cells = [[row.cells[i] if i < len(row.cells) else "" for row in data] for i in named]
    return Table(sheet.name, names, cells, [row.number for row in data], Notation(cells, sheet.separator))


def _from_columns(source: Mapping[str, Sequence[Any]], required: Sequence[str]) -> Table:
    """Blank rows stay, so that each row still lines up with the caller's own arrays."""
    names = tuple(tidy(str(name)) for name, _ in source.items())
    _require_columns(_IN_MEMORY, names, required)
    cells = [_column_cells(name, values) for name, values in source.items()]
    if len(set(map(len, cells))) > 1:
        lengths = ", ".join(f"{name} has {len(column)}" for name, column in zip(names, cells))
        raise InputError(f"The table's columns must have the same number of values, but {lengths}.")
    if not cells or not cells[0]:
        raise InputError("The table has no rows of data.")
    return Table(_IN_MEMORY, names, cells, range(1, len(cells[0]) + 1), Notation(cells, None))


def _column_cells(name: str, values: Any) -> list[str]:
    is_sequence = hasattr(values, "__len__") and getattr(values, "ndim", 1) == 1
    if not is_sequence or isinstance(values, (str, bytes, Mapping)):
        raise InputError(f"The table's column {name} must be a list with one value for each row.")
    return [tidy(cell_text(value)) for value in values]


def _require_columns(name: str, found: Sequence[str], required: Sequence[str]) -> None:
    keys = set(map(column_key, found))
    missing = [column for column in required if column_key(column) not in keys]
    if missing:
        raise InputError(
            f"{name} lacks the column{'s' if len(missing) > 1 else ''} {', '.join(missing)}. "
            f"The columns found are: {', '.join(map(_shorten, found)) or 'none'}."
        )


def _allowed(low: float, high: float, whole: bool) -> str:
    kind = "a whole number" if whole else "a number"
    if low > -math.inf and high < math.inf:
        return f"{kind} from {low:.12g} to {high:.12g}"
    if low > -math.inf:
        return f"{kind} of at least {low:.12g}"
    return f"{kind} of at most {high:.12g}" if high < math.inf else kind


def _two_readings(cell: str) -> str:
    thousands = cell.replace(",", "").replace(".", "")
    return (
        f"{cell!r} could be {thousands} or a decimal fraction. Remove the thousands separators, "
        f"or add a zero ({cell}0) if it is a fraction."
    )


def _shorten(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."
