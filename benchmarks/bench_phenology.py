from __future__ import annotations

from collections.abc import Iterator

from ..core import Replication, simulate_phenology
from .measuring import Row, seconds


def measure(f: float, u: float) -> Iterator[Row]:
    time = seconds(lambda: simulate_phenology("short", replication=Replication(1, 1, 1)), 2)
    yield Row("phenology: 10,000 short-lived trajectories of 50 years", time / u / 1e9, "× 10⁹ U", 4)
