"""Makes the fictional mountain range of the demo, with its climate and a bird survey: resources/demo/mountains"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy import ndimage
from scipy.special import expit
from shapely.geometry import Point

from faunascape.core import DEMO, Features, Grid, Raster, write_features, write_raster

FOLDER = DEMO / "mountains"
# In the North Sea, so that nobody takes it for a real place.
GRID = Grid(90, 130, 1000, 520_000, 660_000, "EPSG:27700")
LAPSE_PER_M = 0.0065
WARMING_BY_2070 = 2.8


def smooth_noise(cells: float, rng: Generator) -> np.ndarray:
    noise = ndimage.gaussian_filter(rng.normal(size=GRID.shape), cells)
    return noise / noise.std()


def mountains(rng: Generator) -> np.ndarray:
    """A curved chain. Where smooth noise crosses zero, it is cut by winding valleys."""
    rows, columns = np.indices(GRID.shape)
    axis = 56 - 24 * np.sin(columns / GRID.columns * np.pi * 0.9) + 4 * smooth_noise(12, rng)
    chain = np.exp(-(((rows - axis) / 22) ** 2)) * np.exp(-(((columns - 68) / 62) ** 4))
    ridges = sum(
        weight * np.tanh(np.abs(smooth_noise(cells, rng)))
        for cells, weight in ((7, 0.55), (3.2, 0.3), (1.4, 0.15))
    )
    return 250 + 60 * smooth_noise(6, rng) + chain * (500 + 3100 * ridges) + 260 * ridges


def main() -> None:
    rng = np.random.default_rng(11)
    elevation = mountains(rng)
    temperature = 21 - LAPSE_PER_M * elevation + 0.3 * smooth_noise(8, rng)
    forest = 100 * expit(1.2 - ((elevation - 1250) / 560) ** 2 + 0.8 * smooth_noise(1.5, rng))
    layers = {
        "dem": elevation,
        "temperature": temperature,
        "temperature_2070": temperature + WARMING_BY_2070,
        "forest": forest,
    }
    for name, values in layers.items():
        write_raster(FOLDER / f"{name}.tif", Raster(np.round(values * 8) / 8, GRID))
    # The bird lives around the tree line.
    chance = expit(1.6 - ((temperature - 9.5) / 1.5) ** 2 + 0.01 * forest).ravel()
    cells = rng.choice(GRID.size, 500, replace=False)
    seen = (rng.random(len(cells)) < chance[cells]).astype(int)
    points = [Point(x, y) for x, y in zip(*GRID.centres(cells))]
    write_features(FOLDER / "survey.gpkg", Features(points, {"presence": seen}, GRID.crs))


if __name__ == "__main__":
    main()
