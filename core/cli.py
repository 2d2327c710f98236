"""The command line, built from the tools' declarations.

It uses argparse because lists are written `--edge-codes 11 21`, which click and typer cannot parse.
"""

from __future__ import annotations

import argparse
import codecs
import gc
import io
import os
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn, cast

from tqdm import tqdm

from .. import __version__
from .errors import CancelledError, FaunascapeError, InputError
from .monitor import Monitor
from .packages import CORE_PACKAGES, require
from .parameters import Choice, FileInput, Flag, Number, Parameter
from .toolkit.declaration import Tool
from .toolkit.registry import tools_for

BAD_INPUT = 2
CANCELLED = 130
_PLAIN_SIGNS = {"−": "-", "–": "-", "×": "x", "±": "+/-", "°": "deg ", "“": '"', "”": '"', "·": "*"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviated flag in a script would break as soon as a new one began alike.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See: {self.prog} --help")


def flag_of(parameter: Parameter) -> str:
    return "--" + parameter.name.replace("_", "-")


def build_parser(command: str = "") -> argparse.ArgumentParser:
    parser = _Parser(prog="faunascape", description="Published animal population models on real maps.")
    parser.add_argument("--version", action="version", version=f"faunascape {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="TOOL", required=True)
    for tool in tools_for(command):
        _add_tool(
            commands.add_parser(tool.id, help=tool.title, description=tool.description, epilog=tool.citation),
            tool,
        )
    again = commands.add_parser("rerun", help="Repeat a recorded run")
    again.add_argument("record", help="the run.json of an earlier run")
    again.add_argument(
        "--allow-changed-inputs", action="store_true", help="run even if an input's checksum differs"
    )
    again.add_argument(
        "--local", action="store_true", help="run a study here, not on the cluster that it used"
    )
    _add_common(again)
    return parser


def _add_common(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="folder for the results")
    parser.add_argument("--quiet", action="store_true", help="print only warnings and errors")


def _add_tool(parser: argparse.ArgumentParser, tool: Tool) -> None:
    _add_common(parser)
    advanced = parser.add_argument_group("advanced")
    for parameter in tool.parameters:
        options: dict[str, Any] = {
            "help": f"{parameter.caption}. {parameter.details}".replace("%", "%%"),
            "default": None,
        }
        if isinstance(parameter, Flag):
            options["action"] = argparse.BooleanOptionalAction
        else:
            options.update(metavar=_placeholder(parameter), required=parameter.required)
            if parameter.many:
                options.update(nargs="+", action="extend")
        (advanced if parameter.advanced else parser).add_argument(flag_of(parameter), **options)


def _placeholder(parameter: Parameter) -> str:
    if isinstance(parameter, Choice):
        return "|".join(parameter.options)
    return "FILE" if isinstance(parameter, FileInput) else "N" if isinstance(parameter, Number) else "TEXT"


@contextmanager
def _terminal(quiet: bool) -> Iterator[Monitor]:
    """A progress bar, messages on stderr, and Ctrl-C as a clean cancel. A second Ctrl-C is not caught."""
    stop = threading.Event()
    signals = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()

    def cancel(number: int, _: object) -> None:
        stop.set()
        signal.signal(number, signal.SIG_DFL)

    earlier = {number: signal.signal(number, cancel) for number in signals}
    bar = tqdm(
        total=1000, disable=quiet or None, leave=False, bar_format="{l_bar}{bar}| {elapsed}<{remaining}"
    )

    def advance(share: float) -> None:
        bar.update(max(0, int(share * 1000) - bar.n))

    def note(message: str) -> None:
        if not quiet:
            tqdm.write(message, sys.stderr)

    try:
        yield Monitor(
            advance, note, lambda message: tqdm.write(f"Warning: {message}", sys.stderr), stop.is_set
        )
    finally:
        bar.close()
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _run(arguments: dict[str, Any]) -> None:
    command, out, quiet = (arguments.pop(name) for name in ("command", "out", "quiet"))
    with _terminal(quiet) as monitor:
        require(CORE_PACKAGES)
        from .report.page import readable
        from .toolkit.runner import REPORT_NAME, rerun, run_tool

        if command == "rerun":
            outcome = rerun(out=out, monitor=monitor, **arguments)
        else:
            outcome = run_tool(command, out, monitor=monitor, **arguments)
    if not quiet:
        print(outcome.answer, end="\n\n")
        for name, value in outcome.summary.items():
            if value is not None:
                print(f"{name}: {readable(value, group_thousands=False)}")
        print(f"Report: {outcome.folder / REPORT_NAME}")


def _spell(error: UnicodeError) -> tuple[str, int]:
    """For consoles that lack a sign: λ becomes lambda."""
    failed = cast(UnicodeEncodeError, error)
    spelt = []
    for sign in failed.object[failed.start : failed.end]:
        name, plain = (
            unicodedata.name(sign, ""),
            unicodedata.normalize("NFKD", sign).encode("ascii", "ignore"),
        )
        greek = name.split()[-1].lower().replace("lamda", "lambda") if name.startswith("GREEK") else ""
        spelt.append(_PLAIN_SIGNS.get(sign) or greek or plain.decode() or "?")
    return "".join(spelt), failed.end


codecs.register_error("faunascape.spell", _spell)


def console() -> int:
    """The command. The libraries' objects live to the end, so the collector need not look at them, even on exit."""
    gc.set_threshold(1_000_000)
    try:
        return main()
    finally:
        gc.freeze()


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith("utf"):
            stream.reconfigure(errors="faunascape.spell")
    try:
        try:
            words = sys.argv[1:] if argv is None else argv
            _run(vars(build_parser(*words[:1]).parse_args(words)))
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would fail again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except FaunascapeError as error:
        print(f"faunascape: {error}", file=sys.stderr)
        return CANCELLED if isinstance(error, CancelledError) else BAD_INPUT
    return 0
