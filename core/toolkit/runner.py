"""Running a tool into a results folder, and repeating a recorded run."""

from __future__ import annotations

import hashlib
import os
import platform
import time
from collections.abc import Container, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Callable

import numpy as np
import scipy

from ..ensembles.parameters import draw_seed
from ..errors import InputError
from ..files import run_records
from ..files.publishing import Contents, publish_or_keep
from ..files.run_records import SUMMARY_NAME
from ..files.targets import GEOTIFF, refuse_overwriting, require_closed, require_suffix, require_writable
from ..landscape.features import Features
from ..layers.backends import backend
from ..layers.legends.class_names import codes_for
from ..layers.rasters import encode_raster
from ..layers.vectors import encode_features, open_features
from ..monitor import QUIET, Monitor
from ..parameters import ClassCode, RecordInput
from ..report.pictures import is_as_drawn
from ..tables.writing import encode_table
from .declaration import PRESET_VALUES, Job, Results, TableOutput, Tool
from .illustration import draw_figures
from .recall import RecalledRun, map_inputs, recall
from .registry import find_tool
from .reporting import build_report, summarise

REPORT_NAME = "report.html"
FIGURES = "figures"


@dataclass(frozen=True)
class Outcome:
    folder: Path
    summary: dict[str, float | None]
    files: dict[str, Path]
    """By output name."""
    warnings: list[str]
    answer: str = ""
    """What the run found, in a sentence or two."""


def run_tool(
    tool: str, out: str | os.PathLike[str], *, monitor: Monitor = QUIET, **parameters: Any
) -> Outcome:
    """Runs a tool as the command line does: files, summary, report and run record go to the folder `out`."""
    return execute(find_tool(tool), parameters, Path(out), monitor)[0]


def rerun(
    record: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    allow_changed_inputs: bool = False,
    monitor: Monitor = QUIET,
    local: bool = False,
) -> Outcome:
    """Repeats the run that a run.json describes. A study goes to the cluster that it used, unless `local`."""
    earlier = recall(Path(record), monitor, allow_changed_inputs, local)
    return execute(earlier.tool, earlier.values, Path(out), monitor, repeats=earlier)[0]


def execute(
    tool: Tool,
    given: Mapping[str, Any],
    folder: Path,
    monitor: Monitor,
    copies: Mapping[str, Path] | None = None,
    protected: Sequence[Path] = (),
    repeats: RecalledRun | None = None,
    closing: Callable[[Sequence[Path]], AbstractContextManager[Any]] = nullcontext,
) -> tuple[Outcome, Results]:
    """Runs a tool. Nothing is written until everything is ready.

    `copies` names further places for some outputs. `protected` are files behind inputs that came as features.
    `closing` lets go of the files that the caller has open, while they are checked and replaced.
    """
    tool.require_packages()
    values = tool.accept(given)
    if "seed" in values and values["seed"] is None and not tool.starts_from_a_run:
        values["seed"] = draw_seed()
    if "landcover" in values:
        named = [item for item in tool.parameters if isinstance(item, ClassCode)]
        values.update({item.name: codes_for(item, values[item.name], values) for item in named})
    copies = copies or {}
    for path in copies.values():
        require_suffix(path, GEOTIFF)
    inputs = _Inputs(folder, monitor)
    recorded = map_inputs(tool, values, inputs.record)
    recorded.pop(PRESET_VALUES, None)
    names = [output.file_name for output in tool.outputs if output.suffix]
    targets = [
        *(folder / name for name in (*names, SUMMARY_NAME, REPORT_NAME, run_records.RECORD_NAME)),
        *copies.values(),
    ]
    refuse_overwriting(
        [*inputs.files, *_inputs_of_records(tool, values), *protected], [*targets, *inputs.snapshots]
    )
    for parent in {target.parent for target in targets}:
        require_writable(parent)
    with closing(targets):
        require_closed([*targets, *inputs.snapshots])

    notes: list[str] = []
    warnings: list[str] = []
    listening = replace(monitor, note=_keeping(notes, monitor.note), warn=_keeping(warnings, monitor.warn))
    job = Job(values, listening.part(0, 0.85), folder)
    try:
        results = tool.run(job)
        tool = tool.with_units(results.units)
        # GDAL compresses without holding Python's lock, so the figures are drawn meanwhile.
        with ThreadPoolExecutor(1) as encoder:
            encoding = encoder.submit(_encode_outputs, results, listening.part(0.85, 0.95))
            figures = draw_figures(tool, values, results, monitor)
            encoded = encoding.result()
    except MemoryError:
        raise InputError(
            "The run ran out of memory. Use a smaller map, larger cells or fewer workers."
        ) from None
    files = {
        output.name: folder / output.file_name
        for output in tool.outputs
        if output.suffix and output.name in encoded
    }
    _warn_of_leftovers([folder / name for name in names if folder / name not in files.values()], listening)
    summary = summarise(tool, results)
    if repeats:
        repeats.account_for(summary, listening)
    record = run_records.RunRecord(
        tool.id,
        recorded,
        values.get("seed"),
        inputs.entries,
        [path.name for path in files.values()],
        _environment(),
        presets=job.presets_used,
        corrections=tool.correction_names,
        answer=results.answer,
        units=results.units,
    )
    contents: dict[Path, Contents] = {
        **inputs.snapshots,
        **_earlier_edits(tool, files, encoded, listening),
        **{path: encoded[name] for name, path in files.items()},
        **{path: encoded[name] for name, path in copies.items() if name in files},
        folder / SUMMARY_NAME: run_records.encode_json(summary),
        folder / REPORT_NAME: build_report(tool, values, results, figures, notes, warnings),
        **{folder / FIGURES / f"{figure.name}.svg": figure.svg for figure in figures},
        folder / run_records.RECORD_NAME: record.encode(),
    }
    monitor.tick(0.99)
    with closing(targets):
        publish_or_keep(contents, folder)
    _remove_other_figures(folder, contents)
    monitor.progress(1)
    return Outcome(
        folder,
        summary,
        {name: copies.get(name, path) for name, path in files.items()},
        warnings,
        results.answer,
    ), results


