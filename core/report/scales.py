"""The ends and the classes of a colour ramp."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.ticker import MaxNLocator

from ..landscape.grid import Floats
from .styles import Style

_SAMPLE = 2_000_000
_TOP_PERCENTILE = 99.9


def colour_limits(values: Floats, style: Style) -> tuple[float, float]:
    """The ends of the ramp. A few extreme cells do not wash out the rest."""
    if style.limits:
        return style.limits
    flat = np.ravel(values)
    sample = flat[:: (flat.size // _SAMPLE) | 1]
    shown = sample[np.isfinite(sample) & ((sample != 0) | (not style.hide_zero))]
    if not shown.size:
        return (-1.0, 1.0) if style.centred else (0.0, 1.0)
    low, high = (float(value) for value in np.percentile(shown, [100 - _TOP_PERCENTILE, _TOP_PERCENTILE]))
    if style.centred:
        high = max(-low, high) or 1.0
        low = -high
    elif style.hide_zero:
        low = min(low, 0.0)
    ticks = MaxNLocator(20).tick_values(low, high if high > low else low + 1)
    return float(ticks[0]), float(ticks[-1])


def class_borders(limits: tuple[float, float], style: Style) -> list[float]:
    """Round numbers that cut a ramp into about five classes. A centred ramp has a class around 0.

    >>> class_borders((0, 5700), Style()), class_borders((-60, 60), Style(centred=True))
    ([0.0, 1000.0, 2000.0, 3000.0, 4000.0, 5000.0, 6000.0], [-50.0, -30.0, -10.0, 10.0, 30.0, 50.0])
    """
    if style.centred:
        power = 10.0 ** math.floor(math.log10(limits[1] / 5))
        step = power * max(factor for factor in (1, 2, 5) if factor * power <= limits[1] / 4.999)
        borders = [step * odd for odd in range(-5, 6, 2)]
    else:
        borders = list(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(*limits))
    return [float(f"{border:.12g}") + 0.0 for border in borders]


def band_limits(bands: Floats, style: Style, shared: bool) -> list[tuple[float, float]]:
    """Years share one ramp, so that they can be compared."""
    return (
        [colour_limits(bands, style)] * len(bands)
        if shared
        else [colour_limits(band, style) for band in bands]
    )
