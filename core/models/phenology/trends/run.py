from __future__ import annotations

import numpy as np

from ....report.contents import Chart, Series
from ....report.styles import DISTINCT
from ....toolkit.declaration import Job, Results
from ..inputs.calendar_dates import describe_day
from ..thermal import POOLED
from .fit import PhenologyTrends, fit_phenology_trends
from .parameters import RecordColumns
from .regression import DateTrend, points


def run(job: Job) -> Results:
    trends = fit_phenology_trends(job["table"], RecordColumns.pick(job.values), monitor=job.monitor)
    records = trends.records
    pooled = [line for line in trends.lines if line.site == POOLED]
    sites = np.unique(records.site).tolist()
    columns = ("site", "year", "temperature", "mean", "sd", "litters")
    return Results(
        numbers={
            **{f"{line.response}_{line.predictor}_slope": line.slope for line in pooled},
            "site_count": len(sites),
        },
        facts={"lines": {(line.response, line.predictor): line for line in pooled}},
        tables={"trends": trends.table, "site_years": {name: getattr(records, name) for name in columns}},
        charts=[_chart(trends, line, sites if len(sites) < len(DISTINCT) else [POOLED]) for line in pooled],
    )


def _chart(trends: PhenologyTrends, pooled: DateTrend, sites: list[str]) -> Chart:
    relation, yearly = (pooled.response, pooled.predictor), pooled.predictor == "year"
    series = [Series(site, *points(trends.records, site, *relation), kind="points") for site in sites]
    for line in trends.lines:
        if (line.response, line.predictor) == relation and line.site in (*sites, POOLED):
            ends = np.array([line.predictor_min, line.predictor_max], int if yearly else float)
            kind = "dashed" if line.site == POOLED else "line"
            series.append(Series(line.site, ends, line.intercept + line.slope * ends, kind=kind))
    of_mean = pooled.response == "mean"
    return Chart(
        f"{'Mean date' if of_mean else 'Spread of dates'} by {pooled.predictor}",
        "Year" if yearly else "Temperature (°C)",
        f"Days since {describe_day(pooled.origin_day)}" if of_mean else "Standard deviation (days)",
        series,
        from_zero=not of_mean,
        caption=f"All sites (dashed): {pooled.slope:.3g} ± {pooled.slope_se:.2g} (s.e.) days per "
        f"{'year' if yearly else '°C'}, from {pooled.n} points.",
    )
