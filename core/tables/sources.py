"""The bytes of a table, from a file or an archive, and without the columns of a large download that go unused."""

from __future__ import annotations

import csv
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, Callable

from ..errors import InputError
from ..files.archives import MOST_UNPACKED, choose_member, members_of
from ..files.run_records import LAYER_MARK
from ..memory import require_memory
from .cells import column_key
from .spreadsheets import ZIP_SIGNATURE

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
Wanted = Callable[[str], bool]

_BYTES_PER_STORED_BYTE = 40
_BLOCK = 1 << 22
_DOWNLOADS = {"gbifid", "globaluniqueidentifier", "nbnatlasrecordid", "qualitygrade"}
"""A column of each of GBIF, eBird, the NBN Atlas and iNaturalist."""


def read_bytes(source: str, wanted: Wanted | None = None) -> tuple[bytes, str]:
    """With the name to call it by."""
    file, _, member = source.partition(LAYER_MARK)
    path = Path(file)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Choose a .csv or .xlsx file.")
    try:
        with _opened(path, member) as (stream, name, size):
            header = stream.readline(_BLOCK)
            narrowed = wanted and _narrowed(header, stream, wanted)
            if not narrowed:
                _require_room(size, name)
            pieces, total = [] if narrowed else [header], 0
            for piece in narrowed or iter(lambda: stream.read(_BLOCK), b""):
                pieces.append(piece)
                total += len(piece)
                _require_room(total, name)
            return b"".join(pieces), name
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path of the table.") from None
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError, csv.Error):
        raise InputError(f"{path.name} is damaged, cut short or locked. Download or save it again.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror or 'it is damaged'}). Check the path, and close "
            "the file in other programs."
        ) from None


def _require_room(size: int, name: str) -> None:
    if size > MOST_UNPACKED:
        raise InputError(
            f"{name} holds over {MOST_UNPACKED / 1e9:g} GB. Keep only the rows and columns that you need."
        )
    require_memory(
        size * _BYTES_PER_STORED_BYTE, f"Reading {name}", "Keep only the rows and columns that you need."
    )


@contextmanager
def _opened(path: Path, member: str) -> Iterator[tuple[Any, str, int]]:
    with path.open("rb") as file:
        start, size = file.peek(4)[:4], path.stat().st_size
        if start.startswith(b"\x1f\x8b"):
            with gzip.open(file) as stream:
                yield stream, path.name, size
        elif (
            start == ZIP_SIGNATURE
            and zipfile.is_zipfile(path)
            and "[Content_Types].xml" not in members_of(path)
            and path.suffix.lower() not in (".xlsx", ".ods")
        ):
            name = choose_member(path, TABLE_SUFFIXES, "table", member)
            with zipfile.ZipFile(file) as archive, archive.open(name) as unpacked:
                yield unpacked, f"{PurePosixPath(name).name} in {path.name}", archive.getinfo(name).file_size
        else:
            yield file, path.name, size


def _narrowed(header: bytes, stream: IO[bytes], wanted: Wanted) -> Iterator[bytes] | None:
    """The wanted columns of a known download, row for row."""
    are_tabs = b"\t" in header
    names = (
        header.decode("utf-8-sig", "replace").rstrip("\r\n").replace('"', "").split("\t" if are_tabs else ",")
    )
    # Where lines end in a bare CR, the header as read runs on into the rows.
    is_plain = b"\r" not in header.rstrip() and not (are_tabs and b'"' in header)
    if not (is_plain and _DOWNLOADS & set(map(column_key, names))):
        return None
    kept = [place for place, name in enumerate(names) if wanted(name) or column_key(name) in _DOWNLOADS]

    def blocks() -> Iterator[bytes]:
        # Latin-1 passes any bytes through as they are.
        lines = io.TextIOWrapper(stream, "latin-1", newline="")
        rows = (
            (line.rstrip("\r\n").split("\t") for line in lines)
            if are_tabs
            else csv.reader(lines, strict=True)
        )
        text = io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_ALL)
        yield ",".join(f'"{names[place]}"' for place in kept).encode() + b"\n"
        for number, cells in enumerate(rows, start=2):
            if any(cells[len(names) :]):
                raise InputError(
                    f"Row {number} of the download has {len(cells)} cells, but its header has "
                    f"{len(names)}. Correct or delete the row."
                )
            writer.writerow([cells[place] if place < len(cells) else "" for place in kept])
            if text.tell() > _BLOCK:
                yield text.getvalue().encode("latin-1")
                text.seek(0)
                text.truncate()
        yield text.getvalue().encode("latin-1")

    return blocks()
