"""What a tool can put in its report, as plain data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Columns = Mapping[str, Any]
"""A table: a list or array for each column name."""


@dataclass(frozen=True, eq=False)
class Series:
    """`low` and `high` give a band around a line, and error bars on points and bars."""

    label: str
    x: Any
    y: Any
    low: Any = None
    high: Any = None
    kind: str = "line"
    """line, dashed, points or bars. Series with one label share a colour."""


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    from_zero: bool = True
    caption: str = ""
