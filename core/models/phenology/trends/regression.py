"""Straight lines through the yearly means and standard deviations of breeding dates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import stdtr

from ....landscape.grid import Floats, Mask
from ..thermal import ONE_INTERCEPT, POOLED
from .site_years import SiteYears

FEWEST_YEARS = 3
RELATIONS = tuple(product(("mean", "sd"), ("year", "temperature")))
"""(response, predictor)"""


@dataclass(frozen=True)
class DateTrend:
    """Ordinary least squares, with one unweighted point for each site and year.

    For all sites, each has its own intercept. The line is then the one through the mean of all points, and r is
    the correlation within sites.
    """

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
    """With the pools of them all last."""
    sites = sorted(set(records.site.tolist()) - {POOLED})
    return [*sites, *[ONE_INTERCEPT] * (len(sites) > 1), POOLED]


def points(records: SiteYears, site: str, response: str, predictor: str) -> tuple[Floats, Floats]:
    used = _used(records, site, response, predictor)
    return getattr(records, predictor)[used], getattr(records, response)[used]


def _used(records: SiteYears, site: str, response: str, predictor: str) -> Mask:
    known = np.isfinite(getattr(records, predictor) + getattr(records, response))
    return known & ((records.site == site) | (site in (POOLED, ONE_INTERCEPT)))


def fit_site(records: SiteYears, site: str) -> Iterator[DateTrend]:
    """Those lines that have enough points, at more than one value of the predictor."""
    for response, predictor in RELATIONS:
        used = _used(records, site, response, predictor)
        x, y = points(records, site, response, predictor)
        groups = np.unique(records.site[used] if site == POOLED else np.zeros(len(x)), return_inverse=True)[1]
        intercepts = groups.max(initial=0) + 1
        freedom = len(x) - intercepts - 1
        if freedom < FEWEST_YEARS - 2 or not np.isfinite(slope := _slope(x, y, groups)):
            continue
        dx, dy = _within(x, groups), _within(y, groups)
        variance = float(((dy - slope * dx) ** 2).sum()) / freedom
        slope_se, mean_variance = float(np.sqrt(variance / (dx @ dx))), variance / len(x)
        years = np.unique(records.year[used])
        if intercepts > 1 and len(years) >= FEWEST_YEARS:
            # Sites share their weather, so the error is at least that from leaving out one year at a time.
            others = [records.year[used] != year for year in years]
            slopes = np.array([_slope(x[kept], y[kept], groups[kept]) for kept in others])
            slope_se = max(slope_se, float(np.sqrt((len(years) - 1) * np.nanvar(slopes))))
            freedom = min(freedom, len(years) - 2)
        r = p = np.nan
        if dy.any():
            r = float(np.clip(dx @ dy / np.sqrt((dx @ dx) * (dy @ dy)), -1, 1))
            p = float(2 * stdtr(freedom, -abs(slope) / slope_se)) if slope_se else 0.0
        yield DateTrend(
            site,
            response,
            predictor,
            slope,
            float(y.mean() - slope * x.mean()),
            slope_se,
            float(np.sqrt(mean_variance + (slope_se * x.mean()) ** 2)),
            r,
            p,
            len(x),
            float(x.min()),
            float(x.max()),
            records.origin_day,
        )


def _within(values: Floats, groups: np.ndarray) -> Floats:
    apart = values - np.bincount(groups, values)[groups] / np.bincount(groups)[groups]
    return np.where(np.abs(apart) > 1e-12 * np.abs(values), apart, 0)


def _slope(x: Floats, y: Floats, groups: np.ndarray) -> float:
    dx = _within(x, groups)
    return float(dx @ _within(y, groups) / (dx @ dx)) if dx.any() else np.nan
