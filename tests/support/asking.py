"""Asking a tool a question without waiting for its report, on layers that can be redrawn first."""

import os
import tempfile
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import numpy as np

from faunascape.core.files.run_records import RunRecord, checksum, record_input
from faunascape.core.monitor import QUIET
from faunascape.core.toolkit.declaration import Job
from faunascape.core.toolkit.registry import find_tool

from . import Log
from .files import BNG, NORTH, WEST, north_up, write_geojson, write_tif

FULL = os.environ.get("FAUNASCAPE_LAWS") == "full"
_SCRATCH = tempfile.TemporaryDirectory()
_NUMBERS = count()


def many(quick, full):
    return full if FULL else quick


def scratch(suffix=""):
    return Path(_SCRATCH.name) / f"{next(_NUMBERS)}{suffix}"


@dataclass(frozen=True, eq=False)
class Map:
    values: np.ndarray
    cell: float
    west: float = WEST
    north: float = NORTH
    crs: str = BNG

    def save(self):
        return str(
            write_tif(scratch(".tif"), self.values, north_up(self.cell, self.west, self.north), self.crs)
        )


@dataclass(frozen=True, eq=False)
class Shapes:
    geometries: list
    fields: dict = field(default_factory=dict)

    def save(self):
        fields = {name: np.asarray(values).tolist() for name, values in self.fields.items()}
        return str(write_geojson(scratch(".geojson"), self.geometries, **fields))


def saved(value):
    if isinstance(value, list):
        return [saved(item) for item in value]
    return value.save() if isinstance(value, (Map, Shapes)) else value


def _values(tool, given):
    known = {parameter.name for parameter in tool.parameters}
    fixed = {name: 1 for name in ("seed", "workers") if name in known and "baseline" not in given}
    return tool.accept({**fixed, **{name: saved(value) for name, value in given.items()}})


class Reply:
    def __init__(self, results, log):
        self.results, self.warnings, self.tables = results, log.warnings, results.tables

    def __getitem__(self, name):
        return float(np.mean(self.results.numbers.get(name, np.nan)))

    def error(self, name):
        values = np.atleast_1d(self.results.numbers[name])
        return float(values.std() / np.sqrt(len(values)))

    def map(self, name):
        return self.results.rasters[name].values

    def layer(self, name):
        return {key: np.asarray(values) for key, values in self.results.vectors[name].attributes.items()}

    def warned(self, *words):
        return any(all(word in message for word in words) for message in self.warnings)


def ask(tool, **given):
    declared, log = find_tool(tool), Log()
    return Reply(declared.run(Job(_values(declared, given), log.monitor, scratch())), log)


def record(tool, **given):
    """The record of a run that need not be made."""
    declared, folder = find_tool(tool), scratch()
    values = _values(declared, given)
    texts = [item for value in values.values() for item in (value if isinstance(value, tuple) else [value])]
    paths = [Path(text) for text in texts if isinstance(text, str) and Path(text).is_file()]
    inputs = [record_input(path, folder, checksum(path, QUIET)) for path in paths]
    folder.mkdir()
    made = RunRecord(tool, values, values["seed"], inputs, corrections=declared.correction_names)
    (folder / "run.json").write_bytes(made.encode())
    return str(folder / "run.json")
