"""How often a model that runs through time keeps its maps."""

from __future__ import annotations

from typing import Any

from ..parameters import Number, declare


def declare_map_interval(default: int) -> Any:
    return declare(
        Number,
        "Time between maps",
        "The first and last year are always mapped.",
        default,
        unit="years",
        whole=True,
        low=1,
        advanced=True,
    )
