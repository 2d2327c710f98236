"""Getting work done on the main thread, which alone may touch the project and the window."""

from __future__ import annotations

import threading
from functools import cache
from typing import Callable

from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal, pyqtSlot

_PATIENCE_SECONDS = 10


class _Relay(QObject):
    asked = pyqtSignal(object)

    @pyqtSlot(object)
    def do(self, work: Callable[[], None]) -> None:
        work()


@cache
def _relay() -> _Relay:
    relay = _Relay()
    relay.moveToThread(QCoreApplication.instance().thread())
    relay.asked.connect(relay.do)
    return relay


def on_main_thread(work: Callable[[], None], wait: bool = False) -> None:
    """In the order asked. The wait has an end, since a script may be blocking that thread to wait for us."""
    done = threading.Event()

    def do() -> None:
        try:
            work()
        finally:
            done.set()

    _relay().asked.emit(do)
    if wait:
        done.wait(_PATIENCE_SECONDS)
