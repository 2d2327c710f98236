"""Ranks 100 made-up hedges on Rutland, and checks a sample against runs of the tool on edited hedge files."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from ..core import Features, Monitor, Outcome, run_tool
from ..core.layers.vectors import open_features
from ..scripts.rutland_tutorial import BASELINE_SETTINGS, candidate_hedges
from .measuring import DATA, Row

SAMPLE = 6


def measure(f: float, u: float) -> Iterator[Row]:
    hedges, candidates = (
        open_features(DATA / "rutland/hedges.gpkg", "line"),
        candidate_hedges(DATA / "rutland"),
    )
    given = {**BASELINE_SETTINGS, "landcover": DATA / "rutland/landcover.tif", "replicates": 10, "workers": 1}

    def timed(tool: str, out: Path, **parameters: Any) -> tuple[Outcome, float]:
        start = time.perf_counter()
        return run_tool(
            tool, out, monitor=Monitor(warn=lambda _: None), **parameters
        ), time.perf_counter() - start

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        baseline, plain = timed("foraging", folder / "baseline", edge_lines=hedges, **given)
        ranked, ranking = timed(
            "rank", folder / "rank", baseline=folder / "baseline/run.json", candidates=candidates, workers=1
        )
        effects = np.array(open_features(ranked.files["ranked"], "line").attributes["effect"])
        sample, full = np.argsort(effects)[:: len(effects) // SAMPLE][:SAMPLE], []
        for index in sample:
            edited = Features([*hedges.geometries, candidates.geometries[index]], crs=hedges.crs)
            rerun, seconds = timed("foraging", folder / "full", edge_lines=edited, **given)
            full.append((rerun.summary["total_pairs"] or 0) - (baseline.summary["total_pairs"] or 0))
            plain = min(plain, seconds)
    yield Row("rank: 100 hedges on Rutland, 10 replicates", ranking / plain, "plain runs", 20)
    yield Row(
        f"rank: 1 − rank correlation with {SAMPLE} full reruns",
        1 - stats.spearmanr(effects[sample], full)[0],
        "",
        0.1,
    )
