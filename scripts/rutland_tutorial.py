"""Makes the tutorial's lines and boundary: python rutland_tutorial.py RUTLAND_FOLDER LINES.gpkg BOUNDARY.gpkg"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
from shapely.geometry import LineString, MultiLineString

from faunascape import core as fs

BASELINE_SETTINGS = {"class_scheme": "poll4pop", "guilds": "farmland_edge", "years": 20, "seed": 1}
FARMLAND = (14, 30)
POUNDS_PER_METRE = 12


def candidate_hedges(rutland: Path, count: int = 100) -> fs.Features:
    """Straight lines of 0.5 to 2.5 km at random, wholly on farmland. Their cost is illustrative."""
    land, rng = fs.read_landscape(rutland / "landcover.tif"), np.random.default_rng(1)
    west, south, east, north = land.grid.bounds
    lines: list[LineString] = []
    while len(lines) < count:
        start = complex(rng.uniform(west, east), rng.uniform(south, north))
        path = start + np.linspace(0, rng.uniform(500, 2500), 250) * np.exp(2j * np.pi * rng.random())
        cells = land.grid.cells_at(path.real, path.imag)
        if cells.min() >= 0 and np.isin(land.classes.ravel()[cells], FARMLAND).all():
            lines.append(LineString([(point.real, point.imag) for point in path[[0, -1]]]))
    attributes = {
        "hedge": range(1, count + 1),
        "pounds": [round(line.length * POUNDS_PER_METRE) for line in lines],
    }
    return fs.Features(lines, attributes, land.grid.crs)


if __name__ == "__main__":
    made = candidate_hedges(Path(sys.argv[1]), 400)
    fs.write_features(sys.argv[2], made)
    middle = MultiLineString(made.geometries).envelope.centroid
    fs.write_features(sys.argv[3], fs.Features([middle.buffer(7000)], {}, made.crs))
