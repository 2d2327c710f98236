"""How good the land of each site is, for a rival that knows nothing else."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ....landscape.grid import Floats, Grid
from ....layers.bands import year_in_name
from ....layers.projection import parse_crs
from ....layers.rasters import RasterSource, open_raster
from ....layers.study_area import StudyArea
from ....monitor import Monitor, silenced


def habitat_at(
    sources: Sequence[RasterSource],
    stated_years: Sequence[int] | None,
    shares: sparse.csr_matrix,
    grid: Grid,
    years: Sequence[int],
    values: Mapping[str, Any],
    monitor: Monitor,
) -> Floats:
    """Sites × years: the mean of the maps that are nearest in time."""
    area = StudyArea(grid, silenced(monitor), parse_crs(values.get("crs")))
    layers = [open_raster(source, grid) for source in sources]
    dates = [year_in_name(layer, band) or 0 for layer in layers for band in range(len(layer.band_names))]
    dates = list(stated_years) if stated_years and len(stated_years) == len(dates) else dates
    flat = (band.ravel() for layer in layers for band in area.bands(layer, "bilinear"))
    means = np.array(
        [shares @ np.nan_to_num(band) / np.maximum(shares @ np.isfinite(band), 1e-9) for band in flat]
    )
    apart = np.abs(np.subtract.outer(dates, years))
    nearest = apart == apart.min(axis=0)
    return means.T @ (nearest / nearest.sum(axis=0))
