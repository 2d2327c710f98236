"""Tables of observed breeding dates, and of the trends fitted to them."""

from __future__ import annotations

import re

import numpy as np

from ....errors import InputError
from ....landscape.grid import Floats
from ....monitor import QUIET, Monitor
from ....tables.cells import column_key, text_key
from ....tables.reading import Table, TableSource, read_table
from ..inputs.calendar_dates import describe_day, parse_day, read_dates
from ..parameters import DAYS
from ..thermal import COLDEST, HOTTEST, ONE_INTERCEPT, POOLED, ThermalResponse
from .parameters import COMMON_NAMES, RecordColumns
from .site_years import SiteYears, summarise_litters

_UNIT_OR_ORIGIN = re.compile(r"\(.*\)$|\[.*\]$|[ ._-](°?c|(since|from|after)[ ._-].*)$")
_ORIGIN = re.compile(r"(?:since|from|after)(.*)")
_TREND_COLUMNS = ("site", "response", "predictor", "slope", "intercept", "predictor_min", "predictor_max")
_DAYS_BEFORE_ORIGIN = 90
_SERIAL_DATES = 10_000


def read_breeding_records(
    source: TableSource, columns: RecordColumns | None = None, *, monitor: Monitor = QUIET
) -> SiteYears:
    """Summaries, with a mean for each site and year, or else one row a litter."""
    columns = columns or RecordColumns()
    given = {role: getattr(columns, f"{role}_column", None) for role in COMMON_NAMES}
    table = read_table(source, [name for name in given.values() if name])
    if given["mean"] and given["date"]:
        raise InputError("Name a column of mean dates (mean_column) or of dates (date_column), not both.")

    def find(role: str) -> str:
        return given[role] or _find_column(table, role)

    site, year, temperature = find("site"), find("year"), find("temperature")
    mean, sd = ("", "") if given["date"] else (find("mean"), find("sd"))
    date = mean or find("date")
    if not date:
        raise _lacks(table, "mean dates (mean_column) or dates of litters (date_column)")
    origin = _origin_day(columns.day_zero, date)
    if table.is_mostly_numeric(date):
        if np.nanmin(table.numbers(date, optional=True), initial=np.inf) > _SERIAL_DATES:
            raise InputError(
                f"The numbers in {date} of {table.name} look like a spreadsheet's dates. Format the "
                "column as dates, such as 2011-07-25, and save it again."
            )
        days, seasons = table.numbers(date, -DAYS, 2 * DAYS, optional=True), None
        if origin is None:
            monitor.warn(
                f"The numbers in {date} are taken to count from 1 January as day 0. If they do not, set "
                "day_zero: it changes no slope, but it moves the dates on a map."
            )
    else:
        days, seasons = _days_and_seasons(*read_dates(table, date), origin or 0)
    years = table.numbers(year, 0, 9999, whole=True) if year else seasons
    if years is None:
        raise _lacks(table, "years (year_column)")
    dated = np.isfinite(days)
    if not dated.any():
        raise InputError(f"{table.name} has no date in its column {date}.")
    if not dated.all():
        monitor.warn(f"{np.count_nonzero(~dated):,} rows of {table.name} have no date, and were left out.")
    if not temperature:
        monitor.warn(
            f"{table.name} has no column of temperatures (temperature_column), so no thermal trends."
        )

    def optional(column: str, low: float, high: float) -> Floats:
        return (table.numbers(column, low, high, optional=True) if column else days * np.nan)[dated]

    used = ", ".join(filter(None, (site, year, temperature, date, sd)))
    monitor.note(
        f"{table.name} was read as {'summaries' if mean or sd else 'one row a litter'}, from the columns "
        f"{used}. Day 0 is {describe_day(origin or 0)}."
    )
    sites = np.array(table.texts(site) if site else [POOLED] * len(table))[dated]
    rows = (sites, years[dated].astype(np.int64), optional(temperature, COLDEST, HOTTEST), days[dated])
    if not (mean or sd):
        return summarise_litters(*rows, origin or 0)
    table.require_unique(*filter(None, (site, year or date)))
    if not sd:
        monitor.warn(f"{table.name} has no column of standard deviations (sd_column), so no trends in them.")
    counts = next((name for name in COMMON_NAMES["litters"] if table.has(name)), "")
    return SiteYears(*rows, optional(sd, 0, DAYS), optional(counts, 0, np.inf), origin or 0)


