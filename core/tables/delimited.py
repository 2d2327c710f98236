"""Delimited text: working out a file's encoding and separator, and splitting it into rows."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Sequence

from ..errors import InputError
from .cells import tidy
from .layout import SAMPLE_ROWS, Row, Sheet, count_filled, count_matches, find_header, has_number

SAVE_AGAIN = "Save it as 'CSV UTF-8' or as .xlsx."

# UTF-32 comes first because its mark starts like that of UTF-16.
_MARKED_ENCODINGS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
# The error handler "surrogateescape" turns each byte that is not UTF-8 into one of these characters.
_STRAY = "[\udc80-\udcff]"
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Western text has accents among plain letters. Other code pages give long runs of them, bytes that
# Windows-1252 lacks, or signs and capitals in the middle of a word.
_NOT_WESTERN = re.compile(
    rf"(?={_STRAY})[^\x00-\x7f]{{4}}|(?<![A-Za-z])[\udcc0-\udcff]{{3}}(?![A-Za-z])"
    "|[\udc81\udc83\udc8d\udc8f\udc90\udc9d]|[a-z][\udc86-\udc8c\udc8e\udc9f\udca3\udca5\udcb3\udcb9\udcbf][a-z]"
)
_START = 4096
"""Characters. Further on, a download may hold a control character now and then."""
_SEPARATORS = "\t;,| "
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w"])"?[,;\t]*\s*', re.IGNORECASE)
_QUOTED_THEN_SPACE = re.compile(r'"[^"]*" [^\s,;|]')


def read_text(content: bytes, name: str, required: Sequence[str]) -> Sheet:
    lines = re.findall(r"[^\r\n]*(?:\r\n?|\n)", decode(content, name) + "\n")
    # A table copied from a web page or a chat may come with its code fence.
    lines = ["\n" if line.startswith("```") else line for line in lines]
    if declared := _SEPARATOR_LINE.fullmatch(lines[0]):
        separator, lines[0] = declared[1], "\n"
    else:
        separator = _find_separator(lines, name, required)
    rows, open_quote = _split(lines, separator, name)
    if open_quote:
        raise InputError(f'{name}, row {open_quote}: a quote (") is never closed. Close it or remove it.')
    quoted = bool(rows) and lines[rows[-1].number - 1].startswith('"')
    return Sheet(name, rows, separator, quoted)


def decode(content: bytes, name: str) -> str:
    """Read UTF-8, UTF-16, UTF-32, Windows-1252, or UTF-8 with some Windows-1252 pasted in."""
    try:
        text = content.decode(_encoding(content), "surrogateescape")
    except UnicodeDecodeError:
        raise InputError(f"{name} is damaged, or is not a text table. {SAVE_AGAIN}") from None
    if _CONTROL.search(text, 0, _START) or len(_CONTROL.findall(text)) > len(text) / _START:
        raise InputError(f"{name} is not a text table or an .xlsx workbook. {SAVE_AGAIN}")
    # NULs pad fixed-width exports, and Ctrl-Z ends files from DOS programs.
    text = text.replace("\0", "").rstrip("\x1a")
    if not re.search(_STRAY, text):
        return text
    if foreign := _NOT_WESTERN.search(text):
        row = len(re.findall(r"\r\n?|\n", text[: foreign.start()])) + 1
        raise InputError(
            f"{name}, row {row}: the text's encoding is not UTF-8, UTF-16 or Windows-1252, "
            f"and the file does not say which it is. {SAVE_AGAIN}"
        )
    return text.translate(_WINDOWS_1252)


def _encoding(content: bytes) -> str:
    for marks, encoding in _MARKED_ENCODINGS:
        if content.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows by a zero in every other byte.
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if abs(even - odd) > min(len(content), 200) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def _split(lines: list[str], separator: str, name: str) -> tuple[list[Row], int | None]:
    """The rows that hold anything, and the number of the row where a quote is left open."""
    if (
        separator == "\t"
        and len({line.count("\t") for line in lines if "\t" in line}) == 1
        and _is_unquoted(lines)
    ):
        split = ([tidy(_unquoted(cell.strip())) for cell in line.split("\t")] for line in lines)
        return [Row(number, cells) for number, cells in enumerate(split, start=1) if any(cells)], None
    # The added blank line comes out as a row of its own, unless an open quote swallows it.
    reader = csv.reader([*lines, "\n"], delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    number = 1
    try:
        for raw in reader:
            if raw and reader.line_num > len(lines):
                return rows, number
            if reader.line_num > number and _look_like_rows(
                lines[number - 1 : reader.line_num], separator, rows
            ):
                return rows, number
            cells = list(map(tidy, raw))
            if separator == " " and raw and lines[reader.line_num - 1].rstrip("\r\n").endswith(" "):
                cells.pop()
            if any(cells):
                rows.append(Row(number, cells))
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{name}, row {number}: a cell is too long to read. Look for a quote (") that is never '
            "closed, or delete the column if it holds geometry."
        ) from None
    return rows, None


def _is_unquoted(lines: list[str]) -> bool:
    """Whether every line below the first tab is a row, as in GBIF's files, where a quote is only a character."""
    start = next(index for index, line in enumerate(lines) if "\t" in line)
    return all("\t" in line or not line.strip() for line in lines[start:])


def _unquoted(cell: str) -> str:
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"' and '"' not in cell[1:-1].replace('""', "")
    return cell[1:-1].replace('""', '"') if is_quoted else cell


def _look_like_rows(lines: list[str], separator: str, above: list[Row]) -> bool:
    """Whether the lines of one quoted cell are each as wide as the table, and so were swallowed by a stray quote."""
    width = len(above[-1].cells) - 1 if above else 0
    return (
        separator != " "
        and width > 1
        and all(line.count(separator) >= width for line in lines if line.strip())
    )


def _find_separator(lines: list[str], name: str, required: Sequence[str]) -> str:
    """Try each separator on the first rows. csv.Sniffer is misled by titles and decimal commas."""
    sample = [line for line in lines[:SAMPLE_ROWS] if line.strip(",; \t\r\n")]
    if not sample:
        return ";" if ";" in "".join(lines) else ","
    if all(_QUOTED_THEN_SPACE.match(line) for line in sample[1:] or sample):
        return " "  # write.table's default
    # All marks that are absent give the same one column, so the first of them stands for the rest.
    absent = [mark for mark in _SEPARATORS if not any(mark in line for line in sample)]
    marks = [mark for mark in _SEPARATORS if mark not in absent[1:]]
    return max(marks, key=lambda mark: _fit(_split(sample, mark, name)[0], mark, required))


def _fit(rows: list[Row], separator: str, required: Sequence[str]) -> tuple[float, ...]:
    """How much like a table the rows are, with the weightiest sign first."""
    if not rows:
        return ()
    start = find_header(rows, required)
    header, data = rows[start].cells, [row.cells for row in rows[start + 1 :]]
    # A cell too many counts half, as it may be a row name.
    scores = [{0: 1.0, 1: 0.5}.get(len(cells) - len(header), 0.0) for cells in data]
    agreement = sum(scores) / len(scores) if scores else float(start == 0)
    tabular = count_filled(header) > 1 and agreement >= 0.5
    if separator == " " and not (tabular and any(map(has_number, data))):
        return ()
    named = count_filled(header) > 1 and not has_number(header) and (tabular or start == 0)
    return count_matches(header, required), named, tabular, separator != " ", agreement, len(header)
