import numpy as np

from ...toolkit.declaration import Job, Results
from ...toolkit.narrowing import inside_cells
from .analyse import analyse_terrain
from .parameters import TerrainSettings


def reach(job: Job) -> float:
    """Water from farther away is missed."""
    return 10_000


def run(job: Job) -> Results:
    maps = analyse_terrain(
        job["dem"],
        TerrainSettings.pick(job.values),
        cell_size=job["cell_size"],
        crs=job["crs"],
        monitor=job.monitor,
    )
    inside = inside_cells(job, maps.slope.grid)
    own = {
        name: raster.values if inside is None else raster.values[inside]
        for name, raster in vars(maps).items()
    }
    numbers = {
        "mean_slope": np.nanmean(own["slope"], dtype=float),
        "mean_temperature": np.nanmean(own["temperature"], dtype=float),
        "median_wetness": np.nanmedian(own["wetness"]),
        "largest_catchment_km2": np.nanmax(own["drainage_area"]),
    }
    return Results(numbers=numbers, rasters=dict(vars(maps)))
