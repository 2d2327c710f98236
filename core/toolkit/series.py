"""Yearly values of many replicates, as tables and charts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..ensembles.moments import mean_and_interval
from ..report.contents import Chart, Columns, Series

BAND_CAPTION = "Mean, and the range of 95 % of replicates if there are 4 or more."
FEWEST_FOR_A_BAND = 4

Measures = Mapping[str, np.ndarray]
"""Runs × years, by name."""


def band_series(label: str, years: np.ndarray, values: np.ndarray) -> Series:
    mean, low, high = mean_and_interval(values)
    return (
        Series(label, years, mean, low, high)
        if len(values) >= FEWEST_FOR_A_BAND
        else Series(label, years, mean)
    )


def band_chart(
    title: str, y_label: str, years: np.ndarray, lines: Measures, from_zero: bool = True
) -> list[Chart]:
    """One chart, or none if there is nothing to show."""
    y_label = f"{title} ({y_label})" if y_label in ("m", "km", "km²", "°C") else y_label
    series = [
        band_series(label, years, values) for label, values in lines.items() if np.isfinite(values).any()
    ]
    return [Chart(title, "Year", y_label, series, from_zero, BAND_CAPTION)] if series else []


def series_table(years: np.ndarray, measures: Measures, labels: Columns | None = None) -> Columns:
    """A row for each run and year. `labels` describe the runs, and may number them anew as `replicate`."""
    runs = len(measures["population"])
    by_run: Columns = {"replicate": np.arange(1, runs + 1), **(labels or {})}
    repeated = {name: np.repeat(values, len(years)) for name, values in by_run.items()}
    yearly = {name: values.ravel() for name, values in measures.items()}
    return {
        "replicate": repeated.pop("replicate"),
        "year": np.tile(years, runs),
        "population": yearly.pop("population"),
        **yearly,
        **repeated,
    }


def trend_table(years: np.ndarray, measures: Measures) -> Columns:
    """A row for each year: each measure's mean, and the range of 95 % of runs."""
    columns: dict[str, Any] = {"year": years}
    for name, values in measures.items():
        columns[name], columns[f"{name}_low"], columns[f"{name}_high"] = mean_and_interval(values)
    return columns
