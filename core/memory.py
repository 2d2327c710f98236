"""Refusing a job that will not fit in memory, before it starts."""

from __future__ import annotations

import ctypes
import math
import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from .errors import InputError

LIMIT_VARIABLE = "FAUNASCAPE_MEMORY_GB"
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_USABLE_SHARE = 0.85
BYTES_PER_SERIES_ROW = 400
"""One year of one run: its measures, and their line in series.csv."""

_runs_at_once: ContextVar[int] = ContextVar("runs_at_once", default=1)


@contextmanager
def one_of(runs: int) -> Iterator[None]:
    """Within it, this thread's job shares the memory with others like it."""
    token = _runs_at_once.set(runs)
    try:
        yield
    finally:
        _runs_at_once.reset(token)


def require_memory(needed_bytes: float, job: str, remedy: str) -> None:
    limit, runs = memory_limit(), _runs_at_once.get()
    if runs > 1 and needed_bytes <= limit:
        needed_bytes, job, remedy = (
            needed_bytes * runs,
            f"{job}, in {runs} runs at once,",
            "Use fewer workers.",
        )
    if needed_bytes > limit:
        raise InputError(
            f"{job} needs about {_gigabytes(needed_bytes)} of memory, and {_gigabytes(limit)} can be used "
            f"here. {remedy}"
        )


def _gigabytes(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e9:.2g} GB"


def memory_limit() -> float:
    """Bytes that a run may use: the user's own limit, or most of what the machine allows."""
    chosen = os.environ.get(LIMIT_VARIABLE)
    if not chosen:
        return _USABLE_SHARE * min(_system_limits(), default=math.inf)
    with suppress(ValueError):
        if float(chosen) > 0:
            return float(chosen) * 1e9
    raise InputError(f"{LIMIT_VARIABLE} must be a number of gigabytes above 0, not {chosen}.")


@cache
def _address_space_at_start() -> int:
    """Libraries take up to a gigabyte of it. It is read once, since each estimate covers its whole job."""
    try:
        return int(Path("/proc/self/statm").read_text().split()[0]) * mmap.PAGESIZE
    except OSError:
        return 0


def _system_limits() -> list[float]:
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return [kilobytes.value * 1024.0] if known else []
    import resource

    limits = [float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        limits.append(max(address_space - _address_space_at_start(), 0))
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(float(Path(path).read_text()))
    return limits
