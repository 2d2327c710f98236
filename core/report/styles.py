"""How a map is coloured. All ramps are safe for colour-blind readers."""

from __future__ import annotations

from dataclasses import dataclass

# Samples of matplotlib's viridis and magma (light end first) and cividis, and ColorBrewer's BrBG and YlGnBu.
VIRIDIS = ("#fde725", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154")
MAGMA = ("#fcecae", "#fe9f6d", "#de4968", "#8c2981", "#3b0f70")
CIVIDIS = ("#00224e", "#434e6c", "#7d7c78", "#bcae6c", "#fee838")
BLUES = ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494")
BROWN_TO_GREEN = ("#8c510a", "#d8b365", "#f5f5f5", "#5ab4ac", "#01665e")
# Okabe and Ito's palette, for lines and classes.
DISTINCT = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")


@dataclass(frozen=True)
class Style:
    colours: tuple[str, ...] = VIRIDIS
    hide_zero: bool = True
    """Empty land is transparent."""
    fade: float = 1e-6
    """The share of the ramp over which it turns from transparent to solid."""
    limits: tuple[float, float] | None = None
    centred: bool = False
    """The middle colour stands for 0."""
    classes: tuple[tuple[int, str], ...] = ()
    """(value, label) for each colour, on a map of classes."""
    outline_only: bool = False
    """Polygons leave the maps beneath them in view."""


PROBABILITY = Style(limits=(0, 1))
SPREAD = Style(MAGMA)

COUNTS = Style(fade=0.18)
"""Few animals look like few."""
