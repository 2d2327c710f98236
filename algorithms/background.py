"""Running the core in a thread of its own.

pyproj keeps a context for each Python thread. QGIS reuses its pool's threads under new Python thread states,
and pyproj 3.7 then crashes on the second or third task. A fresh Python thread is safe.
"""

from __future__ import annotations

import queue
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, TypeVar

from qgis.core import QgsProcessingFeedback

from ..core.monitor import Monitor

T = TypeVar("T")

_POLL_SECONDS = 0.05


def run_in_fresh_thread(work: Callable[[Monitor], T], feedback: QgsProcessingFeedback) -> T:
    """Messages and progress reach `feedback` from the calling thread, where its signals are expected."""
    messages: queue.SimpleQueue[tuple[Callable[[Any], None], str]] = queue.SimpleQueue()
    done = [0.0]

    def advance(share: float) -> None:
        done[0] = max(done[0], share)

    monitor = Monitor(
        progress=advance,
        note=lambda message: messages.put((feedback.pushInfo, message)),
        warn=lambda message: messages.put((feedback.pushWarning, message)),
        cancelled=feedback.isCanceled,
    )
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(work, monitor)
        while not (future.done() and messages.empty()):
            try:
                tell, message = messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                feedback.setProgress(100 * done[0])
            else:
                tell(message)
    feedback.setProgress(100 * done[0])
    return future.result()
