"""Finding the one file that is meant in a ZIP. Members are read in place, so their names never become paths."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from ..errors import InputError
from .run_records import LAYER_MARK

MOST_UNPACKED = 8 * 10**9
"""Bytes, of all members together."""
_BESIDE_THE_DATA = re.compile(
    r"(?i)(readme|licen[cs]e|citations?|rights|headings|terms_of_use|recommended_citation|verbatim|multimedia|"
    r".*_sampling|(bcr|iba|usfws)codes|protocols?|metadata)"
)


def members_of(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError(f"{path.name} is damaged or cut short. Download or save it again.") from None
    if (size := sum(entry.file_size for entry in entries)) > MOST_UNPACKED:
        raise InputError(
            f"{path.name} unpacks to {size / 1e9:,.1f} GB, and the limit is {MOST_UNPACKED / 1e9:g} GB. "
            "Download less, or unpack it and give the file itself."
        )
    return [entry.filename for entry in entries if not entry.is_dir() and "__MACOSX" not in entry.filename]


def choose_member(path: Path, suffixes: Sequence[str], noun: str, wanted: str = "") -> str:
    names = members_of(path)
    fitting = [name for name in names if PurePosixPath(name).suffix.lower() in suffixes]
    if wanted:
        chosen = [
            name for name in fitting if wanted in (name, PurePosixPath(name).name, PurePosixPath(name).stem)
        ]
    else:
        chosen = [name for name in fitting if PurePosixPath(name).name == "occurrence.txt"]
        chosen = chosen or [
            name for name in fitting if not _BESIDE_THE_DATA.fullmatch(PurePosixPath(name).stem)
        ]
    if len(chosen) == 1:
        return chosen[0]
    if not fitting:
        raise InputError(f"{path.name} holds no {noun}, but: {', '.join(names[:20]) or 'nothing'}.")
    raise InputError(
        f"{path.name} holds {', '.join((chosen or fitting)[:40])}. Name the one to use as "
        f'"{path.name}{LAYER_MARK}NAME", or unpack it.'
    )
