"""A user's weather, year by year."""

from __future__ import annotations

import numpy as np

from ....tables.reading import TableSource, read_table
from ..climate import Climate


def read_climate(source: TableSource) -> Climate:
    """Columns year, temperature (the summer mean at sea level, °C) and precipitation (mm)."""
    table = read_table(source, ["year", "temperature", "precipitation"])
    table.require_unique("year")
    years = table.numbers("year", 0, 9000, whole=True).astype(int)
    order = np.argsort(years)
    return Climate(
        years[order],
        table.numbers("temperature", -60, 60)[order],
        table.numbers("precipitation", 0, 30_000)[order],
    )
