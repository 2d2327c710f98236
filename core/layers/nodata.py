"""The one place that decides what is NoData in a raster, beyond what its file declares."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..landscape.grid import Floats, Mask, with_nan

# What programs write for NoData without declaring it.
_FILL_VALUES = (-9999, -32768, -99999, -2147483648)
_ABSURD = 1e30


_LIKELY_FILLS = (-32767, -9998, -999, -128, -99, 255, 9999, 32767, 65535)
"""These can be real values too, so they are judged by the rest of their map."""
_WORD = re.compile(rb"(?<![\d.])[A-Za-z*]")


def is_likely_fill(values: Floats) -> Mask:
    return np.isin(values, _LIKELY_FILLS)


class Extremes:
    """Watches what is read of a band, for a likely fill value that lies far from all else."""

    def __init__(self) -> None:
        self._counts: Counter[float] = Counter()
        self._low, self._high = np.inf, -np.inf

    def see(self, values: Floats) -> Floats:
        low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
        if suspects := {float(end) for end in (low, high) if end in _LIKELY_FILLS}:
            self._counts.update({value: int(np.count_nonzero(values == value)) for value in suspects})
            others = values[~np.isin(values, list(suspects))]
            low, high = np.fmin.reduce(others, initial=np.inf), np.fmax.reduce(others, initial=-np.inf)
        self._low, self._high = np.fmin(self._low, low), np.fmax(self._high, high)
        return values

    def fills(self) -> list[float]:
        """Those at least twice as far from 0 as any other value on their side. A small one must recur."""
        return [
            value
            for value, count in self._counts.items()
            if self._low <= self._high
            and (
                2 * self._high < value and (self._high > 0 or value > 255)
                if value > 0
                else 2 * self._low > value
            )
            and (count > 1 or abs(value) > 255)
        ]


def words_in_ascii_grid(path: Path, rows: int, columns: int) -> Mask | None:
    """Where it holds NA or the like, which GDAL reads as 0."""
    text = path.read_bytes()
    header = re.match(rb"(?i)(\s*(ncols|nrows|[xy]ll\w+|cellsize|d[xy]|nodata_value)\s+\S+)+", text)
    if not header or not _WORD.search(text, header.end()):
        return None
    cells = text[header.end() :].split()
    return (
        np.array([bool(_WORD.match(cell)) for cell in cells]).reshape(rows, columns)
        if len(cells) == rows * columns
        else None
    )


class Missing(NamedTuple):
    low: float
    high: float
    band: int
    """From 1, or 0 for all."""


def without_fill_values(stored: np.ndarray) -> Floats:
    values = np.array(with_nan(stored))
    missing = ~(np.abs(values) < _ABSURD)
    for fill in _FILL_VALUES:
        missing |= values == fill
    values[missing] = np.nan
    return values


def parse_ranges(text: str) -> list[Missing]:
    """
    >>> [tuple(each) for each in parse_ranges("255,-5:0@2")]
    [(255.0, 255.0, 0), (-5.0, 0.0, 2)]
    """
    ranges = []
    for entry in filter(None, text.split(",")):
        span, _, band = entry.partition("@")
        low, _, high = span.partition(":")
        try:
            ranges.append(Missing(float(low), float(high or low), int(band or 0)))
        except ValueError:
            raise InputError(
                f"nodata={text} cannot be read. Write values or ranges, such as 255,-5:0."
            ) from None
    return ranges


def without_ranges(values: Floats, band: int, ranges: Sequence[Missing]) -> Floats:
    for low, high, own in ranges:
        if own in (0, band + 1):
            values[(values >= values.dtype.type(low)) & (values <= values.dtype.type(high))] = np.nan
    return values
