"""An adult-year includes its share of the set-up, the yearly measures and the maps."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ..core import RangeSettings, RangeSpecies, Replication, read_range_landscape, simulate_range
from .measuring import DATA, Row, peak_bytes, seconds


def measure(f: float, u: float) -> Iterator[Row]:
    land = read_range_landscape(sorted((DATA / "switzerland").glob("BlackGrouse*.asc")), crs="EPSG:21781")
    # Starting full and without a spin-up, every simulated year is in the series.
    settings = RangeSettings(spin_up=0, initial_population=25_000)

    def run(replicates: int) -> float:
        result = simulate_range(land, RangeSpecies(survival=0.6), settings, Replication(replicates, 1, 1))
        return float(result.series["population"][:, :-1].sum())

    ten, one = (seconds(partial(run, replicates)) / run(replicates) / u for replicates in (10, 1))
    yield Row(
        "rangedynamics: an adult-year, Switzerland 2000–2070, survival 0.6, 10 replicates", ten, "U", 60
    )
    yield Row("rangedynamics: the same with one replicate, which bears all set-up", one, "U")
    growth = peak_bytes(partial(run, 20)) / peak_bytes(partial(run, 2))
    yield Row("rangedynamics: peak memory of 20 replicates over that of 2", growth, "×", 1.05)
