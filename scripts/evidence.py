"""Holds the models against real counts, by the protocol in docs/evidence.md, and writes its table of results."""

from __future__ import annotations

import csv
import json
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from scipy.stats import spearmanr
from shapely.geometry import Point

from faunascape import core as fs
from faunascape.core.layers.vectors import open_features
from faunascape.core.studies.validate.scores import score

ROOT = Path(__file__).resolve().parents[1]
DATA, OUT = Path(sys.argv[1]).resolve(), ROOT / "build/evidence"
QUIET = fs.Monitor(note=lambda _: None, warn=lambda _: None)
KITE_RANGES = (
    "max_density=0.1:2 threshold=0:0.9 juvenile_survival=0.2:0.9 dispersal_probability=0.05:1 "
    "mean_distance=2000:15000"
)
PIKA_RANGES = (
    "recruits_best_empty=0.5:4 recruits_best_full=0:2 young_leave_best_full=0:1 young_leave_worst_empty=0:1 "
    "detection_radius=5:150"
)
Row = tuple[str, str, float, float, float]


def run(tool: str, name: str, **values: Any) -> fs.Outcome:
    outcome = fs.run_tool(tool, OUT / name, monitor=QUIET, **values)
    print(f"{name}: {outcome.answer}", flush=True)
    return outcome


