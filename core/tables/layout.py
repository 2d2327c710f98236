"""Finding the table in a file's rows: its header, its data, and the clutter around them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from .cells import column_key, is_number

SAMPLE_ROWS = 200  # the header is looked for among this many rows

_TOTAL = re.compile(r"((grand )?totals?|totale|sum|summe|somme|gesamt|totaal):?", re.IGNORECASE)


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """The rows of a text file or a worksheet, without the blank ones."""

    name: str
    rows: list[Row]
    separator: str | None = None
    quoted_first_cells: bool = False


def count_matches(cells: Sequence[str], required: Sequence[str]) -> int:
    return len({column_key(name) for name in required} & {column_key(cell) for cell in cells})


def count_filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def has_number(cells: Sequence[str]) -> bool:
    return any(map(is_number, cells))


def find_header(rows: Sequence[Row], required: Sequence[str]) -> int:
    """The index of the row with most of the required names. The table's shape settles a tie."""
    sample = [row.cells for row in rows[:SAMPLE_ROWS]]
    by_shape = _header_by_shape(sample)
    return max(range(len(sample)), key=lambda i: (count_matches(sample[i], required), i == by_shape))


def _header_by_shape(sample: list[list[str]]) -> int:
    """Titles fill fewer cells than the table does, so the header is the first full row."""
    filled = [count_filled(cells) for cells in sample]
    tally = Counter(filled)
    usual = max(tally, key=lambda count: (count * tally[count], count))
    first = next(i for i, count in enumerate(filled) if count >= usual)
    if first == 0:
        return 0
    # A header is less full than its data where a column, such as R's row names, has no name.
    above = sample[first - 1]
    lacks_corner = not above[0] and filled[first - 1] == usual - 1 and not _is_header(sample[first:])
    names_data = (
        has_number(sample[first]) and not has_number(above) and filled[first - 1] >= min(2, usual - 1)
    )
    return first - 1 if lacks_corner or names_data else first


def _is_header(sample: list[list[str]]) -> bool:
    """Whether the first row is words over numbers."""
    return not has_number(sample[0]) and any(map(has_number, sample[1:]))


def header_and_data(sheet: Sheet, required: Sequence[str]) -> tuple[list[str], list[Row]]:
    """The column names, blank for a column that has none, and the rows below them."""
    start = find_header(sheet.rows, required)
    header, data = sheet.rows[start].cells, sheet.rows[start + 1 :]
    return (["", *header] if _has_row_names(sheet, header, data) else header), data


def _has_row_names(sheet: Sheet, header: list[str], data: list[Row]) -> bool:
    """R's write.table starts each row with a unique name, for which the header has no cell."""
    if any(len(row.cells) != len(header) + 1 for row in data) or not any(row.cells[-1] for row in data):
        return False
    if len({row.cells[0] for row in data}) < len(data):
        return False
    if sheet.separator != ",":
        return True
    # A bare decimal comma in every row gives the same shape.
    numbered = all(row.cells[0].isdigit() for row in data)
    may_be_split = all(re.search(r"(^|,)-?\d+,\d+(,|$)", ",".join(row.cells)) for row in data)
    return (numbered and sheet.quoted_first_cells) or not may_be_split


def check_rows(sheet: Sheet, header: list[str], data: list[Row]) -> None:
    """Refuse rows that would put values in the wrong columns, or count them twice."""
    named = max(i for i, name in enumerate(header) if name) + 1
    for number, cells in data:
        too_long = len(cells) > len(header) and any(cells[named:])
        # Spaces cannot show which cell was left out. Other files often omit their last blanks.
        too_short = len(cells) < named and sheet.separator == " "
        if too_long or too_short:
            raise InputError(
                f"{sheet.name}, row {number} has {len(cells)} cells, but the header has {len(header)}. "
                "Give every column a name and a value, and put quotes around values that contain the "
                f"separator ({sheet.separator!r})."
            )
    if len(data) > 1 and _TOTAL.fullmatch(label := next(filter(None, data[-1].cells))):
        raise InputError(
            f"{sheet.name}, row {data[-1].number}: {label!r} looks like a row of totals. "
            "Delete the row, or rename it if it is data."
        )
