"""Running the core in a thread of its own.

pyproj keeps a context for each Python thread. QGIS reuses its pool's threads under new Python thread states,
and pyproj 3.7 then crashes on the second or third task. A fresh Python thread is safe.
"""

from __future__ import annotations

import queue
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Callable, TypeVar

from qgis.core import QgsProcessingFeedback

from ..core.monitor import Monitor

T = TypeVar("T")

_POLL_SECONDS = 0.05


class Background:
    """Messages and progress reach `feedback` from the calling thread, where its signals are expected."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self._errands: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._done = 0.0

    def run(self, work: Callable[[Monitor], T]) -> T:
        monitor = Monitor(
            progress=self._advance,
            note=lambda message: self._errands.put(partial(self._feedback.pushInfo, message)),
            warn=lambda message: self._errands.put(partial(self._feedback.pushWarning, message)),
            cancelled=self._feedback.isCanceled,
        )
        with ThreadPoolExecutor(1) as thread:
            future = thread.submit(work, monitor)
            while not (future.done() and self._errands.empty()):
                try:
                    errand = self._errands.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    self._feedback.setProgress(100 * self._done)
                else:
                    errand()
        self._feedback.setProgress(100 * self._done)
        return future.result()

    def on_calling_thread(self, errand: Callable[[], None]) -> None:
        """For the work to call. It waits until the errand is done."""
        done = threading.Event()
        self._errands.put(errand)
        self._errands.put(done.set)
        done.wait()

    def _advance(self, share: float) -> None:
        self._done = max(self._done, share)
