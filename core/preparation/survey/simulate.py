"""A virtual survey of a simulated population."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.geometry import Point

from ...ensembles.parameters import Replication
from ...ensembles.replicates import generator
from ...landscape.features import Features
from ...landscape.grid import Counts, Floats, Indices, Mask, Raster
from ...layers.rasters import RasterSource
from ...monitor import QUIET, Monitor
from .detection import expected_prevalence, observe, whole_animals
from .inputs import read_survey_maps
from .parameters import SurveyDesign
from .sampling import choose_sites, share_out, stratify


@dataclass(frozen=True, eq=False)
class SurveyResult:
    table: dict[str, Any]
    """An array for each of site, x, y, stratum, presence, count, detections, abundance and the predictors."""
    strata: dict[str, Any]
    """A row for each stratum."""
    predictors: Raster | None
    """In the surveyed year, with bands named like the table's columns."""
    true_prevalence: float
    """Over the whole map."""
    band: str
    seed: int
    crs: str | None

    @property
    def points(self) -> Features:
        shapes = [Point(x, y) for x, y in zip(self.table["x"], self.table["y"])]
        fields = {name: values for name, values in self.table.items() if name not in ("x", "y")}
        return Features(shapes, fields, self.crs, "survey")

    @property
    def observed_prevalence(self) -> float:
        return float(self.table["presence"].mean())

    @property
    def site_prevalence(self) -> float:
        """The share of sites that truly hold animals."""
        return float((self.table["abundance"] > 0).mean())

    @property
    def false_absences(self) -> int:
        return int(np.count_nonzero((self.table["abundance"] > 0) & (self.table["presence"] == 0)))


def simulate_survey(
    abundance: RasterSource,
    design: SurveyDesign | None = None,
    *,
    band: str | int | None = None,
    strata: RasterSource | None = None,
    predictor_rasters: Sequence[RasterSource] | Mapping[str, RasterSource] | None = None,
    cell_size: float | None = None,
    crs: str | None = None,
    seed: int | None = None,
    monitor: Monitor = QUIET,
) -> SurveyResult:
    """Visits random cells of `abundance`, of which no two touch, and records what is seen there.

    Rasters are paths, `Raster`s, or arrays with a `cell_size`. A mapping gives the predictors their names.
    `band` is a band's name, such as a year or a guild.
    """
    design = design or SurveyDesign()
    seed = Replication.pick({"replicates": 1, "seed": seed, "workers": 1}).seed
    maps = read_survey_maps(abundance, band, strata, predictor_rasters, cell_size, crs, monitor)
    grid, truth, valid, gradient, layers = maps.grid, maps.truth, maps.valid, maps.gradient, maps.predictors
    members = _members(gradient, valid, design)
    wanted = share_out(design.sites, len(members))
    sites = choose_sites(members, wanted, grid.shape, generator(seed, 0, "sites"), monitor.tick)
    _warn_of_shortage(sites, wanted, monitor)
    cells = np.concatenate(sites)
    if (truth[valid] % 1).any():
        monitor.note(
            "The abundance has fractions. At each site it was rounded up or down at random, which keeps its "
            "mean. If it is a mean of replicates, survey the model's output one_run instead."
        )
    animals = whole_animals(truth.flat[cells], generator(seed, 0, "animals"))
    count, detections = observe(
        animals, design.detection_probability, design.visits, generator(seed, 0, "detection")
    )
    x, y = grid.centres(cells)
    table = {
        "site": np.arange(1, len(cells) + 1),
        "x": x,
        "y": y,
        "stratum": np.repeat(np.arange(1, len(sites) + 1), [len(chosen) for chosen in sites]),
        "presence": (count > 0).astype(np.int64),
        "count": count,
        "detections": detections,
        "abundance": animals,
        **{name: values.flat[cells].astype(np.float64) for name, values in layers.items()},
    }
    return SurveyResult(
        table=table,
        strata=_by_stratum(table, members, wanted, gradient, truth),
        predictors=Raster.masked(np.stack([*layers.values()]), grid, valid, [*layers]) if layers else None,
        true_prevalence=expected_prevalence(truth[valid]),
        band=maps.band,
        seed=seed,
        crs=grid.crs,
    )


def _members(gradient: Floats | None, valid: Mask, design: SurveyDesign) -> list[Indices]:
    """The cells of each stratum."""
    cells = np.flatnonzero(valid)
    if gradient is None:
        return [cells]
    strata = stratify(gradient[valid], design.strata_count, design.strata_breaks)
    return [cells[strata == stratum] for stratum in range(strata.max() + 1)]


def _warn_of_shortage(sites: Sequence[Indices], wanted: Counts, monitor: Monitor) -> None:
    short = [
        f"stratum {number} has {len(cells):,} of {target:,}"
        for number, (cells, target) in enumerate(zip(sites, wanted), start=1)
        if len(cells) < target
    ]
    if short:
        details = f": {'; '.join(short)}" if len(sites) > 1 else ""
        monitor.warn(
            f"Only {sum(map(len, sites)):,} of {wanted.sum():,} sites fit without touching{details}. "
            "Ask for fewer sites, or survey a larger map."
        )


def _by_stratum(
    table: Mapping[str, Any],
    members: Sequence[Indices],
    wanted: Counts,
    gradient: Floats | None,
    truth: Floats,
) -> dict[str, Any]:
    numbers = np.arange(1, len(members) + 1)
    seen = [table["presence"][table["stratum"] == number] for number in numbers]
    columns: dict[str, Any] = {"stratum": numbers}
    if gradient is not None:
        columns["lowest"] = [float(gradient.flat[cells].min()) for cells in members]
        columns["highest"] = [float(gradient.flat[cells].max()) for cells in members]
    return {
        **columns,
        "cells": [len(cells) for cells in members],
        "sites_wanted": wanted,
        "sites": [len(presence) for presence in seen],
        "observed_prevalence": [float(presence.mean()) if len(presence) else np.nan for presence in seen],
        "true_prevalence": [expected_prevalence(truth.flat[cells]) for cells in members],
    }
