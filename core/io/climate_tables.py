"""A user's weather, year by year."""

from __future__ import annotations

import numpy as np

from ..models.trophic.climate import Climate
from .tables import TableSource, read_table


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
