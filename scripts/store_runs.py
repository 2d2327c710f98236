"""Stores a run of each model in the current format, for the tests: python store_runs.py tests/stored_runs

Each repeats the model's run of format 1, and shares its inputs. A format that is already stored is left alone.
"""

from __future__ import annotations

import json
import shutil
import sys
import tempfile
from pathlib import Path

from faunascape.core import Monitor, rerun
from faunascape.core.files.run_records import FORMAT_VERSION, RECORD_NAME, SUMMARY_NAME, encode_json


def store(first: Path, target: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        made = rerun(first, scratch, monitor=Monitor(warn=print)).folder
        text = (made / RECORD_NAME).read_text(encoding="utf-8").replace(first.parent.as_posix(), "/project")
        record = json.loads(text)
        for entry in record["inputs"]:
            entry["relative_path"] = entry["path"].replace("/project", f"../../{first.parent.name}")
        target.mkdir(parents=True)
        (target / RECORD_NAME).write_bytes(encode_json(record))
        shutil.copy(made / SUMMARY_NAME, target)


if __name__ == "__main__":
    stored = Path(sys.argv[1]).resolve()
    for run in sorted((stored / "format1").iterdir()):
        if not (folder := stored / f"format{FORMAT_VERSION}" / run.name).exists():
            store(run, folder)
