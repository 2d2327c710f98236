"""A virtual survey of a simulated population."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.geometry import Point

from ..analysis.replicates import generator
from ..analysis.survey.detection import expected_prevalence, observe, whole_animals
from ..analysis.survey.parameters import SurveyDesign
from ..analysis.survey.sampling import choose_sites, share_out, stratify
from ..errors import InputError
from ..io.predictors import Band, open_bands
from ..io.rasters import RasterLayer, RasterSource, open_raster, open_reference, open_unless_array
from ..io.study_area import StudyArea
from ..io.survey_layers import band_labels, bands_in_year, field_names, find_band, holds_years
from ..landscape.features import Features
from ..landscape.grid import Counts, Floats, Indices, Mask, Raster
from ..monitor import QUIET, Monitor
from ..replication import Replication

# The suitability tool takes none of these for a predictor. A GeoPackage keeps the last two for itself.
_OWN_FIELDS = ("site", "x", "y", "stratum", "presence", "count", "detections", "abundance", "fid", "geom")
_BYTES_PER_CELL = 80
_BYTES_PER_PREDICTOR_CELL = 24
_MOST_ANIMALS = 1e18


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
    reference = open_reference(abundance, cell_size, crs)
    named = [(name, open_unless_array(source)) for name, source in _named(predictor_rasters)]
    layering = None if strata is None else open_unless_array(strata)
    others = [layering, *(layer for _, layer in named)]
    area = StudyArea.around(reference, others, crs=crs, cell_size=cell_size, monitor=monitor)
    grid = area.grid

    index = find_band(reference, None if band is None else str(band))
    label = band_labels(reference)[index]
    year = label if holds_years(reference) else None
    bands = _predictor_bands(named, year, area)
    area.require_memory(_BYTES_PER_CELL + len(bands) * _BYTES_PER_PREDICTOR_CELL)
    if len(reference.band_names) > 1:
        monitor.note(f"The band {label} of {reference.name} is surveyed.")
    truth, valid = _read_truth(open_bands([reference], grid)[index].layer, area)
    layers = {}
    for name, chosen in bands.items():
        monitor.note(f"The field {name} comes from {chosen.layer.name}.")
        layers[name] = area.values(chosen.layer, "bilinear")
        valid = area.narrow(valid, layers[name], chosen.layer.name)
    gradient = None
    if layering is not None:
        gradient, valid = _read_gradient(open_raster(layering, grid), year, valid, area)

    members = _members(gradient, valid, design)
    wanted = share_out(design.sites, len(members))
    sites = choose_sites(members, wanted, grid.shape, generator(seed, 0, "sites"), monitor.tick)
    _warn_of_shortage(sites, wanted, monitor)
    cells = np.concatenate(sites)
    if (truth[valid] % 1).any():
        monitor.note(
            "The abundance has fractions, as a mean of replicates does. At each site it was rounded up or "
            "down at random, which keeps its mean. To survey one population, run the model with one replicate."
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
        band=label,
        seed=seed,
        crs=grid.crs,
    )


def _named(rasters: Any) -> list[tuple[str, RasterSource]]:
    if isinstance(rasters, Mapping):
        return list(rasters.items())
    if isinstance(rasters, (str, os.PathLike, Raster, np.ndarray)):
        return [("", rasters)]
    return [("", source) for source in rasters or ()]


def _predictor_bands(
    named: Sequence[tuple[str, RasterLayer | np.ndarray]], year: str | None, area: StudyArea
) -> dict[str, Band]:
    found = [
        (name or band.label, band)
        for name, source in named
        for band in bands_in_year(open_raster(source, area.grid), year, area.grid)
    ]
    return dict(zip(field_names((label for label, _ in found), _OWN_FIELDS), (band for _, band in found)))


def _read_truth(layer: RasterLayer, area: StudyArea) -> tuple[Floats, Mask]:
    truth = area.amounts(layer)
    if (truth > _MOST_ANIMALS).any():
        raise InputError(f"{layer.name} has values up to {np.nanmax(truth):g}, too many animals to count.")
    return truth, area.outline(truth, layer.name)


def _read_gradient(layer: RasterLayer, year: str | None, valid: Mask, area: StudyArea) -> tuple[Floats, Mask]:
    if holds_years(layer):
        layer = bands_in_year(layer, year, area.grid)[0].layer
    gradient = area.values(layer, "near")
    return gradient, area.narrow(valid, gradient, layer.name)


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
