"""What a table's cells mean: tidy text, keys for comparing, and numbers as people write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null"})

_PADDING = " \t\r\n\0\u200b\ufeff"
_LOGICAL = {"true": "1", "false": "0"}
_DECIMAL = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)


def tidy(text: str) -> str:
    """Drop padding, make no-break spaces plain, and compose the accents that macOS stores separately."""
    return unicodedata.normalize("NFC", text.strip().strip(_PADDING)).replace("\xa0", " ")


def text_key(text: str) -> str:
    """The form in which spellings of one label are equal."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def column_key(name: str) -> str:
    """The form in which spellings of one column name are equal. R turns spaces and hyphens into dots."""
    return re.sub(r"[ ._-]", "", text_key(name))


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    """Whether the cell is a number under some country's conventions."""
    text = _number_text(cell)
    return bool(_DECIMAL.fullmatch(text) or _GROUPED.fullmatch(text))


def _number_text(cell: str) -> str:
    if not cell.isascii():
        # Superscripts stay, since NFKC would turn 10² into 102.
        cell = "".join(c if c.isdigit() and not c.isdecimal() else text_key(c) or " " for c in cell)
    text = cell.lower().replace("−", "-")
    return _LOGICAL.get(text, text)


def _decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that a column of numbers shows beyond doubt."""
    marks: set[str] = set()
    for cell in set(cells):
        text = _number_text(cell)
        if is_missing(cell) or _AMBIGUOUS.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            marks.update(grouped[3] or "")
        elif _DECIMAL.fullmatch(text):
            marks.update(mark for mark in ".," if mark in text)
        else:
            return set()
    return marks


@dataclass(frozen=True)
class Notation:
    """How one table writes its numbers. Only forms such as 1,250 and 1.250 need more than their own cell."""

    columns: Sequence[Sequence[str]]
    separator: str | None  # None where numbers were stored as numbers, and so have decimal points

    def numerals(self, cells: Sequence[str]) -> dict[str, str | None]:
        """Each distinct number in a column, in Python's syntax, or None where it has two readings."""
        numerals: dict[str, str | None] = {}
        meanings: dict[str, str | None] = {}
        for cell in set(cells):
            text = _number_text(cell)
            if ambiguous := _AMBIGUOUS.fullmatch(text):
                mark = ambiguous[1]
                if mark not in meanings:
                    meanings[mark] = self._meaning(mark, cells)
                meaning = meanings[mark]
                numerals[cell] = None if meaning is None else text.replace(mark, meaning)
            elif _DECIMAL.fullmatch(text):
                numerals[cell] = text.replace(",", ".")
            elif grouped := _GROUPED.fullmatch(text):
                numerals[cell] = f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}"
        return numerals

    def _meaning(self, mark: str, cells: Sequence[str]) -> str | None:
        """'.' if the mark is a decimal mark, '' if it groups thousands, None if nothing shows which."""
        if mark == "." and self.separator is None:
            # Decimal commas show that the numbers were pasted in as text.
            return None if self._has_commas and self._table_marks == {","} else "."
        in_column = _decimal_marks(cells)
        if in_column or self.separator is None:
            # Among 0,5 and 0,7, a value of 1.125 may well be a hand edit.
            return "." if in_column == {mark} else None
        if mark == "." and self.separator in ", ":
            return None if self._table_marks == {","} else "."
        if len(self._table_marks) != 1:
            return None
        return "." if mark in self._table_marks else ""

    @cached_property
    def _has_commas(self) -> bool:
        return any("," in cell for cells in self.columns for cell in cells)

    @cached_property
    def _table_marks(self) -> set[str]:
        return {mark for cells in self.columns for mark in _decimal_marks(cells)}
