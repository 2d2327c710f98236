"""What the many runs of one study can share, so that each does not read and prepare it again."""

from __future__ import annotations

import threading
from collections.abc import Hashable
from typing import Any, Callable, TypeVar

T = TypeVar("T")


class Cache:
    """Each slot keeps only its latest value, so memory does not grow with the runs."""

    def __init__(self) -> None:
        self._slots: dict[Hashable, tuple[Any, Any]] = {}
        self._filling = threading.Lock()

    def get(self, slot: Hashable, key: Any, compute: Callable[[], T]) -> T:
        with self._filling:
            if slot not in self._slots or self._slots[slot][0] != key:
                self._slots.pop(slot, None)
                self._slots[slot] = key, compute()
            return self._slots[slot][1]
