"""Observed breeding dates: one mean and one s.d. for each site and year."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....landscape.grid import Floats


@dataclass(frozen=True, eq=False)
class SiteYears:
    """NaN marks what is unknown."""

    site: np.ndarray
    year: np.ndarray
    temperature: Floats
    mean: Floats
    sd: Floats
    litters: Floats
    origin_day: int
    """The day of the year from which `mean` counts: 0 for 1 January."""


def summarise_litters(
    site: np.ndarray, year: np.ndarray, temperature: Floats, day: Floats, origin_day: int
) -> SiteYears:
    """The s.d. is that of a sample, so a single litter has none."""
    names, site_number = np.unique(site, return_inverse=True)
    keys, group = np.unique(np.column_stack([site_number, year]), axis=0, return_inverse=True)
    group, measured = group.ravel(), np.isfinite(temperature)
    litters = np.bincount(group).astype(float)
    mean = np.bincount(group, day) / litters
    with np.errstate(invalid="ignore", divide="ignore"):
        sd = np.sqrt(np.bincount(group, (day - mean[group]) ** 2) / (litters - 1))
        warmth = np.bincount(group, np.nan_to_num(temperature)) / np.bincount(group, measured)
    return SiteYears(names[keys[:, 0]], keys[:, 1], warmth.round(10), mean, sd, litters, origin_day)