def read(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def column(rows: list[dict[str, str]], name: str) -> np.ndarray:
    return np.array([float(row[name]) if row[name] not in ("", "NA") else np.nan for row in rows])


def as_points(rows: list[dict[str, str]], crs: str | None, **fields: Any) -> fs.Features:
    return fs.Features([Point(float(row["x"]), float(row["y"])) for row in rows], fields, crs)


def calibrated(name: str, baseline: Path, ranges: str, **observed: Any) -> Path:
    options = {"method": "sequential", "samples": 600, "keep": 60, "workers": 1, "match_years": True}
    return run("calibrate", name, baseline=baseline, ranges=ranges, **options, **observed).files["calibrated"]


def scores_of(test: str, outcome: fs.Outcome) -> list[Row]:
    return [
        (
            test,
            row["prediction"],
            float(row["c_index"]),
            float(row["mean_deviance"]),
            float(row["predicted_over_observed"]),
        )
        for row in read(outcome.files["scores"])
    ]


def kite_counts(folds: set[str]) -> dict[str, Any]:
    rows = [row for row in read(DATA / "red_kite/counts.csv") if row["fold"] in folds]
    points = as_points(rows, "EPSG:21781", **{name: column(rows, name) for name in ("site", "year", "count")})
    return {"observations": points, "site_field": "site", "counted": "pairs"}


def kites(fold: str) -> fs.Outcome:
    """One of the five folds, or else the forecast."""
    learnt, tested = (
        {**kite_counts(set("12345") - {fold})},
        kite_counts({fold} & set("12345") or set("12345")),
    )
    if fold == "forecast":
        learnt["to_year"], tested["from_year"] = 2009, 2010
    record = calibrated(f"kite-fit-{fold}", OUT / "kite", KITE_RANGES, **learnt)
    return run("validate", f"kite-test-{fold}", baseline=record, match_years=True, **tested)


def kite_rows(pool: ProcessPoolExecutor) -> list[Row]:
    maps = {"suitability": DATA / "red_kite/suitability.tif", "initial_raster": DATA / "red_kite/initial.tif"}
    settings = {
        "years": 21,
        "threshold": 0.3,
        "max_density": 1,
        "juvenile_survival": 0.82,
        "search_distance": 2000,
        "rounding": "unbiased",
    }
    run(
        "rangedynamics",
        "kite",
        species="red kite",
        replicates=100,
        seed=1,
        skip_constant_climate=True,
        **maps,
        **settings,
    )
    forecast, *folds = pool.map(kites, ["forecast", *"12345"])
    pooled = [row for outcome in folds for row in read(outcome.files["site_years"])]
    theirs = [
        row
        for row in read(DATA / "red_kite/counts.csv")
        if np.isfinite(column([row], "rangeshiftr_cv") + column([row], "count"))
    ]
    return [
        (
            "Red kite, five folds",
            "the model",
            *score(column(pooled, "observed"), column(pooled, "predicted")),
        ),
        (
            "Red kite, five folds",
            "RangeShiftR, as its authors stored it",
            *score(column(theirs, "count"), column(theirs, "rangeshiftr_cv")),
        ),
        *scores_of("Red kite, 2010–2020", forecast),
    ]


def pika_patches(year: int) -> fs.Features:
    patches = read(DATA / "pika/patches.csv")
    seen = {
        row["patch"]: float(row["count"])
        for row in read(DATA / "pika/counts.csv")
        if int(row["year"]) == year
    }
    room = dict(zip((row["patch"] for row in patches), column(patches, "territories")))
    usual = sum(seen.values()) / sum(room[name] for name in seen)
    adults = [seen.get(name, usual * room[name]) for name in room]
    return as_points(
        patches, None, patch=list(map(int, room)), pairs=[each / 2 for each in room.values()], adults=adults
    )


def pika_rows() -> list[Row]:
    counts = {"observations": DATA / "pika/counts.csv", "counted": "adults"}
    known = {
        "survival_best": 0.63,
        "max_distance": 300,
        "territory_area": 0.05,
        "warming": 0,
        "temperature_sd": 0,
    }
    fixed = {
        **known,
        "capacity_field": "pairs",
        "initial_field": "adults",
        "replicates": 100,
        "seed": 1,
        "cell_size": 50,
    }
    past = run("metapopulation", "pika", patches=pika_patches(1989), first_year=1989, years=12, **fixed)
    record = calibrated("pika-fit", past.folder, PIKA_RANGES, from_year=1991, to_year=2001, **counts)
    fitted = {
        name: json.loads(record.read_bytes())["parameters"][name]
        for name in re.findall(r"(\w+)=", PIKA_RANGES)
    }
    ahead = run(
        "metapopulation",
        "pika-ahead",
        patches=pika_patches(2001),
        first_year=2001,
        years=9,
        **fixed,
        **fitted,
    )
    return scores_of(
        "Pika, 2003–2010",
        run("validate", "pika-test", baseline=ahead.folder, match_years=True, from_year=2003, **counts),
    )


def nuthatch_sentence() -> str:
    with rasterio.open(DATA / "swiss_birds/corine_shares_2012.tif") as source:
        shares, west, north = source.read(masked=True).astype(float), source.bounds.left, source.bounds.top
    _, rows, columns = shares.shape
    ends = np.ma.filled(100 * shares.cumsum(axis=0) / shares.sum(axis=0), np.nan)
    classes = (ends[..., None] < np.arange(100) + 0.5).sum(axis=0)
    codes = np.where(
        np.isnan(ends[-1])[..., None], np.nan, np.take([112, 311, 312, 313, 321, 333, 231], classes)
    )
    cover = codes.reshape(rows, columns, 10, 10).swapaxes(1, 2).reshape(10 * rows, 10 * columns)
    grid = fs.Grid(10 * rows, 10 * columns, 100, west, north, "EPSG:21781")
    fs.write_raster(OUT / "cover.tif", fs.Raster(cover.astype(np.float32), grid))
    woodland = np.ma.filled(shares[1] + shares[3], np.nan).astype(np.float32)
    fs.write_raster(
        OUT / "woodland.tif", fs.Raster(woodland, replace(grid, rows=rows, columns=columns, cell_size=1000))
    )
    model = run(
        "foraging",
        "nuthatch",
        landcover=OUT / "cover.tif",
        class_scheme="corine",
        guilds="nuthatch",
        replicates=2,
        seed=1,
    )
    blocks = open_features(DATA / "swiss_birds/blocks.gpkg", "polygon")
    blocks = blocks.select(
        [row for row, name in enumerate(blocks.column("species")) if name == "Sitta europaea"]
    )
    found = []
    for name, given in (
        ("model", {"baseline": model.folder}),
        ("woodland", {"prediction": OUT / "woodland.tif"}),
    ):
        outcome = run("validate", f"nuthatch-{name}", observations=blocks, site_value="mean", **given)
        sites = open_features(outcome.files["residuals"], "any")
        found.append(spearmanr(sites.column("observed"), sites.column("predicted"))[0])
    return (
        f"Nuthatch, {len(sites)} blocks: Spearman's correlation is {found[0]:.2f} for the model, and "
        f"{found[1]:.2f} for the share of woodland."
    )


def main() -> None:
    OUT.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(2) as pool:
        rows = [*kite_rows(pool), *pika_rows()]
    table = [
        "| Test | Prediction | c-index | Mean deviance | Predicted ÷ observed |",
        "|---|---|---|---|---|",
        *("| {} | {} | {:.3f} | {:.3f} | {:.2f} |".format(*row) for row in rows),
    ]
    page, text = ROOT / "docs/evidence.md", "\n".join([*table, "", nuthatch_sentence()])
    marks = r"(?s)(<!-- results -->\n).*(<!-- end of results -->)"
    page.write_text(
        re.sub(marks, lambda found: f"{found[1]}{text}\n{found[2]}", page.read_text("utf-8")), "utf-8"
    )
    print(text)


if __name__ == "__main__":
    main()
