"""A fitted model, carried onto maps."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from ...landscape.grid import Floats
from ...monitor import Tick
from .methods import LogOdds
from .sample import Sample

# Bounds both the memory of a prediction and the wait for a cancel.
_CHUNK_VALUES = 40_000
# A value that a raster holds in single precision is still the table's value.
_ROUNDING = 1e-6


def project(model: LogOdds, sample: Sample, layers: Sequence[Floats], tick: Tick) -> tuple[Floats, Floats]:
    """Suitability, and 1 where a predictor is outside the sample's range. Both are NaN where one is missing."""
    low, high = sample.values.min(axis=0), sample.values.max(axis=0)
    low, high = low - _ROUNDING * np.abs(low), high + _ROUNDING * np.abs(high)
    levels = {column: np.unique(sample.values[:, column]) for column in sample.classes}
    flat = [layer.ravel() for layer in layers]
    size, step = flat[0].size, max(1, _CHUNK_VALUES // len(flat))
    suitability, outside = np.full((2, size), np.nan, np.float32)
    for start in range(0, size, step):
        tick(start / size)
        values = np.column_stack([layer[start : start + step] for layer in flat]).astype(np.float64)
        known = np.flatnonzero(~np.isnan(values).any(axis=1))
        if known.size:
            values = values[known]
            suitability[start + known] = expit(model(values))
            outside[start + known] = ((values < low) | (values > high)).any(axis=1)
            for column, seen in levels.items():
                outside[start + known[~np.isin(values[:, column], seen)]] = 1
    return suitability.reshape(layers[0].shape), outside.reshape(layers[0].shape)
