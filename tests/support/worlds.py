"""A generated landscape for each model, on which it is healthy, and the same with more habitat."""

import numpy as np
from scipy.ndimage import gaussian_filter
from shapely.geometry import LineString, box

from .asking import Map, Shapes
from .files import NORTH, WEST

WOOD, ARABLE, PASTURE, HEATH = 1, 3, 4, 9


def smooth_noise(shape, width, rng):
    """Evenly spread over 0 to 1."""
    values = gaussian_filter(rng.standard_normal(shape), width)
    return values.ravel().argsort().argsort().reshape(shape) / values.size


def square(x, y, width, height=None):
    """From the north-west corner of all maps, in metres."""
    return box(WEST + x, NORTH - y - (height or width), WEST + x + width, NORTH - y)


def line(x, y, east, south=0):
    return LineString([(WEST + x, NORTH - y), (WEST + x + east, NORTH - y - south)])


def _foraging(rng, more):
    cover = np.where(smooth_noise((40, 40), 3, rng) < 0.4 + 0.2 * more, WOOD, ARABLE).astype("u1")
    hedges = [line(*rng.uniform(200, 2400, 2), *rng.uniform(300, 1400, 2)) for _ in range(8)]
    return {
        "landcover": Map(cover, 100),
        "edge_lines": Shapes(hedges),
        "class_scheme": "ukceh",
        "edge_width": 20,
        "guilds": "robin",
        "years": 4,
        "replicates": 8,
    }


def _rangedynamics(rng, more):
    suitability = np.minimum(smooth_noise((16, 20), 2, rng) + 0.2 * more, 1)
    return {
        "suitability": [Map(suitability.astype("f4"), 1000)],
        "threshold": 0.4,
        "survival": 0.7,
        "years": 4,
        "spin_up": 6,
        "replicates": 6,
    }


def _habitat(rng, more, shape, cell):
    cover = np.where(smooth_noise(shape, 2, rng) < 0.5 + 0.3 * more, WOOD, ARABLE).astype("u1")
    return {"landcover": Map(cover, cell), "habitat_classes": [WOOD]}


def _trophic(rng, more):
    heights = 600 + 300 * smooth_noise((24, 28), 4, rng)
    return {
        "dem": Map(heights.astype("f4"), 1000),
        **_habitat(rng, more, (24, 28), 1000),
        "discovery_area": 0,
        "max_growth_rate": 6,
        "years": 5,
        "replicates": 6,
    }


def _metapopulation(rng, more):
    spots = [(1500 * x + rng.uniform(0, 300), 1500 * y + rng.uniform(0, 300)) for x, y in np.ndindex(5, 4)]
    sizes = rng.uniform(200, 900, len(spots))
    woods = [square(*spot, size) for spot, size in zip(spots, sizes)]
    return {
        "patches": Shapes(woods[: 14 + 6 * more]),
        "warming": 0,
        "cell_size": 250,
        "years": 8,
        "spin_up": 0,
        "replicates": 10,
    }


def _phenology(rng, more):
    return {"trajectories": 300, "years": 2, "founders": 2}


def _phenologymap(rng, more):
    return {
        "temperature": Map((11 + smooth_noise((8, 8), 2, rng)).astype("f4"), 1000),
        **_phenology(rng, more),
        "years": 1,
        "warming": 0,
        "mean_steps": 2,
        "sd_steps": 2,
        "check_points": 1,
    }


WORLDS = {
    "foraging": _foraging,
    "rangedynamics": _rangedynamics,
    "trophic": _trophic,
    "metapopulation": _metapopulation,
    "phenology": _phenology,
    "phenologymap": _phenologymap,
}


def world(model, seed=0, more=False):
    return WORLDS[model](np.random.default_rng(seed), more)
