"""Straight lines through the yearly means and standard deviations of breeding dates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.stats import linregress

from ....landscape.grid import Floats
from ..thermal import POOLED
from .site_years import SiteYears

FEWEST_YEARS = 3
RELATIONS = tuple(product(("mean", "sd"), ("year", "temperature")))
"""(response, predictor)"""


@dataclass(frozen=True)
class DateTrend:
    """Ordinary least squares, with one unweighted point for each site and year."""

    site: str
    response: str
    predictor: str
    slope: float
    intercept: float
    slope_se: float
    intercept_se: float
    r: float
    p: float
    n: int
    predictor_min: float
    predictor_max: float
    origin_day: int


def site_names(records: SiteYears) -> list[str]:
    """With the pool of them all last."""
    return [*sorted(set(records.site.tolist()) - {POOLED}), POOLED]


def points(records: SiteYears, site: str, response: str, predictor: str) -> tuple[Floats, Floats]:
    x, y = getattr(records, predictor), getattr(records, response)
    used = np.isfinite(x) & np.isfinite(y) & ((records.site == site) | (site == POOLED))
    return x[used], y[used]


def fit_site(records: SiteYears, site: str) -> Iterator[DateTrend]:
    """Those lines that have enough points, at more than one value of the predictor."""
    for response, predictor in RELATIONS:
        x, y = points(records, site, response, predictor)
        if len(x) >= FEWEST_YEARS and np.ptp(x) > 0:
            line = linregress(x, y)
            # Versions of scipy disagree about a constant response.
            errors = (
                (line.stderr, line.intercept_stderr, line.rvalue, line.pvalue)
                if np.ptp(y)
                else (0, 0, np.nan, np.nan)
            )
            slope_se, intercept_se, r, p = map(float, errors)
            yield DateTrend(
                site,
                response,
                predictor,
                float(line.slope),
                float(line.intercept),
                slope_se,
                intercept_se,
                r,
                p,
                len(x),
                float(x.min()),
                float(x.max()),
                records.origin_day,
            )
