"""A cell-year includes its share of the yearly measures and the maps."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ..core import Community, Replication, simulate_trophic
from ..scripts.trophic_findings import swiss_window
from .measuring import DATA, Row, seconds


def measure(f: float, u: float) -> Iterator[Row]:
    land = swiss_window(DATA / "switzerland/elev_1km_lv03.tif")
    for name, community in (("the defaults", Community()), ("no parasitoids", Community(discovery_area=0))):
        time = seconds(partial(simulate_trophic, land, community, replication=Replication(1, 1, 1)), 5)
        yield Row(
            f"trophic: a cell-year on the Swiss window, with {name}",
            time / (150 * land.grid.size) / u,
            "U",
            60,
        )
