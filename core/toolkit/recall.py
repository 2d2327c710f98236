"""Opening a recorded run: its values, where its inputs are now, and what has been corrected since."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from ... import __version__
from ..ensembles.parameters import SCHEDULER
from ..files import run_records
from ..monitor import Monitor
from ..parameters import FileInput
from ..report.page import readable
from .declaration import PRESET_VALUES, Correction, Tool
from .registry import find_tool

Summary = Mapping[str, Any]

_SAME = 1e-5
"""Results this close differ only by the rounding of 32-bit maps."""
_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class RecalledRun:
    tool: Tool
    values: dict[str, Any]
    corrections: Sequence[Correction]
    """Those made since, that could bear on it."""
    summary: Summary | None
    """As stored beside the record."""

    def account_for(self, summary: Summary, monitor: Monitor) -> None:
        """Says whether the repeated run's result was corrected, and why."""
        if not self.corrections:
            return
        if self.summary is None:
            monitor.warn(f"The recorded result may have been corrected. {reasons(self.corrections)}")
            return
        moved = [
            f"{name} was {_shown(old)} and is {_shown(summary.get(name))}"
            for name, old in self.summary.items()
            if not _agree(old, summary.get(name))
        ]
        if moved:
            figures = "; ".join(moved[:_MOST_NAMED])
            monitor.warn(f"The recorded result was corrected: {figures}. {reasons(self.corrections)}")
        else:
            monitor.note("The recorded headline numbers stand: no later correction has changed them.")


def recall(path: Path, monitor: Monitor, allow_changed: bool = False, local: bool = False) -> RecalledRun:
    path = path / run_records.RECORD_NAME if path.is_dir() else path
    record = run_records.read_record(path)
    tool = find_tool(record.tool)
    if record.faunascape_version != __version__:
        monitor.note(
            f"The run was recorded by Faunascape {record.faunascape_version}. This is {__version__}."
        )
    places = run_records.locate_inputs(record, path.parent, allow_changed, monitor)

    def relocate(_: str, source: str) -> str:
        file, options = run_records.split_source(source)
        return places.get(file, file) + options

    corrections = corrections_since(record)
    faulty = [item for correction in corrections for item in correction.old_defaults.items()]
    given = {name: value for name, value in record.parameters.items() if (name, value) not in faulty}
    given = {**{item.name: item.formerly for item in tool.parameters}, **given}
    if local or not tool.starts_from_a_run:
        # Where it ran is no part of its result, and that cluster may be gone.
        given.pop(SCHEDULER.name, None)
    values = tool.accept({**given, PRESET_VALUES: record.presets})
    return RecalledRun(tool, map_inputs(tool, values, relocate), corrections, _stored_summary(path))


def corrections_since(record: run_records.RunRecord) -> list[Correction]:
    tool = find_tool(record.tool)
    values = tool.accept(record.parameters)
    return [each for each in tool.corrections if each.name not in record.corrections and each.applies(values)]


def reasons(corrections: Sequence[Correction]) -> str:
    return " ".join(correction.reason for correction in corrections)


def map_inputs(tool: Tool, values: Mapping[str, Any], change: Callable[[str, Any], Any]) -> dict[str, Any]:
    changed = dict(values)
    for parameter in tool.parameters:
        name, value = parameter.name, values[parameter.name]
        if isinstance(parameter, FileInput) and value is not None:
            changed[name] = [change(name, item) for item in value] if parameter.many else change(name, value)
    return changed


def _stored_summary(record: Path) -> Summary | None:
    """A record of another name, such as a calibrated one, has none of its own."""
    if record.name != run_records.RECORD_NAME:
        return None
    try:
        stored = json.loads(record.with_name(run_records.SUMMARY_NAME).read_bytes())
        return {name: None if value is None else float(value) for name, value in stored.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return None


def _agree(old: float | None, new: float | None) -> bool:
    return old is new if old is None or new is None else math.isclose(old, new, rel_tol=_SAME, abs_tol=1e-12)


def _shown(value: float | None) -> str:
    return "undefined" if value is None else readable(value)
