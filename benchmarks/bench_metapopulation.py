"""A bird-year includes its share of the connectivity and the yearly measures."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..core import (
    MetapopulationSettings,
    PatchBird,
    Replication,
    random_strip,
    read_patch_network,
    simulate_metapopulation,
)
from ..core.models.metapopulation.connectivity import disc_links
from .measuring import Row, peak_bytes, seconds


def measure(f: float, u: float) -> Iterator[Row]:
    strip = read_patch_network(random_strip(seed=1))

    def run() -> float:
        result = simulate_metapopulation(
            strip, settings=MetapopulationSettings(spin_up=0), replication=Replication(10, 1, 1)
        )
        return float(result.series["population"][:, :-1].sum())

    yield Row(
        "metapopulation: a bird-year on the 3,000-patch strip, 10 replicates",
        seconds(run) / run() / u,
        "U",
        50,
    )
    longer = np.add.outer(2e6j * np.arange(10), strip.centres).ravel()
    small, large = (
        partial(disc_links, centres, np.full(len(centres), 50.0), PatchBird(), 15_000)
        for centres in (strip.centres, longer)
    )
    yield Row(
        "metapopulation: disc connectivity, 30,000 patches over 3,000",
        seconds(large) / seconds(small, 5),
        "×",
        13,
    )
    yield Row("metapopulation: its peak memory for 30,000", peak_bytes(large) / len(longer), "bytes a patch")
