from ...toolkit.declaration import Job, Results
from .measure import edge_area


def run(job: Job) -> Results:
    area = edge_area(
        job["lines"],
        job["grid"],
        job["width"],
        width_field=job["width_field"],
        crs=job["crs"],
        monitor=job.monitor,
    )
    return Results(numbers={"total_area_m2": area.values.sum()}, rasters={"edge_area": area})
