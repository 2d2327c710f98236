"""Turning the shared parameters into what the model functions take."""

from __future__ import annotations

from ..errors import InputError
from ..layers.landscapes import EdgeLines, EdgeRaster
from .declaration import Job

EDGE_CHANGES = "edge_changes"
"""Among a job's values, the lines that a scenario adds or removes."""


def edge_layers(job: Job, default_line_code: int | None = None) -> list[EdgeRaster | EdgeLines]:
    rasters, codes = job["edge_rasters"] or (), job["edge_codes"] or ()
    if len(rasters) != len(codes):
        raise InputError(
            f"There are {len(rasters)} edge rasters (edge_rasters) and {len(codes)} codes (edge_codes). "
            "Give one code for each raster."
        )
    edges: list[EdgeRaster | EdgeLines] = [EdgeRaster(raster, code) for raster, code in zip(rasters, codes)]
    if job["edge_lines"] is not None:
        code = job["edge_line_code"]
        if code is None and not job["edge_code_field"]:
            code = default_line_code
            if code is None:
                raise InputError(
                    "Give the class code of the edge lines (edge_line_code), or a field that holds it."
                )
        edges.append(
            EdgeLines(
                job["edge_lines"], code, job["edge_width"], job["edge_code_field"], job["edge_width_field"]
            )
        )
    return edges
