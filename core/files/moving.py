"""Results folders that were copied elsewhere, some of which read others."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..monitor import QUIET
from .publishing import publish
from .run_records import RECORD_NAME, RecordedInput, checksum, read_record, record_input, split_source


def follow_moves(moves: Mapping[Path, Path]) -> None:
    """Points the records in the new folders at each other's new places."""
    rewritten: dict[str | None, str | None] = {}

    def moved(value: Any) -> Any:
        if isinstance(value, list):
            return [moved(item) for item in value]
        file, options = split_source(value) if isinstance(value, str) else ("", "")
        old = next((folder for folder in moves if folder in Path(file).parents), None)
        return f"{moves[old] / Path(file).relative_to(old)}{options}" if old else value

    def entry_for(entry: RecordedInput, folder: Path) -> RecordedInput:
        return record_input(Path(moved(entry.path)), folder, rewritten.get(entry.sha256, entry.sha256))

    # Oldest first: a study holds the checksum of its baseline's record.
    records = [folder / RECORD_NAME for folder in moves.values() if (folder / RECORD_NAME).is_file()]
    for path in sorted(records, key=lambda each: each.stat().st_mtime_ns):
        record, before = read_record(path), checksum(path, QUIET)
        parameters = {name: moved(value) for name, value in record.parameters.items()}
        inputs = [entry_for(entry, path.parent) for entry in record.inputs]
        publish({path: replace(record, parameters=parameters, inputs=inputs).encode()})
        rewritten[before] = checksum(path, QUIET)
