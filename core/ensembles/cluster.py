"""Replicates on a Dask cluster. The workers are sent the prepared model, so they need no input files."""

from __future__ import annotations

import sys
import threading
import uuid
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Any, Callable, TypeVar

from ... import __version__
from ..errors import FaunascapeError, InputError
from ..monitor import Monitor, Tick, ignore
from ..packages import require

T = TypeVar("T")
Task = Callable[[int, Tick], T]

POLL_SECONDS = 0.1
_CONNECT_SECONDS = 5
_RUNS_AHEAD = 2
"""For each thread of the cluster."""


@contextmanager
def connect(scheduler: str, monitor: Monitor, remedy: str = "") -> Iterator[Any]:
    """A Dask client. The cluster's failures become messages, which end with the `remedy`."""
    require(["distributed"])
    from distributed import Client, KilledWorker
    from distributed.comm import CommClosedError

    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        # TypeError is Dask's answer to a worker's address, and to TLS without its configuration.
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({error}). Check the address, or run on this machine: "
            "leave scheduler empty, or give rerun --local."
        ) from None
    with client:
        try:
            if not client.nthreads():
                monitor.warn("The scheduler has no workers yet. The run waits for one.")
            yield client
        except ModuleNotFoundError as error:
            raise InputError(
                f"A worker lacks the package {error.name}. Install this version of Faunascape on each."
            ) from None
        except (
            KilledWorker,
            futures.CancelledError,
            CommClosedError,
            ConnectionError,
            TimeoutError,
        ) as error:
            raise FaunascapeError(f"The cluster failed: {str(error).rstrip('.')}. {remedy}".strip()) from None


def run_on_cluster(
    tasks: Iterable[Task[T]], each: int, total: int, scheduler: str, monitor: Monitor
) -> Iterator[T]:
    """Yields task(0) to task(each - 1) for one task after the other, `total` runs in all."""
    with connect(scheduler, monitor) as client:
        waiting = _submitted(client, tasks, each)
        running: deque[Any] = deque()
        for done in range(total):
            ahead = min(max(_RUNS_AHEAD * sum(client.nthreads().values()), 1), total - done)
            while len(running) < ahead:
                running.append(next(waiting))
            finished = threading.Event()
            running[0].add_done_callback(lambda _, event=finished: event.set())
            monitor.tick(done / total)
            while not finished.wait(POLL_SECONDS):
                monitor.check()
            yield running.popleft().result()


def _submitted(client: Any, tasks: Iterable[Task[T]], each: int) -> Iterator[Any]:
    import dask

    for task in tasks:
        name = f"faunascape-{uuid.uuid4().hex}"
        # Scattered data would be lost with its worker. The scheduler keeps a task's function.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
            sent = client.submit(lambda held=task: held, key=name)
        for index in range(each):
            yield client.submit(_run, _versions(), sent, index, key=f"{name}-{index}")


def _versions() -> str:
    return f"Faunascape {__version__} on Python {sys.version_info.major}.{sys.version_info.minor}"


def _run(versions: str, task: Task[T], index: int) -> T:
    if versions != _versions():
        raise InputError(f"A worker has {_versions()}, but this is {versions}. Install the same on all.")
    return task(index, ignore)
