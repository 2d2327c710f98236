"""The finished runs of a study, kept so that it can resume."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...errors import OutputError

JOURNAL_NAME = "finished_runs.jsonl"


class Journal:
    """One line of JSON a run. A line that a kill cut short is ignored, and that run is done again."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / JOURNAL_NAME
        self.entries: dict[str, Any] = {}
        stored = self._path.read_bytes() if self._path.is_file() else b""
        for line in stored.splitlines():
            with suppress(ValueError, TypeError):
                self.entries.update(json.loads(line))
        self._torn = bool(stored) and not stored.endswith(b"\n")

    def add(self, key: str, entry: Any) -> None:
        self.entries[key] = entry
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as file:
                file.write("\n" * self._torn + json.dumps({key: entry}) + "\n")
        except OSError as error:
            raise OutputError(
                f"The finished runs could not be kept: {error.strerror}. Check the free space."
            ) from None
        self._torn = False
