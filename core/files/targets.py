"""Finding out before a long run that its results could not be written."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..errors import InputError

PARTIAL = ".faunascape-partial"
GEOTIFF = (".tif", ".tiff")
GEOPACKAGE = (".gpkg",)


def refuse_overwriting(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    existing = [path for path in outputs if os.path.exists(path)]  # noqa: PTH110 (never raises)
    for source in inputs:
        for output in existing:
            if source.exists() and source.samefile(output):
                raise InputError(
                    f"{output} is an input of this run and would be overwritten. Choose another output."
                )


def require_suffix(path: Path, allowed: Sequence[str]) -> None:
    if path.suffix and path.suffix.lower() not in allowed:
        raise InputError(
            f"{path.name} cannot be written as {path.suffix}. Name it {path.stem}{allowed[0]}, and convert that if "
            "you need another format."
        )


def require_writable(folder: Path) -> None:
    """It tries, because a network share's permissions say little. Nothing is left behind."""
    places = (folder.absolute(), *folder.absolute().parents)
    nearest = next(filter(os.path.exists, places), None)
    if nearest is None:
        raise InputError(
            f"The drive {places[-1]} is not there. Connect it, or choose another folder for the results."
        )
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, so it cannot hold the results. Choose a folder.")
    probe = nearest / f"{PARTIAL}-{uuid.uuid4().hex[:12]}"
    try:
        # tempfile would try thousands of names on a Windows share that refuses them.
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(
            f"{nearest} is read-only or out of reach ({error.strerror}). Choose another folder for the results."
        ) from None


def require_closed(files: Iterable[Path]) -> None:
    """Replacing a database under its live log corrupts it, and Windows replaces no open file."""
    for path in filter(os.path.isfile, files):
        if path.with_name(f"{path.name}-wal").exists():
            raise InputError(
                f"{path} is open or being edited, here or in another program. Close it, or choose another folder. "
                f"If nothing has it open, delete {path.name}-wal, which a crash has left."
            )
        try:
            path.rename(path)
        except OSError:
            raise InputError(
                f"{path} is open in another program. Close it, or choose another folder."
            ) from None