def _find_column(table: Table, role: str) -> str:
    """A unit or an origin may follow a common name, as in june_tmax_c or mean_days_since_july_1."""
    wanted = set(map(column_key, COMMON_NAMES[role]))
    found = [name for name in table.columns if column_key(_UNIT_OR_ORIGIN.sub("", text_key(name))) in wanted]
    if len(found) > 1:
        raise InputError(
            f"{table.name} has several columns that could hold the {role}: {', '.join(found)}. Name one "
            f"({role}_column)."
        )
    return found[0] if found else ""


def _lacks(table: Table, what: str) -> InputError:
    return InputError(f"{table.name} needs a column of {what}. Name one of: {', '.join(table.columns)}.")


def _origin_day(day_zero: str | None, column: str) -> int | None:
    if day_zero is None:
        named = _ORIGIN.search(text_key(column))
        return parse_day(named[1]) if named else None
    day = parse_day(day_zero)
    if day is None:
        raise InputError(
            f"Day 0 (day_zero) must be a day and a month's name, such as 1 July, not {day_zero}."
        )
    return day


def _days_and_seasons(years: Floats, days: Floats, origin: int) -> tuple[Floats, Floats]:
    """Days since the origin. A season that spans New Year stays whole, in the year of its middle."""
    middle = np.angle(np.nansum(np.exp(2j * np.pi * days / DAYS))) * DAYS / (2 * np.pi) % DAYS
    turns = np.rint((middle - days) / DAYS)
    start = origin - DAYS if middle < origin - _DAYS_BEFORE_ORIGIN else origin
    return days + turns * DAYS - start, years - turns


def read_thermal_response(
    source: TableSource, site: str | None = None, *, monitor: Monitor = QUIET
) -> ThermalResponse:
    """One site's thermal lines from a table of trends: by default the pooled ones, or the only ones."""
    table = read_table(source, [*_TREND_COLUMNS, "origin_day"])
    table.require_unique("site", "response", "predictor")
    labels = zip(*(map(text_key, table.texts(name)) for name in _TREND_COLUMNS[:3]))
    rows = {label: row for row, label in enumerate(labels)}
    sites = list(dict.fromkeys(table.texts("site")))
    site = site or (sites[0] if len(sites) == 1 else POOLED)
    if text_key(site) not in map(text_key, sites):
        raise InputError(f"{table.name} has no site {site}. Choose one (site) of: {', '.join(sites)}.")
    keys = set(map(text_key, sites))
    if text_key(site) == POOLED and len(keys) > 2 and ONE_INTERCEPT not in keys:
        monitor.warn(
            f"{table.name} seems to be from Faunascape 0.1.0, whose lines for all sites mixed in the differences "
            "between sites, and can be far too flat. Run phenologytrends again."
        )
    for response in ("mean", "sd"):
        if (text_key(site), response, "temperature") not in rows:
            raise InputError(
                f"{table.name} has no trend of the {response} with temperature for {site}. It takes three "
                "years with dates and differing temperatures."
            )
    mean, sd = (rows[text_key(site), response, "temperature"] for response in ("mean", "sd"))
    slope, intercept, low, high = (table.numbers(name).tolist() for name in _TREND_COLUMNS[3:])
    return ThermalResponse(
        slope[mean],
        intercept[mean],
        slope[sd],
        intercept[sd],
        max(low[mean], low[sd]),
        min(high[mean], high[sd]),
        float(table.numbers("origin_day", 0, DAYS)[mean]),
    )
