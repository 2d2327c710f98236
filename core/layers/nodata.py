"""The one place that decides what is NoData in a raster, beyond what its file declares."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..landscape.grid import Floats, with_nan

# What programs write for NoData without declaring it.
_FILL_VALUES = (-9999, -32768, -99999, -2147483648)
_ABSURD = 1e30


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
