"""Refusing a job that will not fit in memory, before it starts."""

from __future__ import annotations

import ctypes
import math
import os
import sys
from contextlib import suppress
from pathlib import Path

from .errors import InputError

LIMIT_VARIABLE = "FAUNASCAPE_MEMORY_GB"
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_USABLE_SHARE = 0.85


def require_memory(needed_bytes: float, job: str, remedy: str) -> None:
    limit = memory_limit()
    if needed_bytes > limit:
        raise InputError(
            f"{job} needs about {needed_bytes / 1e9:,.1f} GB of memory, and {limit / 1e9:,.1f} GB can be "
            f"used here. {remedy}"
        )


def memory_limit() -> float:
    """Bytes that a run may use: the user's own limit, or most of what the machine allows."""
    chosen = os.environ.get(LIMIT_VARIABLE)
    if not chosen:
        return _USABLE_SHARE * min(_system_limits(), default=math.inf)
    try:
        return float(chosen) * 1e9
    except ValueError:
        raise InputError(f"{LIMIT_VARIABLE} must be a number of gigabytes, not {chosen}.") from None


def _system_limits() -> list[float]:
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return [kilobytes.value * 1024.0] if known else []
    import resource

    limits = [float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        limits.append(address_space)
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(float(Path(path).read_text()))
    return limits
