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


_LIKELY_FILLS = np.array(
    [-32767, -9999.9, -9998, -999.9, -999, -128, -99, 255, 999, 9999, 32767, 65535, 99999, 1e20], np.float32
)
"""These can be real values too, so they are judged by the rest of their map."""
_WORD = re.compile(rb"(?<![\d.])[A-Za-z*]")


def is_likely_fill(values: Floats) -> Mask:
    return np.isin(values.astype(np.float32), _LIKELY_FILLS)


class Extremes:
    """Watches what is read of a band, for likely fill values that lie apart from all else."""

    def __init__(self) -> None:
        self._counts: Counter[float] = Counter()
        self._low, self._high = np.inf, -np.inf

    def see(self, values: Floats) -> Floats:
        others = values.ravel()
        while True:
            ends = np.array([np.fmin.reduce(others, initial=np.inf), np.fmax.reduce(others, initial=-np.inf)])
            if not is_likely_fill(ends).any():
                break
            for value in set(ends[is_likely_fill(ends)].tolist()):
                self._counts[value] += int(np.count_nonzero(others == value))
                others = others[others != value]
        self._low, self._high = min(self._low, ends[0]), max(self._high, ends[1])
        return values

    def fills(self) -> list[float]:
        """Those over twice as far from 0 as any other value on their side."""
        return [
            value
            for value in self._apart()
            if (
                2 * self._high < value and (self._high > 0 or value > 255)
                if value > 0
                else 2 * self._low > value
            )
        ]

    def doubts(self) -> list[float]:
        return [value for value in self._apart() if value not in self.fills() and self._high > self._low]

    def _apart(self) -> list[float]:
        """By a tenth of the others' span. A small one must recur."""
        gap = max((self._high - self._low) / 10, 2)
        return [
            value
            for value, count in self._counts.items()
            if self._low <= self._high
            and not self._low - gap <= value <= self._high + gap
            and (count > 1 or abs(value) > 999 or value == -999)
        ]


def ascii_grid_with_words(path: Path, rows: int, columns: int) -> Floats | None:
    """Its values, if it holds NA or the like, which GDAL refuses or reads as 0."""
    text = path.read_bytes()
    header = re.match(rb"(?i)(\s*(ncols|nrows|[xy]ll\w+|cellsize|d[xy]|nodata_value)\s+\S+)+", text)
    if not header or not _WORD.search(text, header.end()):
        return None
    declared = re.search(rb"(?i)nodata_value\s+([-+.\d]\S*)", header[0])
    try:
        values = np.array(
            [np.nan if _WORD.match(cell) else float(cell) for cell in text[header.end() :].split()]
        ).reshape(rows, columns)
        return np.where(values == float(declared[1]), np.nan, values) if declared else values
    except ValueError:
        return None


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
