"""Running a model many times, so that the result depends on the seed and not on the threads."""

from __future__ import annotations

import threading
import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Callable, TypeVar

import numpy as np
from numpy.random import Generator

from ..errors import CancelledError
from ..monitor import Monitor, Tick
from .cluster import run_on_cluster
from .parameters import Replication

T = TypeVar("T")


def generator(seed: int, index: int, stream: str = "") -> Generator:
    """The random numbers of one replicate. Named streams are independent of each other."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(zlib.crc32(stream.encode()), index)))


def run_replicates(
    simulate: Callable[[Generator, Tick], T], replication: Replication, monitor: Monitor, stream: str = ""
) -> Iterator[T]:
    return run_ensemble([(simulate, stream)], 1, replication, monitor)


def run_ensemble(
    members: Iterable[tuple[Callable[[Generator, Tick], T], str]],
    count: int,
    replication: Replication,
    monitor: Monitor,
) -> Iterator[T]:
    """The replicates of `count` (model, stream) pairs, in order. A cluster works on several members at once."""
    tasks = (partial(_replicate, simulate, replication.seed, stream) for simulate, stream in members)
    each = replication.replicates
    if replication.scheduler:
        yield from run_on_cluster(tasks, each, count * each, replication.scheduler, monitor)
        return
    for index, task in enumerate(tasks):
        yield from run_in_order(task, each, replication.threads, monitor.step(index, count))


def _replicate(simulate: Callable[[Generator, Tick], T], seed: int, stream: str, index: int, tick: Tick) -> T:
    return simulate(generator(seed, index, stream), tick)


def run_in_order(job: Callable[[int, Tick], T], count: int, threads: int, monitor: Monitor) -> Iterator[T]:
    """Yields job(0), job(1), … Only `threads` are under way at a time, so memory does not grow with `count`."""
    if threads == 1:
        for index in range(count):
            monitor.tick(index / count)
            yield job(index, monitor.step(index, count).tick)
        return
    abandoned = threading.Event()
    awaited = 0

    def ticker(index: int) -> Tick:
        def tick(share: float) -> None:
            if abandoned.is_set():
                raise CancelledError
            monitor.check()
            if index == awaited:
                monitor.progress((index + share) / count)

        return tick

    running: deque[Future[T]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        try:
            for awaited in range(count):
                monitor.tick(awaited / count)
                for index in range(awaited + len(running), min(awaited + threads, count)):
                    running.append(pool.submit(job, index, ticker(index)))
                yield running.popleft().result()
        finally:
            abandoned.set()
