"""Yearly and thermal trends of observed breeding dates."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

from ....errors import InputError
from ....monitor import QUIET, Monitor
from ....tables.cells import text_key
from ....tables.reading import TableSource
from ..thermal import ONE_INTERCEPT, POOLED, ThermalResponse
from .inputs import read_breeding_records, read_thermal_response
from .parameters import RecordColumns
from .regression import FEWEST_YEARS, DateTrend, fit_site, site_names
from .site_years import SiteYears


@dataclass(frozen=True, eq=False)
class PhenologyTrends:
    records: SiteYears
    lines: tuple[DateTrend, ...]

    @property
    def table(self) -> dict[str, list[Any]]:
        return {item.name: [getattr(line, item.name) for line in self.lines] for item in fields(DateTrend)}

    def thermal_response(self, site: str | None = None) -> ThermalResponse:
        """For `map_phenology`. By default the one that all sites share."""
        return read_thermal_response(self.table, site)


def fit_phenology_trends(
    table: TableSource, columns: RecordColumns | None = None, *, monitor: Monitor = QUIET
) -> PhenologyTrends:
    """The trends of the date's mean and s.d. with year and temperature, for each site and for all together."""
    records = read_breeding_records(table, columns, monitor=monitor)
    named = set(map(text_key, records.site.tolist()))
    if ONE_INTERCEPT in named or (POOLED in named and len(named) > 1):
        raise InputError(f"The name '{POOLED}' is kept for the pooled trends. Delete or rename those rows.")
    sites, fitted = site_names(records), {}
    for index, site in enumerate(sites):
        monitor.tick(index / len(sites))
        fitted[site] = list(fit_site(records, site))
    needs = f"A trend needs {FEWEST_YEARS} years or more, and a thermal one differing temperatures."
    most = max(map(len, fitted.values()))
    if not most:
        raise InputError(f"The table gives no trend. {needs}")
    if short := [site for site in sites if len(fitted[site]) < most]:
        between = f" The rows '{ONE_INTERCEPT}' compare sites instead of years." * (POOLED in short)
        monitor.warn(f"Some trends are left out for {', '.join(short)}. {needs}{between}")
    if len(named) > 1:
        monitor.note(
            f"The rows '{POOLED}' hold the slope that the sites share, each with its own intercept. The rows "
            f"'{ONE_INTERCEPT}' are the study's pooled lines, which mix in the differences between sites."
        )
    return PhenologyTrends(records, tuple(line for lines in fitted.values() for line in lines))
