"""How long a cancel can wait: the longest time between two checks, in each tool, on large inputs."""

from __future__ import annotations

import tempfile
import time
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from ..core import DEMO, Grid, Monitor, Raster, run_tool, write_raster
from ..core.layers.vectors import open_features
from .measuring import DATA, Row

ABOUT_A_SECOND = 1.5


class Stopwatch:
    """A `cancelled` function that never says yes, but notes the longest wait and where it ended."""

    def __init__(self) -> None:
        self.last, self.longest, self.place = time.perf_counter(), 0.0, ""

    def __call__(self) -> bool:
        wait = time.perf_counter() - self.last
        if wait > self.longest:
            callers = [
                frame for frame in traceback.extract_stack()[:-1] if not frame.filename.endswith("monitor.py")
            ]
            self.longest, self.place = wait, f"{Path(callers[-1].filename).name}:{callers[-1].lineno}"
        self.last = time.perf_counter()
        return False


def cases(folder: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    rutland, swiss = DATA / "rutland", DATA / "switzerland"
    heights = ndimage.zoom(np.random.default_rng(0).uniform(200, 2000, (100, 100)), 12, order=1)
    write_raster(
        folder / "dem.tif",
        Raster(heights, Grid(len(heights), len(heights), 100, 400_000, 400_000, "EPSG:27700")),
    )
    dem, once = {"dem": folder / "dem.tif"}, {"seed": 1, "replicates": 2}
    hedges, cover = (
        rutland / "hedges.gpkg",
        {"landcover": rutland / "landcover.tif", "class_scheme": "poll4pop"},
    )
    yield "edges", {"lines": hedges, "grid": cover["landcover"]}
    yield "foraging", {**cover, "edge_lines": hedges, "guilds": "robin,skylark", "years": 3, **once}
    yield "species", {**cover, "species": "curlew"}
    yield "terrain", dem
    yield "trophic", {**dem, "years": 10, **once}
    yield (
        "survey",
        {
            "abundance": folder / "trophic/butterflies.tif",
            "strata": dem["dem"],
            "predictor_rasters": [dem["dem"]],
            "sites": 20_000,
        },
    )
    yield (
        "suitability",
        {
            "points": folder / "survey/points.gpkg",
            "predictor_rasters": [dem["dem"]],
            "method": "brt",
            "splits": 2,
        },
    )
    yield (
        "rangedynamics",
        {"suitability": sorted(swiss.glob("*.asc")), "crs": "21781", "survival": 0.6, **once},
    )
    yield "patches", {**cover}
    yield "metapopulation", {"patches": folder / "patches/patches.gpkg", "shapes": "outlines", **once}
    yield "phenology", {"seed": 1}
    yield "phenologytrends", {"table": DEMO / "made_up_breeding_dates.csv"}
    yield "phenologymap", {**dem, "years": 3, "seed": 1}
    yield "compare", {"baseline": folder / "foraging/run.json", "lines": hedges, "line_action": "remove"}
    yield "opportunity", {"baseline": folder / "foraging"}
    some_hedges = open_features(hedges, "line").select(range(4))
    yield "rank", {"baseline": folder / "foraging/run.json", "candidates": some_hedges, "action": "remove"}
    grouse = {"baseline": folder / "rangedynamics/run.json", "replicates": 1, "ranges": "survival=0.45:0.5"}
    yield "sensitivity", {**grouse, "samples": 4}
    yield "calibrate", {**grouse, "samples": 20, "keep": 5, "targets": "final_population=1000"}
    yield (
        "validate",
        {"prediction": folder / "trophic/butterflies.tif", "observations": folder / "survey/points.gpkg"},
    )


def measure(f: float, u: float) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        for tool, parameters in cases(Path(name)):
            watch = Stopwatch()
            run_tool(
                tool, Path(name, tool), monitor=Monitor(warn=lambda _: None, cancelled=watch), **parameters
            )
            where = f" (until {watch.place})" if watch.longest > ABOUT_A_SECOND else ""
            yield Row(f"cancel: longest wait in {tool}{where}", watch.longest, "s", ABOUT_A_SECOND)
