"""Does the map of gains rank real hedges as simulations of their loss do? python gain_ranking.py RUTLAND_FOLDER"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Callable

import numpy as np
import rasterio
from scipy.stats import spearmanr
from shapely.geometry.base import BaseGeometry

from faunascape.core import Monitor, Outcome, run_tool
from faunascape.core.layers.vectors import open_features
from faunascape.scripts.rutland_tutorial import BASELINE_SETTINGS

HEDGES, CELL_SIZE = 50, 100
# Most hedges are worth a fraction of a pair, so the simulations need very many replicates to rank them.
SEEDS, REPLICATES = (1, 2, 3), 400


def gain_along(hedge: BaseGeometry, gain: rasterio.DatasetReader) -> float:
    points = [hedge.interpolate(share, normalized=True).coords[0] for share in np.linspace(0.005, 0.995, 100)]
    per_km = np.ma.concatenate(list(gain.sample(points, masked=True))).filled(0)
    return float(per_km.mean() * hedge.length / 1000)


def losses(rutland: Path, seeds: Sequence[int], folder: Path) -> Iterator[list[float]]:
    """Each hedge's, by the map, and then by the simulations of each seed."""
    run: Callable[..., Outcome] = partial(run_tool, monitor=Monitor(warn=lambda _: None))
    hedges = open_features(rutland / "hedges.gpkg", "line")
    sample = hedges.select(np.random.default_rng(1).choice(len(hedges), HEDGES, replace=False).tolist())
    layers = {"landcover": rutland / "landcover.tif", "edge_lines": hedges, "cell_size": CELL_SIZE}
    run("foraging", folder / "today", replicates=1, **layers, **BASELINE_SETTINGS)
    loss = {"baseline": folder / "today", "action": "remove"}
    with rasterio.open(run("opportunity", folder / "gain", **loss).files["gain"]) as gain:
        yield [gain_along(hedge, gain) for hedge in sample.geometries]
    for seed in seeds:
        ranked = run("rank", folder / "rank", candidates=sample, replicates=REPLICATES, seed=seed, **loss)
        yield list(open_features(ranked.files["ranked"], "line").attributes["effect"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        found, simulated = losses(Path(sys.argv[1]), SEEDS, Path(name)), []
        mapped = next(found)
        for effects in found:
            simulated.append(effects)
            agreement = spearmanr(mapped, np.mean(simulated, axis=0))[0]
            print(f"{REPLICATES * len(simulated):,} replicates: Spearman {agreement:.3f}", flush=True)
