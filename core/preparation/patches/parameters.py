"""What makes a patch, and the shape of the random strip."""

from __future__ import annotations

from dataclasses import dataclass

from ...parameters import Declared, Number, declare, published

_STUDIES = published("the strip in sister studies of Schippers et al. (2011)")


@dataclass(frozen=True)
class PatchRules(Declared):
    gap: float = declare(
        Number,
        "Join patches closer than",
        "They become one patch of several parts. The gap does not count as habitat.",
        0.0,
        unit="m",
        low=0,
    )
    min_area: float = declare(
        Number, "Smallest patch", "Smaller ones are left out, after joining.", 0.0, unit="ha", low=0
    )


@dataclass(frozen=True)
class Strip(Declared):
    strip_count: int = declare(
        Number,
        "Patches on the strip",
        "Discs that do not overlap.",
        3000,
        unit="count",
        whole=True,
        low=1,
        high=1_000_000,
        source=_STUDIES,
        advanced=True,
    )
    strip_patch_area: float = declare(
        Number,
        "Area of each patch on the strip",
        "The same for all.",
        50.0,
        unit="ha",
        low=0.0001,
        source=_STUDIES,
        advanced=True,
    )
    strip_width: float = declare(
        Number,
        "Width of the strip",
        "West to east. Its two sides are joined.",
        15_000.0,
        unit="m",
        low=1,
        high=1_000_000,
        source=_STUDIES,
        advanced=True,
    )
    strip_length: float = declare(
        Number,
        "Length of the strip",
        "Northwards from about 36° N.",
        2_000_000.0,
        unit="m",
        low=1,
        high=5_000_000,
        source=_STUDIES,
        advanced=True,
    )
