"""The parameters that every stochastic tool takes."""

from __future__ import annotations

import os
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..parameters import Declared, Number, Text, declare

# Processing's integer fields hold 32 bits.
MAX_SEED = 2**31 - 1

SCHEDULER = Text(
    "scheduler",
    "Dask scheduler",
    "Its address, such as tcp://127.0.0.1:8786, on a trusted network. Empty: this machine's threads.",
    optional=True,
    advanced=True,
)


@dataclass(frozen=True)
class Replication(Declared):
    """How often a model runs, from which seed, on how many threads. An omitted seed is drawn here."""

    replicates: int = declare(
        Number,
        "Replicates",
        "Independent runs. Results are their mean and spread.",
        10,
        unit="runs",
        whole=True,
        low=1,
        high=1_000_000,
    )
    seed: int = declare(
        Number,
        "Random seed",
        "The same seed gives the same result. Empty: one is drawn and recorded.",
        optional=True,
        whole=True,
        low=0,
        high=MAX_SEED,
        advanced=True,
    )
    workers: int | None = declare(
        Number,
        "Worker threads",
        "Does not change the result. Empty: one a processor, up to 4.",
        optional=True,
        whole=True,
        low=1,
        high=256,
        advanced=True,
    )
    scheduler: str | None = None
    """A Dask scheduler's address. Only the models offer it, as `SCHEDULER`."""

    @classmethod
    def pick(cls, values: Mapping[str, Any]) -> Replication:
        return replace(super().pick(values), scheduler=values.get(SCHEDULER.name))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.seed is None:
            object.__setattr__(self, "seed", draw_seed())

    @property
    def threads(self) -> int:
        return self.threads_for(self.replicates)

    def threads_for(self, jobs: int) -> int:
        return min(self.workers or min(os.cpu_count() or 1, 4), jobs)


def draw_seed() -> int:
    return secrets.randbelow(MAX_SEED + 1)
