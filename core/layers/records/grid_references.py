"""British and Irish grid references, such as SK8608, SK80U or O 15 34."""

from __future__ import annotations

import re
import string
from typing import NamedTuple

BRITISH, IRISH = "EPSG:27700", "EPSG:29903"

_LETTERS = string.ascii_uppercase.replace("I", "")
_TETRADS = string.ascii_uppercase.replace("O", "")
_REFERENCE = re.compile(r"([HJNOSTI]?)([A-HJ-Z])((?:[0-9]{2}){1,5})([A-NP-Z]|[NS][EW])?")


class Square(NamedTuple):
    x: float
    """Of its middle, as is `y`."""
    y: float
    size: float
    crs: str


def parse_reference(text: str) -> Square | None:
    """
    >>> tuple(parse_reference("SK 86 08")), tuple(parse_reference("sk80u"))
    ((486500.0, 308500.0, 1000.0, 'EPSG:27700'), (487000.0, 309000.0, 2000.0, 'EPSG:27700'))
    """
    groups = re.findall(r"[0-9]+", text)
    found = _REFERENCE.fullmatch("".join(text.upper().split()))
    if not found or len(set(map(len, groups))) > 1 or (found[4] and len(found[3]) != 2):
        return None
    first, second, digits, part = found.groups()
    is_irish = first in ("", "I")
    x, y = _corner(second, 100_000)
    if not is_irish:
        east, north = _corner(first, 500_000)
        x, y = x + east - 1_000_000, y + north - 500_000
        if x >= 700_000 or y >= 1_300_000:
            return None
    half = len(digits) // 2
    size = 100_000 / 10**half
    x, y = x + int(digits[:half]) * size, y + int(digits[half:]) * size
    if part:
        size = 2000.0 if len(part) == 1 else 5000.0
        column, row = divmod(_TETRADS.index(part), 5) if len(part) == 1 else (part[1] == "E", part[0] == "N")
        x, y = x + column * size, y + row * size
    return Square(x + size / 2, y + size / 2, size, IRISH if is_irish else BRITISH)


def _corner(letter: str, size: float) -> tuple[float, float]:
    row, column = divmod(_LETTERS.index(letter), 5)
    return column * size, (4 - row) * size
