"""Whole commands, with start-up, files and report."""

from __future__ import annotations

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..core.memory import LIMIT_VARIABLE
from .measuring import DATA, Row
from .mosaic import build_mosaic

FIRST_RELEASE = "6d7d977"
_BIRDS = [
    "foraging",
    "--class-scheme",
    "poll4pop",
    "--guilds",
    "farmland_edge",
    "--years",
    "20",
    "--seed",
    "1",
]
# A process inherits the peak memory of the one that starts it, so a small one does that.
_STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def command(arguments: list[object], folder: Path, **environment: str) -> tuple[float, float]:
    """Its seconds, and its peak memory in GB."""
    done = subprocess.run(
        [sys.executable, "-c", _STOPWATCH, sys.executable, "-m", "faunascape", *map(str, arguments)],
        cwd=folder,
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        sys.exit(done.stderr)
    seconds, kilobytes = map(float, done.stdout.split()[-2:])
    return seconds, kilobytes * 1024 / 1e9


def measure(f: float, u: float) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.run(
            ["git", "archive", FIRST_RELEASE],
            cwd=Path(__file__).resolve().parents[1],
            capture_output=True,
            check=False,
        )
        if archive.returncode == 0:
            with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
                files.extractall(folder / "first/faunascape")
            yorkshire = [
                *_BIRDS,
                "--landcover",
                DATA / "yorkshire/landuse.tif",
                "--replicates",
                1,
                "--out",
                "out",
            ]
            turns = [[command(yorkshire, place)[0] for place in (folder, folder / "first")] for _ in range(5)]
            now, then = map(min, zip(*turns))
            yield Row("command: one replicate on Yorkshire, over release 0.1.0's", now / then, "×", 0.65)

        layers = ["--landcover", DATA / "rutland/landcover.tif", "--edge-lines", DATA / "rutland/hedges.gpkg"]
        plain = command([*_BIRDS, *layers, "--replicates", 1, "--out", "plain"], folder)[0]
        gains = command(["opportunity", "--baseline", "plain", "--out", "gains"], folder)[0]
        yield Row(
            "command: the map of gains for Rutland at 10 m", gains / plain, "plain runs of one replicate", 3
        )

        cells = build_mosaic(folder, 7, 4)
        country = [*_BIRDS, "--landcover", "cover.vrt", "--edge-lines", "hedges.gpkg", "--replicates", 1]
        seconds, peak = command(
            [*country, "--workers", 1, "--out", "country"], folder, **{LIMIT_VARIABLE: "4"}
        )
        yield Row(
            f"command: {cells / 1e6:.0f} million cells in tiles, 20 years",
            seconds / f / (cells / 1e6),
            "F a million cells",
            10,
        )
        yield Row("command: its peak memory", peak, "GB", 4)
