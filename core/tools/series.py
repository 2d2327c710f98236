"""Yearly values of many replicates, as tables and charts."""

from __future__ import annotations

import numpy as np

from ..analysis.moments import mean_and_interval
from ..report.contents import Series

BAND_CAPTION = "Mean, and the range of 95 % of replicates."


def band_series(label: str, years: np.ndarray, values: np.ndarray) -> Series:
    """`values` is replicates × years."""
    return Series(label, years, *mean_and_interval(values))
