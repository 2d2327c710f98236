"""Putting a set of files in place: all of them, or none."""

from __future__ import annotations

import os
import tempfile
import time
import uuid
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO, Callable, Union

from ..errors import InputError, OutputError
from .targets import PARTIAL, require_closed

Contents = Union[bytes, Callable[[Path], None]]
"""Or what writes a file that is too large to hold."""

_ABANDONED_AFTER_SECONDS = 600
# Statistics and pyramids that QGIS keeps beside a raster would describe the old one.
_STALE_SIDECARS = (".aux.xml", ".ovr")


def publish(files: Mapping[Path, Contents]) -> None:
    """Writes every file out of sight, then renames them in order. A failure undoes everything."""
    token = uuid.uuid4().hex[:12]
    staged = {path: path.with_name(f"{PARTIAL}-{token}-{index}") for index, path in enumerate(files)}
    new_folders = {parent for path in files for parent in path.parents if not parent.exists()}
    try:
        for folder in {path.parent for path in files}:
            folder.mkdir(parents=True, exist_ok=True)
            _sweep(folder)
        with ExitStack() as open_files:
            namings = [_write_unseen(staged[path], contents, open_files) for path, contents in files.items()]
            for give_name in namings:
                give_name()
        require_closed(files)
        _swap_in(staged)
    except BaseException as error:
        for partial in staged.values():
            with suppress(OSError):
                partial.unlink()
        for folder in sorted(new_folders, reverse=True):
            with suppress(OSError):
                folder.rmdir()
        if isinstance(error, OSError):
            raise OutputError(
                f"{_culprit(error, files)} could not be written: {error.strerror or error}. Earlier results are "
                "untouched. Check the free space, and close any program that has them open."
            ) from error
        raise


def publish_or_keep(files: Mapping[Path, Contents], folder: Path) -> None:
    """If they cannot go into place, the files of `folder` are kept beside it, or else among temporary files."""
    try:
        publish(files)
    except (InputError, OutputError) as error:
        name, own = f"{folder.absolute().name}-{time.strftime('%Y%m%d-%H%M%S')}", folder.absolute()
        inside = {
            path.absolute(): contents for path, contents in files.items() if own in path.absolute().parents
        }
        for refuge in (own.parent / name, Path(tempfile.gettempdir(), f"faunascape-{name}")):
            with suppress(InputError, OutputError):
                publish({refuge / path.relative_to(own): contents for path, contents in inside.items()})
                break
        else:
            raise
        raise OutputError(f"{error} The finished results are kept in {refuge}.") from None


def _culprit(error: OSError, files: Mapping[Path, Contents]) -> str:
    named = [name for name in (error.filename, error.filename2) if isinstance(name, (str, Path))]
    return next((str(name) for name in named if Path(name) in files), "The results")


def _write_unseen(path: Path, contents: Contents, open_files: ExitStack) -> Callable[[], None]:
    """Returns what gives the file its name. On Linux it has none until then, so a kill leaves nothing behind."""
    if callable(contents):
        contents(path)
        with path.open("rb+") as written:
            os.fsync(written.fileno())
        return lambda: None
    try:
        descriptors = os.open("/proc/self/fd", os.O_RDONLY)
        open_files.callback(os.close, descriptors)
        nameless = os.open(path.parent, getattr(os, "O_TMPFILE", 0) | os.O_WRONLY, 0o666)
    except OSError:
        with path.open("wb") as file:
            _write_to_disk(file, contents)
        return lambda: None
    open_files.callback(os.close, nameless)
    with os.fdopen(nameless, "wb", closefd=False) as file:
        _write_to_disk(file, contents)
    return lambda: os.link(str(nameless), path, src_dir_fd=descriptors)


def _write_to_disk(file: BinaryIO, contents: bytes) -> None:
    file.write(contents)
    file.flush()
    os.fsync(file.fileno())


def _swap_in(staged: Mapping[Path, Path]) -> None:
    backups: dict[Path, Path] = {}
    placed = []
    try:
        for path, partial in staged.items():
            if path.is_file():
                backups[path] = _keep_aside(path, partial.with_name(f"{partial.name}-old"))
            partial.replace(path)
            placed.append(path)
    except BaseException:
        for path in placed:
            if path not in backups:
                path.unlink()
        for path, backup in backups.items():
            backup.replace(path)
            backup.unlink(missing_ok=True)
        raise
    sidecars = [path.with_name(path.name + suffix) for path in backups for suffix in _STALE_SIDECARS]
    for leftover in (*backups.values(), *sidecars):
        with suppress(OSError):
            leftover.unlink()


def _keep_aside(path: Path, backup: Path) -> Path:
    """A second link leaves the old file in place until the new one replaces it. Not every disk has links."""
    try:
        os.link(path, backup)
    except OSError:
        path.replace(backup)
    return backup


def _sweep(folder: Path) -> None:
    """Removes what a killed run left behind."""
    for partial in folder.glob(f"{PARTIAL}-*"):
        with suppress(OSError):
            if time.time() - partial.stat().st_ctime > _ABANDONED_AFTER_SECONDS:
                partial.unlink()
