"""Where a study's runs happen: on this machine's threads, or on a Dask cluster."""

from __future__ import annotations

import queue
import threading
import uuid
from collections.abc import Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from typing import Any, Callable, Protocol, TypeVar

from ...ensembles.cluster import POLL_SECONDS, connect
from ...monitor import Monitor

Task = TypeVar("Task")
Result = TypeVar("Result")


class Executor(Protocol):
    def run(
        self, work: Callable[..., Result], tasks: Sequence[Task], monitor: Monitor
    ) -> Iterator[tuple[int, Result]]:
        """Yields (index, work(task)) as tasks finish. `work` may also be given a function that says to stop."""


@contextmanager
def open_executor(scheduler: str | None, threads: int, monitor: Monitor) -> Iterator[Executor]:
    if not scheduler:
        yield Threads(threads)
        return
    with connect(scheduler, monitor, "Finished runs are kept, so start the study again.") as client:
        yield Cluster(client)


class Threads:
    def __init__(self, threads: int) -> None:
        self._threads = threads

    def run(
        self, work: Callable[..., Result], tasks: Sequence[Task], monitor: Monitor
    ) -> Iterator[tuple[int, Result]]:
        stop = threading.Event()
        with futures.ThreadPoolExecutor(self._threads) as pool:
            running = [pool.submit(work, task, stop.is_set) for task in tasks]
            try:
                yield from _as_finished(running, monitor)
            finally:
                stop.set()
                pool.shutdown(cancel_futures=True)


class Cluster:
    """The scheduler hands the tasks of a worker that stops to another."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def run(
        self, work: Callable[..., Result], tasks: Sequence[Task], monitor: Monitor
    ) -> Iterator[tuple[int, Result]]:
        batch = uuid.uuid4().hex
        running = self._client.map(
            work, list(tasks), key=[f"faunascape-{batch}-{index}" for index in range(len(tasks))]
        )
        try:
            yield from _as_finished(running, monitor)
        finally:
            if self._client.status == "running":
                self._client.cancel(running)


def _as_finished(running: Sequence[Any], monitor: Monitor) -> Iterator[tuple[int, Any]]:
    """For the futures of threads and of Dask alike."""
    finished: queue.SimpleQueue[int] = queue.SimpleQueue()
    for index, future in enumerate(running):
        future.add_done_callback(lambda _, index=index: finished.put(index))
    remaining = len(running)
    while remaining:
        monitor.tick(1 - remaining / len(running))
        with suppress(queue.Empty):
            index = finished.get(timeout=POLL_SECONDS)
            remaining -= 1
            yield index, running[index].result()
