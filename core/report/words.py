"""Numbers as they are said in a sentence."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def about(value: float, figures: int = 3) -> str:
    """
    >>> about(4452.3), about(16.54), about(0.01234), about(-3.0), about(2.26e7), about(0)
    ('4,450', '16.5', '0.012', '−3', '22.6 million', '0')
    """
    if not math.isfinite(value):
        return "an unknown number of"
    if abs(value) >= 1e6:
        return f"{about(value / 1e6)} million"
    rounded = Decimal(f"{float(value) + 0.0:.{figures if abs(value) >= 10 else min(figures, 2)}g}")
    return format(rounded, ",f").replace("-", "−")


def signed(value: float) -> str:
    return "+" * bool(value > 0) + about(value)


def percent(share: float) -> str:
    """
    >>> percent(0.354), percent(0.004), percent(-0.672)
    ('35 %', '0.4 %', '−67 %')
    """
    return f"{about(100 * share, 2 if abs(share) < 0.995 else 3)} %"


def plain(name: str) -> str:
    return name.replace("_", " ")


def listed(items: Sequence[str]) -> str:
    """
    >>> listed(["a"]), listed(["a", "b", "c"])
    ('a', 'a, b and c')
    """
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def in_year(year: int) -> str:
    return f"in {year}" if year > 1000 else f"in year {year}" if year else "at the start"


def heading(east: float, north: float) -> str:
    return _COMPASS[round(math.degrees(math.atan2(east, north)) / 45) % 8]
