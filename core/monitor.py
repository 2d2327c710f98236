"""How a run reports progress, speaks to the user and learns that it was cancelled."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from typing import Callable

from .errors import CancelledError

Tick = Callable[[float], None]
"""Called with the share of the work done so far. It raises if the run was cancelled."""


def ignore(_: object) -> None:
    """Stands in for a listener that nobody gave."""


def _python_warning(message: str) -> None:
    warnings.warn(message, stacklevel=3)


def _never() -> bool:
    return False


@dataclass(frozen=True)
class Monitor:
    """The listeners of a run. By default warnings become Python warnings and the rest is silent."""

    progress: Callable[[float], None] = ignore
    note: Callable[[str], None] = ignore
    warn: Callable[[str], None] = _python_warning
    cancelled: Callable[[], bool] = _never

    def check(self) -> None:
        if self.cancelled():
            raise CancelledError("The run was cancelled. Nothing was written.")

    def tick(self, share: float) -> None:
        self.check()
        self.progress(share)

    def part(self, start: float, end: float) -> Monitor:
        """A monitor whose 0 to 1 fills `start` to `end` of this one."""
        return replace(self, progress=lambda share: self.progress(start + share * (end - start)))

    def step(self, index: int, count: int) -> Monitor:
        return self.part(index / count, (index + 1) / count)


QUIET = Monitor()


def silenced(monitor: Monitor) -> Monitor:
    """For repeating work that has been remarked on once. Progress and cancel still work."""
    return replace(monitor, note=ignore, warn=ignore)
