from __future__ import annotations

import numpy as np

from ...report.words import about
from ...toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    warmth = results.rasters["temperature"].values
    return (
        f"Summers average {about(results.number('mean_temperature'))} °C, from {about(float(np.nanmin(warmth)))} to "
        f"{about(float(np.nanmax(warmth)))} °C, on slopes of {about(results.number('mean_slope'), 2)}° on average. The "
        f"largest catchment drains {about(results.number('largest_catchment_km2'))} km²."
    )
