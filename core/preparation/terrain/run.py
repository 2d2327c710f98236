import numpy as np

from ...toolkit.declaration import Job, Results
from .analyse import analyse_terrain
from .parameters import TerrainSettings


def run(job: Job) -> Results:
    maps = analyse_terrain(
        job["dem"],
        TerrainSettings.pick(job.values),
        cell_size=job["cell_size"],
        crs=job["crs"],
        monitor=job.monitor,
    )
    numbers = {
        "mean_slope": np.nanmean(maps.slope.values, dtype=float),
        "mean_temperature": np.nanmean(maps.temperature.values, dtype=float),
        "median_wetness": np.nanmedian(maps.wetness.values),
        "largest_catchment_km2": np.nanmax(maps.drainage_area.values),
    }
    return Results(numbers=numbers, rasters=dict(vars(maps)))