class _Inputs:
    """Checksums of the input files. Features held in memory are saved, or the run could not be repeated."""

    def __init__(self, folder: Path, monitor: Monitor) -> None:
        self._folder, self._monitor = folder, monitor
        self.files: list[Path] = []
        self.snapshots: dict[Path, bytes] = {}
        self.entries: list[run_records.RecordedInput] = []

    def record(self, name: str, source: Any) -> str:
        if isinstance(source, str):
            source = run_records.absolute(source)
            path = run_records.file_of(source)
            self.files.append(path)
            checksum = run_records.checksum(path, self._monitor)
            for behind in run_records.files_behind(path):
                self.files.append(behind)
                self.entries.append(
                    run_records.record_input(
                        behind, self._folder, run_records.checksum(behind, self._monitor)
                    )
                )
        elif isinstance(source, Features) or hasattr(source, "geometry"):
            path = (self._folder / "inputs" / f"{name}.gpkg").resolve()
            self.snapshots[path] = encode_features(open_features(source, "any"), name)
            source, checksum = str(path), hashlib.sha256(self.snapshots[path]).hexdigest()
        elif isinstance(source, Mapping):
            path = (self._folder / "inputs" / f"{name}.csv").resolve()
            self.snapshots[path] = encode_table(source)
            source, checksum = str(path), hashlib.sha256(self.snapshots[path]).hexdigest()
        else:
            raise InputError(
                f"A tool records its inputs, so {name} must be a path. The model functions take arrays."
            )
        self.entries.append(run_records.record_input(path, self._folder, checksum))
        return source


def _inputs_of_records(tool: Tool, values: Mapping[str, Any]) -> list[Path]:
    """A study also reads the inputs of the runs that it starts from."""
    paths = [
        Path(values[item.name])
        for item in tool.parameters
        if isinstance(item, RecordInput) and values[item.name]
    ]
    return [
        place
        for path in filter(Path.is_file, paths)
        for entry in run_records.read_record(path).inputs
        for place in entry.places(path.parent)
    ]


def _keeping(kept: list[str], tell: Callable[[str], None]) -> Callable[[str], None]:
    def listen(message: str) -> None:
        if message not in kept:
            kept.append(message)
            tell(message)

    return listen


def _encode_outputs(results: Results, monitor: Monitor) -> dict[str, Contents]:
    encoded: dict[str, Contents] = {
        name: results.streams.get(name)
        or encode_raster(raster, monitor.step(index, len(results.rasters)).tick)
        for index, (name, raster) in enumerate(results.rasters.items())
    }
    for name, features in results.vectors.items():
        monitor.check()
        encoded[name] = encode_features(features, name)
    for name, columns in results.tables.items():
        encoded[name] = encode_table(columns, monitor.part(1, 1).tick)
    return {**encoded, **results.records}


def _warn_of_leftovers(unwritten: list[Path], monitor: Monitor) -> None:
    names = [path.name for path in unwritten if path.exists()]
    if names:
        monitor.warn(f"The results folder also holds {', '.join(names)}, which this run did not make.")


def _earlier_edits(
    tool: Tool, files: Mapping[str, Path], encoded: Mapping[str, Contents], monitor: Monitor
) -> dict[Path, bytes]:
    kept = {}
    for output in tool.outputs_of(TableOutput):
        path = files.get(output.name)
        if output.editable and path and path.is_file() and (old := path.read_bytes()) != encoded[output.name]:
            copy = path.with_name(f"{path.stem}-before-{time.strftime('%Y%m%d-%H%M%S')}{path.suffix}")
            monitor.warn(f"The folder's {path.name} may hold your edits, so it is kept as {copy.name}.")
            kept[copy] = old
    return kept


def _remove_other_figures(folder: Path, made: Container[Path]) -> None:
    """An earlier run's would pass for this one's. Those that the user has saved from an editor stay."""
    for path in (folder / FIGURES).glob("*.svg"):
        with suppress(OSError):
            if path not in made and is_as_drawn(path.read_bytes()):
                path.unlink()


def _environment() -> dict[str, str]:
    return {
        "python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
        "backend": backend().NAME,
    }
