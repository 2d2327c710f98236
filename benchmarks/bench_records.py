"""A zipped download of occurrences, of 50 columns, through the suitability tool."""

from __future__ import annotations

import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .bench_commands import command
from .measuring import DATA, Row

_OTHER_COLUMNS = 46


def write_download(path: Path, count: int) -> None:
    rng, rest = np.random.default_rng(1), "\t".join(["some text"] * _OTHER_COLUMNS)
    header = "\t".join(
        [
            "gbifID",
            "species",
            "decimalLongitude",
            "decimalLatitude",
            *(f"column{n}" for n in range(_OTHER_COLUMNS)),
        ]
    )
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("records.csv", "w") as file,
    ):
        file.write(f"{header}\n".encode())
        for number, (x, y) in enumerate(rng.uniform((7.5, 46.5), (9, 47), (count, 2)).tolist()):
            file.write(f"{number}\tAvis {'abc'[number % 3]}\t{x:.5f}\t{y:.5f}\t{rest}\n".encode())


def measure(f: float, u: float) -> Iterator[Row]:
    found = []
    with tempfile.TemporaryDirectory() as name:
        for count in (100_000, 1_000_000):
            write_download(Path(name, "records.zip"), count)
            given = [
                "--table",
                "records.zip",
                "--species",
                "Avis a",
                "--predictor-rasters",
                DATA / "switzerland/elev_1km_lv03.tif",
            ]
            found.append(
                command(["suitability", *given, "--splits", 2, "--seed", 1, "--out", "out"], Path(name))
            )
    seconds, memory = np.divide(found[1], found[0])
    yield Row("records: time for a million rows over 100,000", seconds, "×", 10)
    yield Row("records: peak memory for a million rows over 100,000", memory, "×", 10)
    yield Row("records: that peak", found[1][1], "GB")
