"""Running a model many times, so that the result depends on the seed and not on the threads."""

from __future__ import annotations

import threading
import zlib
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Callable, TypeVar

import numpy as np
from numpy.random import Generator

from ..errors import CancelledError
from ..monitor import Monitor, Tick
from .parameters import Replication

T = TypeVar("T")


def generator(seed: int, index: int, stream: str = "") -> Generator:
    """The random numbers of one replicate. Named streams are independent of each other."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(zlib.crc32(stream.encode()), index)))


def run_replicates(
    simulate: Callable[[Generator, Tick], T], replication: Replication, monitor: Monitor, stream: str = ""
) -> Iterator[T]:
    def one(index: int, tick: Tick) -> T:
        return simulate(generator(replication.seed, index, stream), tick)

    return run_in_order(one, replication.replicates, replication.threads, monitor)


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
