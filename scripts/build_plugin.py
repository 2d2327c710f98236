"""Builds the ZIP for "Install from ZIP": python build_plugin.py TARGET.zip"""

from __future__ import annotations

import importlib.util
import subprocess
import sys
import tempfile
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


def build_manual(folder: Path) -> None:
    """With the MkDocs of the checkout's own environment, which `make` installs if need be."""
    python = sys.executable
    if not importlib.util.find_spec("mkdocs"):
        python = str(ROOT / ".venv/bin/python")
        subprocess.run(["make", "--silent", "-C", ROOT, ".venv/installed-manual"], check=True)
    subprocess.run(
        [python, "-m", "mkdocs", "build", "--quiet", "--strict", "-d", folder], cwd=ROOT, check=True
    )


def build(target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as manual,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        build_manual(Path(manual))
        for path in sorted(Path(manual).rglob("*")):
            if path.suffix in (".html", ".png", ".jpg"):
                archive.write(path, f"faunascape/manual/{path.relative_to(manual).as_posix()}")
        for path in plugin_files():
            archive.write(path, f"faunascape/{path.relative_to(ROOT).as_posix()}")


if __name__ == "__main__":
    build(Path(sys.argv[1]))
    print(f"Built {sys.argv[1]}")
