"""Small runs of each model, for the tools that start from a run record."""

import numpy as np
from shapely.geometry import LineString, box

from faunascape.core import run_tool

from . import Log
from .files import NORTH, WEST, north_up, patchwork, write_geojson, write_tif

WOODS = [box(WEST + x, NORTH - 900, WEST + x + 900, NORTH) for x in range(0, 8000, 2000)]


def hedge(y, length):
    return LineString([(WEST + 10, NORTH - y), (WEST + 10 + length, NORTH - y)])


def inputs_of(model, folder):
    folder.mkdir(exist_ok=True)
    if model == "foraging":
        return {
            "landcover": write_tif(folder / "cover.tif", patchwork(), north_up(25)),
            "guilds": "farmland_edge,robin",
        }
    if model == "phenology":
        return {"trajectories": 100, "years": 4, "founders": 2}
    if model == "metapopulation":
        return {
            "patches": write_geojson(folder / "woods.geojson", WOODS),
            "years": 10,
            "spin_up": 0,
            "cell_size": 100,
        }
    cover = {
        "landcover": write_tif(folder / "cover.tif", np.ones((24, 32), "u1"), north_up(500)),
        "habitat_classes": [1],
    }
    if model == "trophic":
        heights = 500 + 20.0 * np.add.outer(np.arange(12), np.arange(16) % 5)
        return {
            "dem": write_tif(folder / "dem.tif", heights, north_up(1000)),
            "years": 5,
            "discovery_area": 0,
            **cover,
        }
    suitability = write_tif(folder / "suitability.tif", np.full((12, 16), 0.8), north_up(1000))
    return {"suitability": [suitability], "years": 5, "spin_up": 0, "survival": 0.7, **cover}


def run(tool, out, log=None, **parameters):
    return run_tool(tool, out, monitor=(log or Log()).monitor, **parameters)


def baseline(model, folder, **parameters):
    run(model, folder / "baseline", **{"seed": 1, "replicates": 4, **inputs_of(model, folder), **parameters})
    return folder / "baseline/run.json"
