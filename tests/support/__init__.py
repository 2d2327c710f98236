"""What tests share."""

import csv
from pathlib import Path

import numpy as np

from faunascape.core import Monitor
from faunascape.core.layers.placement import Window
from faunascape.core.layers.rasters import open_raster

ROOT = Path(__file__).resolve().parents[2]


class Log:
    """Listens to a run."""

    def __init__(self):
        self.notes, self.warnings = [], []
        self.monitor = Monitor(note=self.notes.append, warn=self.warnings.append)

    def said(self, words):
        return any(words in message for message in self.notes + self.warnings)


def read_bands(path):
    layer = open_raster(path)
    whole = Window(0, 0, layer.placement.rows, layer.placement.columns)
    return np.array([layer.read(band, whole) for band in range(len(layer.band_names))], dtype=float)


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def flags(parameters):
    """Parameters as command-line words."""
    words = []
    for name, value in parameters.items():
        values = [] if isinstance(value, bool) else value if isinstance(value, (list, tuple)) else [value]
        words += [("--no-" if value is False else "--") + name.replace("_", "-"), *map(str, values)]
    return words
