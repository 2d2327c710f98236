"""A guild-year includes its share of all set-up and of the 15 maps, with one replicate on one thread."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..core import ForagingSettings, Replication, read_guilds, read_landscape, simulate_foraging
from .measuring import DATA, Row, peak_bytes, seconds

YEARS = 20
"""The fewest in which a run can be found steady."""


def measure(f: float, u: float) -> Iterator[Row]:
    guild = read_guilds(DATA / "bird_guild_params.csv", DATA / "bird_habitat_params.csv")["woodland"]
    yorkshire = read_landscape(DATA / "yorkshire/landuse.tif").classes
    tenfold = np.tile(yorkshire, (4, 4))[:3162, :3163].copy()

    def run(
        classes: np.ndarray, years: int = YEARS, range_m: float = guild.dispersal_range, replicates: int = 1
    ) -> None:
        land = read_landscape(classes, cell_size=10)
        simulate_foraging(
            land,
            replace(guild, dispersal_range=range_m),
            ForagingSettings(years=years),
            Replication(replicates, 1, 1),
        )

    whole = seconds(partial(run, yorkshire), 5)
    yield Row("foraging: a guild-year on Yorkshire, set-up and maps included", whole / YEARS / f, "F", 1)
    further = (seconds(partial(run, yorkshire, YEARS + 200)) - whole) / 200
    yield Row("foraging: each further year", further / f, "F")
    short = seconds(partial(run, yorkshire, range_m=200))
    yield Row(
        "foraging: a guild-year with a 200 m dispersal range, which gets no mesh", short / YEARS / f, "F"
    )
    yield Row("foraging: time for ten times the cells", seconds(partial(run, tenfold)) / whole, "×", 13)
    peak = peak_bytes(partial(run, tenfold, replicates=3))
    yield Row("foraging: peak memory on those 10 million cells", peak / tenfold.size, "bytes a cell", 150)
