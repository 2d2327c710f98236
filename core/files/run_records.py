"""run.json: all that is needed to repeat a run."""

from __future__ import annotations

import hashlib
import html
import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ... import __version__
from ..errors import InputError
from ..monitor import Monitor

FORMAT_VERSION = 2
RECORD_NAME = "run.json"
SUMMARY_NAME = "summary.json"
LAYER_MARK = "|layername="
NODATA_MARK = "|nodata="

_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
_DATA_BESIDE = {
    ".grd": (".gri",),
    ".gri": (".grd",),
    ".sdat": (".sgrd", ".prj"),
    ".rst": (".rdc",),
    ".tab": (".dat", ".map"),
    ".mif": (".mid",),
    ".csv": (".prj",),
    **dict.fromkeys((".flt", ".dat", ".bsq", ".bip", ".img"), (".hdr", ".prj", ".ige")),
}
_WORLD_FILES = (".prj", ".tfw", ".hdr")


@dataclass(frozen=True)
class RecordedInput:
    path: str
    relative_path: str | None
    """From the record's folder, so that a project can be moved as a whole."""
    sha256: str | None

    def places(self, folder: Path) -> list[Path]:
        """Where it may be now, for a record in `folder`."""
        return [*([folder / self.relative_path] if self.relative_path else []), Path(self.path)]


@dataclass(frozen=True)
class RunRecord:
    tool: str
    parameters: Mapping[str, Any]
    seed: int | None
    inputs: Sequence[RecordedInput]
    outputs: Sequence[str] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    faunascape_version: str = __version__
    presets: Mapping[str, Any] = field(default_factory=dict)
    """The bundled values that the run used, so that a later release can change its own."""
    corrections: Sequence[str] = ()
    """The names of the tool's corrections that the run already had."""
    answer: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    """Of the outputs whose unit depends on the run."""

    def encode(self) -> bytes:
        return encode_json({"format_version": FORMAT_VERSION, **asdict(self)})


def encode_json(contents: Mapping[str, Any]) -> bytes:
    return (json.dumps(contents, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _from_format_1(stored: dict[str, Any]) -> dict[str, Any]:
    """It came before any correction. It holds no presets, but the tools still have those of its edition."""
    return {**stored, "presets": {"edition": "0.1.0"}, "corrections": []}


_MIGRATIONS = {1: _from_format_1}
"""Each takes a record of that format to the next."""


def read_record(path: Path) -> RunRecord:
    try:
        stored = json.loads(path.read_bytes())
        version = stored.pop("format_version")
        if version > FORMAT_VERSION:
            raise InputError(f"{path.name} has format {version}, from a newer Faunascape. Update to open it.")
        for earlier in range(version, FORMAT_VERSION):
            stored = _MIGRATIONS[earlier](stored)
        stored.update(presets=dict(stored["presets"]), corrections=list(stored["corrections"]))
        inputs = [RecordedInput(**entry) for entry in stored["inputs"]]
        return RunRecord(**{**stored, "parameters": dict(stored["parameters"]), "inputs": inputs})
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(
            f"{path.name} is not a run record. Give the run.json from a results folder."
        ) from None


def split_source(source: str) -> tuple[str, str]:
    """The file, and what follows it to say how it is read."""
    path = source.partition(LAYER_MARK)[0].partition(NODATA_MARK)[0]
    return path, source[len(path) :]


def file_of(source: str) -> Path:
    path = split_source(source)[0]
    variable = re.fullmatch(r'(?:NETCDF|GPKG|HDF5):"?(.+?)"?:[^:]+', path)
    return Path(variable[1] if variable else path)


def absolute(source: str) -> str:
    """Leaves alone what is no file here, such as GDAL's /vsizip/ paths."""
    path, options = split_source(source)
    return f"{Path(path).resolve()}{options}" if Path(path).exists() else source


def record_input(path: Path, folder: Path, sha256: str | None) -> RecordedInput:
    try:
        relative = Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        relative = None
    return RecordedInput(str(path), relative, sha256)


def checksum(path: Path, monitor: Monitor) -> str | None:
    """SHA-256 of a file and then its sidecars, or of all files in a folder."""
    if not path.exists():
        return None
    if path.is_dir():
        parts = sorted(part for part in path.rglob("*") if part.is_file())
    else:
        kind = path.suffix.lower()
        suffixes = (
            _SHAPEFILE_PARTS if kind == ".shp" else _WORLD_FILES if kind in (".asc", ".tif", ".bil") else ()
        )
        parts = [path, *(part for part in map(path.with_suffix, suffixes) if part.is_file())]
    digest = hashlib.sha256()
    for part in parts:
        try:
            with part.open("rb") as file:
                while block := file.read(1 << 24):
                    monitor.check()
                    digest.update(block)
        except OSError as error:
            raise InputError(f"{part} cannot be read: {error.strerror}.") from None
    return digest.hexdigest()


def files_behind(path: Path, depth: int = 5) -> list[Path]:
    """Those that hold a file's data or meaning, and that its own checksum leaves out."""
    kind = path.suffix.lower()
    beside = [
        *map(path.with_suffix, _DATA_BESIDE.get(kind, ())),
        *(Path(f"{path}{end}") for end in (".vat.dbf", ".msk")),
    ]
    if kind == ".vrt" and depth and path.is_file():
        names = re.findall(
            r"<(?:SourceFilename|SrcDataSource)[^>]*>([^<]+)<", path.read_text("utf-8", "replace")
        )
        sources = [(path.parent / html.unescape(name)).resolve() for name in dict.fromkeys(names)]
        beside += [each for source in sources for each in (source, *files_behind(source, depth - 1))]
    return [each for each in dict.fromkeys(beside) if os.path.isfile(each)]  # noqa: PTH113 (never raises)


def locate_inputs(record: RunRecord, folder: Path, allow_changed: bool, monitor: Monitor) -> dict[str, str]:
    """Where each recorded input is now, by its recorded path."""
    found = {}
    for entry in record.inputs:
        if entry.sha256 is None:
            continue
        existing = [place for place in entry.places(folder) if place.exists()]
        if not existing:
            raise InputError(
                f"The input {entry.path} is gone. Put it back, or correct its path in {RECORD_NAME}."
            )
        same = next((place for place in existing if checksum(place, monitor) == entry.sha256), None)
        if same is None:
            problem = f"{existing[0].name} has changed since the recorded run"
            if not allow_changed:
                raise InputError(f"{problem}. Restore it, or allow changed inputs (--allow-changed-inputs).")
            monitor.warn(f"{problem}.")
        found[entry.path] = str((same or existing[0]).resolve())
    return found
