from ...api.edges import edge_area
from ..declaration import Job, Results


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
