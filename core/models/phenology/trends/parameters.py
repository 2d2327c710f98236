"""How a table of breeding dates is laid out. Only the standard library is imported."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ....parameters import Declared, Text, declare

COMMON_NAMES = {
    "site": ("site", "site_id", "site_name", "population", "location", "locality", "plot"),
    "year": ("year", "season", "yr"),
    "temperature": ("temperature", "temp", "june_temperature", "june_temp", "june_tmax", "tmax"),
    "mean": ("mean", "mean_date", "mean_day", "mean_days", "mean_doy"),
    "sd": ("sd", "sd_date", "sd_day", "sd_days", "stdev", "std", "standard_deviation"),
    "date": ("date", "day", "days", "doy", "day_of_year", "birth_date", "parturition_date", "laying_date"),
    "litters": ("litters", "n", "sample_size", "clutches"),
}


def _column(role: str, label: str) -> Any:
    found = f"Empty: one named {', '.join(COMMON_NAMES[role])}."
    return declare(Text, label, found, optional=True, advanced=True)


@dataclass(frozen=True)
class RecordColumns(Declared):
    day_zero: str | None = declare(
        Text,
        "Date that counts as day 0",
        "Such as 1 July, or 31 December if 1 January is day 1. Empty: what the column's name says, as in "
        "days_since_july_1, or else 1 January.",
        optional=True,
    )
    site_column: str | None = _column("site", "Column of sites")
    year_column: str | None = _column("year", "Column of years")
    temperature_column: str | None = _column("temperature", "Column of temperatures")
    mean_column: str | None = _column("mean", "Column of mean dates, for summaries")
    sd_column: str | None = _column("sd", "Column of standard deviations, for summaries")
    date_column: str | None = _column("date", "Column of dates, for one row a litter")
