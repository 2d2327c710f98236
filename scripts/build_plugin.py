"""Builds the ZIP for "Install from ZIP": python build_plugin.py TARGET.zip"""

from __future__ import annotations

import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FILES = ("metadata.txt", "__init__.py", "plugin.py", "LICENSE", "CITATION.cff", "README.md")
FOLDERS = ("algorithms", "core", "resources")
LEFT_OUT = (".pyc", ".aux.xml", "-wal", "-shm")


def plugin_files() -> Iterator[Path]:
    yield from (ROOT / name for name in FILES)
    for folder in FOLDERS:
        for path in sorted((ROOT / folder).rglob("*")):
            if path.is_file() and not path.name.startswith(".") and not path.name.endswith(LEFT_OUT):
                yield path


def build(target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in plugin_files():
            archive.write(path, f"faunascape/{path.relative_to(ROOT).as_posix()}")


if __name__ == "__main__":
    build(Path(sys.argv[1]))
    print(f"Built {sys.argv[1]}")
