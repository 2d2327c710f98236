"""A mean of replicates is no population. It comes with the map of its first replicate, which is one."""

from __future__ import annotations

import hashlib
from dataclasses import replace

import numpy as np

from ..landscape.grid import Raster

ONE_RUN = "one_run"
"""The name of that map, and the tag by which it and its mean know each other."""
IS_MEAN = "is_mean"


def with_one_run(name: str, mean: Raster, first: Raster | None) -> dict[str, Raster]:
    """Both maps by their names. `first` is None where there was only one run."""
    if first is None:
        return {name: mean}
    mark = hashlib.sha256(np.ascontiguousarray(first.values).data).hexdigest()[:16]
    return {
        name: replace(mean, tags={ONE_RUN: mark, IS_MEAN: "yes"}),
        ONE_RUN: replace(first, tags={ONE_RUN: mark}),
    }
