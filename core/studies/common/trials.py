"""One run of a model inside a study. It can be sent to another machine."""

from __future__ import annotations

import glob
import hashlib
import json
import socket
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, Callable, Protocol

import numpy as np

from .... import __version__
from ...cache import Cache
from ...ensembles.batches import Batches
from ...errors import InputError
from ...files import run_records
from ...landscape.grid import Floats, Raster
from ...memory import one_of
from ...monitor import QUIET, Monitor, ignore
from ...toolkit.declaration import Job, Results, Tool
from ...toolkit.registry import find_tool
from .changes import Change, apply_changes


class Probe(Protocol):
    """Reads further numbers off a run's maps, where it ran. It must survive pickling."""

    @property
    def key(self) -> str:
        """Differs between probes that could read different numbers."""

    def __call__(self, tool: Tool, results: Results) -> list[float]: ...


@dataclass(frozen=True, eq=False)
class Trial:
    """How a run differs from the baseline."""

    parameters: Mapping[str, Any] = field(default_factory=dict)
    changes: tuple[Change, ...] = ()
    probe: Probe | None = None
    keep_map: str | None = None
    """A raster to bring back. Such a run is too large for the journal."""
    in_batches: bool = False
    """Brings back the main map's batches too."""


@dataclass(frozen=True, eq=False)
class TrialResult:
    numbers: dict[str, list[float]]
    """Each headline, for each replicate."""
    warnings: list[str]
    probed: list[float]
    map: Raster | None = None
    preset_values: dict[str, float] = field(default_factory=dict)
    batches: Sequence[Floats] = ()
    """For each band of `map`, its means over batches of replicates."""
    subject: str = ""

    def mean(self, name: str) -> float:
        """Over the replicates in which it is defined, and NaN if there are none."""
        values = np.array(self.numbers.get(name, ()))
        return float(values[np.isfinite(values)].mean()) if np.isfinite(values).any() else np.nan


@dataclass(frozen=True, eq=False)
class Order:
    """All that a worker needs."""

    tool: str
    values: Mapping[str, Any]
    trial: Trial
    inputs: str
    """Stands for the contents of the input files."""
    version: str = __version__
    at_once: int = 1
    """How many such runs share this machine's memory."""
    checksums: Mapping[str, str | None] = field(default_factory=dict)
    """By path, for a worker that has to make sure of its own copies."""

    @property
    def key(self) -> str:
        settings = {name: value for name, value in self.values.items() if name != "workers"}
        probe = self.trial.probe and self.trial.probe.key
        described = [
            self.version,
            self.tool,
            find_tool(self.tool).correction_names,
            self.inputs,
            settings,
            [change.key for change in self.trial.changes],
            probe,
            self.trial.keep_map,
        ]
        return hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()[:32]


@lru_cache(maxsize=1)
def cache_for(inputs: str) -> Cache:
    """One for each process, until it meets a study with other inputs."""
    return Cache()


@lru_cache(maxsize=256)
def _checksum(path: Path, *_state: object) -> str | None:
    return run_records.checksum(path, QUIET)


def _verify(checksums: Mapping[str, str | None]) -> None:
    for name, expected in checksums.items():
        path = Path(name)
        # A file is read again only when it, or a sidecar, has changed.
        parts = sorted(path.parent.glob(f"{glob.escape(path.stem)}.*")) if path.is_file() else []
        state = [
            (part.name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
            for part in parts
            for stat in [part.stat()]
        ]
        if (_checksum(path, *state) if state else run_records.checksum(path, QUIET)) != expected:
            raise InputError(
                f"The worker on {socket.gethostname()} has {'another' if path.exists() else 'no'} file at {path}. "
                "Give every worker the same inputs at the same paths."
            )


def carry_out(order: Order, stopped: Callable[[], bool] = bool) -> TrialResult:
    if order.version != __version__:
        raise InputError(
            f"A worker has Faunascape {__version__}, but the study runs on {order.version}. Install one "
            "version on all."
        )
    _verify(order.checksums)
    tool, trial = find_tool(order.tool), order.trial
    warnings: list[str] = []
    monitor = Monitor(note=ignore, warn=warnings.append, cancelled=stopped)
    values = apply_changes(tool, order.values, trial.changes)
    batches = Batches() if trial.in_batches else None
    needs_maps = bool(trial.probe or trial.keep_map)
    job = Job(
        values, monitor, cache=cache_for(order.inputs), needs_maps=needs_maps, batches=batches, in_study=True
    )
    with one_of(order.at_once):
        results = tool.run(job)
    return TrialResult(
        {
            name: np.atleast_1d(np.asarray(values, dtype=float)).tolist()
            for name, values in results.numbers.items()
        },
        warnings,
        trial.probe(tool, results) if trial.probe else [],
        results.rasters.get(trial.keep_map or ""),
        {name: value for name, value in results.preset_values.items() if name not in results.unused},
        batches.means() if batches else (),
        results.subject,
    )
