"""One offline HTML page. Everything that is put in it is escaped."""

from __future__ import annotations

import base64
import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from html import escape
from itertools import islice
from typing import Any

from .contents import Columns

_MAX_ROWS = 60
_SHORT_TEXT = 24
_CSS = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2a24; max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h1 { margin-bottom: 0 } h2 { border-bottom: 1px solid #d5dbd6; margin-top: 2rem; font-size: 1.2rem }
p { max-width: 52rem } small, figcaption span { color: #56635b }
#answer { font-size: 1.3rem; border-left: 4px solid #009e73; padding-left: 1rem }
.numbers, .figures { display: flex; flex-wrap: wrap; gap: 1rem; margin: 1rem 0 }
.numbers div { background: #eef4ef; border-radius: 6px; padding: .6rem 1rem }
.numbers b { display: block; font-size: 1.5rem }
figure { margin: 0; flex: 0 1 35rem } img { max-width: 100% } figcaption span { display: block; font-size: .85rem }
.warnings { background: #fff6e0; border-left: 4px solid #e69f00; padding: .6rem 1rem .6rem 2rem }
.table { overflow-x: auto } table { border-collapse: collapse; font-size: .9rem }
th, td { text-align: left; vertical-align: top; padding: .25rem .7rem; border-bottom: 1px solid #e4e8e5 }
td { overflow-wrap: break-word; max-width: 32rem } .number { text-align: right; font-variant-numeric: tabular-nums }
.short { white-space: nowrap }
"""


def readable(value: Any, group_thousands: bool = True) -> str:
    """
    >>> readable(1741.25), readable(0.123456), readable(0.000025), readable(3e-12), readable(None)
    ('1,741', '0.1235', '0.000025', '3e-12', '–')
    """
    if value is None or (isinstance(value, numbers.Real) and math.isnan(value)):
        return "–"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return str(value)
    if 1e-6 <= abs(float(value)) < 1e-4:
        return format(Decimal(f"{float(value):.4g}"), "f")
    return format(float(value), ".4g" if abs(float(value)) < 1000 else ",.0f" if group_thousands else ".0f")


def _cell(text: str, align: str) -> str:
    """Short text stays on one line, even in a wide table."""
    unbroken = ' class="short"' if len(text) <= _SHORT_TEXT else ""
    return f"<td{align or unbroken}>{escape(text)}</td>"


class Page:
    def __init__(self, title: str, subtitle: str) -> None:
        self._title = escape(title)
        self._parts = [f"<h1>{self._title}</h1><small>{escape(subtitle)}</small>"]

    def answer(self, text: str) -> None:
        self._parts.append(f'<p id="answer">{escape(text, quote=False)}</p>')

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def bullets(self, items: Iterable[str], warning: bool = False) -> None:
        listed = "".join(f"<li>{escape(item)}</li>" for item in items)
        if listed:
            self._parts.append(f'<ul class="warnings">{listed}</ul>' if warning else f"<ul>{listed}</ul>")

    def numbers(self, items: Iterable[tuple[str, str, str]]) -> None:
        """(label, value, remark)"""
        boxes = "".join(
            f"<div>{escape(label)}<b>{escape(value)}</b><small>{escape(remark)}</small></div>"
            for label, value, remark in items
        )
        self._parts.append(f'<section class="numbers">{boxes}</section>')

    def figures(self, items: Iterable[tuple[str, str, bytes, str]]) -> None:
        """(title, caption, PNG, the file for print)"""
        figures = "".join(
            f"<figure><figcaption><b>{escape(title)}</b><span>{escape(caption)} For print: "
            f"{escape(file)}</span></figcaption>"
            f'<img alt="{escape(title)}" src="data:image/png;base64,{base64.b64encode(png).decode()}"></figure>'
            for title, caption, png, file in items
        )
        self._parts.append(f'<section class="figures">{figures}</section>')

    def table(self, columns: Columns, max_rows: int = _MAX_ROWS) -> None:
        numeric = [
            all(value is None or isinstance(value, numbers.Real) for value in islice(values, max_rows))
            for values in columns.values()
        ]
        aligns = [' class="number"' if is_number else "" for is_number in numeric]
        head = "".join(f"<th{align}>{escape(name)}</th>" for name, align in zip(columns, aligns))
        body = "".join(
            # Years and codes read wrongly with a thousands separator.
            "<tr>"
            + "".join(_cell(readable(cell, False), align) for cell, align in zip(row, aligns))
            + "</tr>"
            for row in islice(zip(*columns.values()), max_rows)
        )
        self._parts.append(f'<div class="table"><table><tr>{head}</tr>{body}</table></div>')
        rows = max(map(len, columns.values()), default=0)
        if rows > max_rows:
            self.paragraph(f"These are the first {max_rows} of {rows:,} rows.")

    def encode(self) -> bytes:
        head = (
            '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{self._title}</title><style>{_CSS}</style>"
        )
        body = "\n".join(self._parts)
        return (
            f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'.encode()
        )
