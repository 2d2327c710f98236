"""Calendar dates as people write them, as days of the model's 365-day year."""

from __future__ import annotations

import datetime
import re

import numpy as np

from ....errors import InputError
from ....landscape.grid import Floats
from ....tables.cells import is_missing
from ....tables.reading import Table

# The calendar module would give these in the user's language.
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_TIME = re.compile(r"[ t]\d{1,2}:\d\d.*$")
_WORD = re.compile(r"[a-z]+")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)")
_COMMON_YEAR = datetime.date(2001, 1, 1)


def day_of_year(month: int, day: int) -> int:
    """From 1 January as 0. 29 February counts as 1 March."""
    return (_COMMON_YEAR.replace(month=month) - _COMMON_YEAR).days + day - 1


def describe_day(day: int) -> str:
    date = _COMMON_YEAR + datetime.timedelta(day)
    return f"{date.day} {_MONTHS[date.month - 1].title()}"


def parse_day(text: str) -> int | None:
    """A day with the name of its month.

    >>> parse_day("1 July"), parse_day("jul_1st"), parse_day("31 June"), parse_day("1/7")
    (181, 181, None, None)
    """
    month, numbers = _named_month(text), re.findall(r"\d+", text)
    if month is None or len(numbers) != 1 or not _exists(_COMMON_YEAR.year, month, int(numbers[0])):
        return None
    return day_of_year(month, int(numbers[0]))


def read_dates(table: Table, column: str) -> tuple[Floats, Floats]:
    """Years, and days of the year. 05/07/2001 is read only if other rows show which part is the month."""
    cells = table.cells(column)
    readings = {row: _readings(cell) for row, cell in enumerate(cells) if not is_missing(cell)}
    orders = [0, 1]
    for row, dates in readings.items():
        orders = [order for order in orders if _exists(*dates[order])]
        if not orders:
            raise InputError(
                f"{table.where(row, column)}: found {cells[row]!r}; expected a date such as 2001-07-25, "
                "written like those above it."
            )
    years, days = np.full((2, len(cells)), np.nan)
    for row, dates in readings.items():
        if dates[orders[0]] != dates[orders[-1]]:
            raise InputError(
                f"{table.where(row, column)}: {cells[row]!r} could have the day or the month first. Write "
                "dates as year-month-day, such as 2001-07-25."
            )
        year, month, day = dates[orders[0]]
        years[row], days[row] = year, day_of_year(month, day)
    return years, days


def _readings(cell: str) -> list[tuple[int, int, int]]:
    """(year, month, day) with the day first, and with the month first."""
    text = _TIME.sub("", cell.lower())
    parts, month = re.findall(r"\d+", text), _named_month(text)
    numbers, long = [int(part) for part in parts], [len(part) == 4 for part in parts]
    if month and len(parts) == 2 and sum(long) == 1:
        return [(numbers[long.index(True)], month, numbers[long.index(False)])] * 2
    if not _WORD.search(text) and long == [True, False, False]:
        return [(numbers[0], numbers[1], numbers[2])] * 2
    if not _WORD.search(text) and long == [False, False, True]:
        return [(numbers[2], numbers[1], numbers[0]), (numbers[2], numbers[0], numbers[1])]
    return [(0, 0, 0)] * 2


def _named_month(text: str) -> int | None:
    words = _WORD.findall(_ORDINAL.sub("", text.lower()))
    if len(words) != 1 or len(words[0]) < 3:
        return None
    return next((number for number, name in enumerate(_MONTHS, 1) if name.startswith(words[0])), None)


def _exists(year: int, month: int, day: int) -> bool:
    try:
        datetime.date(year, month, day)
    except (ValueError, OverflowError):
        return False
    return True
