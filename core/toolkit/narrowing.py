"""Running a tool on a study area: it reads a window, and reports on the inside."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..landscape.features import Features
from ..landscape.grid import Grid, Mask, Raster
from ..layers.overlays import ChangedCover
from ..layers.projection import is_geographic, parse_crs
from ..layers.rasters import RasterLayer, open_raster
from ..layers.study_area import StudyArea
from ..layers.vectors import open_features
from ..layers.windows import Region, extent_as_polygon
from ..monitor import Monitor, ignore, silenced
from ..parameters import RasterInput, VectorInput
from .declaration import Job, Results, Tool

REGION = "region"
"""Among a narrowed job's values."""
_LINES = ("edge_lines", "lines")


def run_inside(tool: Tool, module: Any, job: Job) -> Results:
    job = narrowed(tool, module, job)
    results = module.run(job)
    masks: dict[Grid, Any] = {}
    for name, raster in results.rasters.items():
        if not results.are_masked:
            if raster.grid not in masks:
                masks[raster.grid] = inside_cells(job, raster.grid)
            results.rasters[name] = masked(raster, masks[raster.grid])
    if results.rasters and not results.scene.focus:
        grid = next(iter(results.rasters.values())).grid
        results.scene = replace(
            results.scene, focus=grid.window(job[REGION].outline_in(grid.crs).bounds)[0].bounds
        )
    return results


def masked(raster: Raster, inside: Mask | None) -> Raster:
    return (
        raster
        if inside is None
        else replace(raster, values=np.where(inside, raster.values, np.float32(np.nan)))
    )


def inside_cells(job: Job, grid: Grid) -> Mask | None:
    """None without a study area."""
    if REGION not in job.values:
        return None
    inside = job[REGION].cells_on(grid)
    if not inside.any():
        raise InputError(
            f"The study area holds the centre of no cell of {grid.cell_size:g} m. Use a larger area, or smaller cells."
        )
    return inside


def narrowed(tool: Tool, module: Any, job: Job) -> Job:
    if job["study_area"] is None and not job["study_extent"]:
        return job
    if job["study_area"] is not None and job["study_extent"]:
        raise InputError(
            "Give the study area as polygons (study_area) or as an extent (study_extent), not both."
        )
    name = next((name for name in tool.mapped_by if job[name] is not None), None)
    if name is None:
        raise InputError(f"A study area needs a map to cut: {' or '.join(tool.mapped_by)}.")
    reach = module.reach(replace(job, monitor=silenced(job.monitor))) if hasattr(module, "reach") else None
    given = job[name]
    source = given.source if isinstance(given, ChangedCover) else given
    key = [
        source,
        reach,
        *(job.values.get(each) for each in ("study_area", "study_extent", "crs", "cell_size", *_LINES)),
    ]
    cut = job.shared("study area", key, lambda monitor: _cut(tool, job, name, source, reach, monitor))
    if isinstance(given, ChangedCover):
        cut = {**cut, name: replace(given, source=cut[name])}
    return replace(job, values={**job.values, **cut})


def _cut(
    tool: Tool, job: Job, name: str, source: Any, reach: float | None, monitor: Monitor
) -> dict[str, Any]:
    parameter, crs = next(item for item in tool.parameters if item.name == name), parse_crs(job["crs"])
    first, *others = source if parameter.many else [source]
    raster = (
        open_raster(first)
        if isinstance(parameter, RasterInput)
        else None
        if isinstance(parameter, VectorInput)
        else _as_raster(first)
    )
    given = job["study_extent"] or job["study_area"]
    is_extent = job["study_extent"] or (
        isinstance(given, str) and given.count(",") >= 3 and given.strip()[0] in "-0123456789"
    )
    polygons = extent_as_polygon(given) if is_extent else open_features(given, "polygon")
    if not polygons.crs and raster is None:
        crs = open_features(first, "polygon").crs or crs
    if raster and raster.crs and not is_geographic(raster.crs):
        # For the account of what lies off the map.
        whole = StudyArea.around(raster, monitor=silenced(monitor))
        polygons = replace(whole, monitor=replace(monitor, warn=ignore) if is_extent else monitor).features(
            polygons, "polygon"
        )
    region = Region.of(polygons, (raster and raster.crs) or crs, reach, monitor)
    if reach:
        monitor.note(
            f"A buffer of {reach / 1000:.3g} km around the study area is simulated too. Results are "
            "those of the inside."
        )
    layer: RasterLayer | Features
    if raster:
        layer = region.cut_raster(raster, crs, job.values.get("cell_size"))
    else:
        layer = region.read_features(first, "polygon", crs)
        if not len(layer):
            raise InputError(f"No feature of {layer.name} lies in the study area. Check each layer's CRS.")
        if not getattr(parameter, "is_habitat", False):
            layer = region.cut_features(layer, "polygon", crs, monitor)
    cut = {REGION: region, name: (layer, *others) if parameter.many else layer}
    for lines in _LINES:
        if job.values.get(lines) is not None:
            own = layer.crs or crs
            cut[lines] = region.cut_features(
                region.read_features(job[lines], "line", own), "line", own, monitor
            )
    return cut


def _as_raster(source: Any) -> RasterLayer | None:
    """Land cover may be polygons, which are not to be read whole."""
    try:
        return None if isinstance(source, Features) or hasattr(source, "geometry") else open_raster(source)
    except InputError:
        return None
