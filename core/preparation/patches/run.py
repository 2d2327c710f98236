import math

from ...errors import InputError
from ...toolkit.declaration import Job, Results
from .find import find_patches
from .parameters import Strip
from .simulate import random_strip

_FOR_STRIP = tuple(parameter.name for parameter in Strip.parameters())
_FOR_LAYERS = (
    "landcover",
    "habitat_classes",
    "polygons",
    "gap",
    "min_area",
    "class_scheme",
    "id_field",
    "landcover_field",
    "cell_size",
    "crs",
)


def run(job: Job) -> Results:
    if (job["landcover"] is not None) + (job["polygons"] is not None) + job["strip"] != 1:
        raise InputError(
            "Give exactly one of land cover (landcover), habitat polygons (polygons) and the random strip "
            "(strip)."
        )
    if job["strip"]:
        if job["gap"] or job["min_area"]:
            job.monitor.warn("The gap and the smallest patch do not apply to the random strip.")
        patches = random_strip(*(job[name] for name in _FOR_STRIP), seed=job["seed"], monitor=job.monitor)
        unused = set(_FOR_LAYERS)
    else:
        if job["polygons"] is not None and job["habitat_classes"]:
            job.monitor.warn("Habitat codes apply to land cover only. Every polygon counts as habitat.")
        patches = find_patches(**{name: job[name] for name in _FOR_LAYERS}, monitor=job.monitor)
        unused = {*_FOR_STRIP, "strip", "seed", *(["class_scheme"] if job["habitat_classes"] else [])}
    areas = patches.attributes["area_ha"]
    numbers = {
        "patch_count": len(patches),
        "habitat_ha": math.fsum(areas),
        "largest_patch_ha": max(areas, default=0),
    }
    return Results(numbers=numbers, vectors={"patches": patches}, unused=unused)
