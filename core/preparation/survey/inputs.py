"""The maps that a survey reads: one band of the abundance, and those of the same year in other rasters."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...ensembles.one_run import IS_MEAN, ONE_RUN
from ...errors import InputError
from ...landscape.grid import Floats, Grid, Mask
from ...layers.bands import Band, are_years, band_labels, bands_in_year, choose_bands, open_bands
from ...layers.rasters import (
    RasterLayer,
    RasterSource,
    as_list,
    open_raster,
    open_reference,
    open_unless_array,
)
from ...layers.study_area import StudyArea
from ...monitor import Monitor
from ...tables.cells import column_key

# The suitability tool takes none of these for a predictor. A GeoPackage keeps the last two for itself.
_OWN_FIELDS = ("site", "x", "y", "stratum", "presence", "count", "detections", "abundance", "fid", "geom")
_BYTES_PER_CELL = 80
_BYTES_PER_PREDICTOR_CELL = 24
_MOST_ANIMALS = 1e18


@dataclass(frozen=True, eq=False)
class SurveyMaps:
    grid: Grid
    band: str
    truth: Floats
    """Animals in each cell."""
    valid: Mask
    gradient: Floats | None
    """What the strata are cut from."""
    predictors: dict[str, Floats]
    """By the names of their fields."""


def read_survey_maps(
    abundance: RasterSource,
    band: str | int | None,
    strata: RasterSource | None,
    predictor_rasters: Sequence[RasterSource] | Mapping[str, RasterSource] | None,
    cell_size: float | None,
    crs: str | None,
    monitor: Monitor,
) -> SurveyMaps:
    reference = _one_population(abundance, open_reference(abundance, cell_size, crs), monitor)
    named = [(name, open_unless_array(source)) for name, source in _named(predictor_rasters)]
    layering = None if strata is None else open_unless_array(strata)
    others = [layering, *(layer for _, layer in named)]
    area = StudyArea.around(reference, others, crs=crs, cell_size=cell_size, monitor=monitor)
    grid = area.grid

    index = choose_bands(reference.band_names, None if band is None else str(band), reference.name)[0]
    label = band_labels(reference.band_names)[index]
    year = label if are_years(reference.band_names) else None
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
    return SurveyMaps(grid, label, truth, valid, gradient, layers)


def _one_population(source: RasterSource, layer: RasterLayer, monitor: Monitor) -> RasterLayer:
    """A mean of replicates has animals wherever any of them had, so its first replicate stands in for it."""
    if IS_MEAN not in layer.tags:
        return layer
    if isinstance(source, (str, os.PathLike)):
        for path in sorted(Path(source).parent.glob(f"{ONE_RUN}*.tif")):
            first = open_raster(path)
            if first.tags.get(ONE_RUN) == layer.tags[ONE_RUN] and IS_MEAN not in first.tags:
                monitor.note(
                    f"{layer.name} is a mean of replicates, so their first is surveyed: {first.name}."
                )
                return first
    monitor.warn(
        f"{layer.name} is a mean of replicates, which has animals in more cells than any real population. "
        f"Survey the model's output {ONE_RUN} instead."
    )
    return layer


def _named(rasters: Any) -> list[tuple[str, RasterSource]]:
    if isinstance(rasters, Mapping):
        return list(rasters.items())
    return [("", source) for source in as_list(rasters)]


def _predictor_bands(
    named: Sequence[tuple[str, RasterLayer | np.ndarray]], year: str | None, area: StudyArea
) -> dict[str, Band]:
    found = [
        (name or band.label, band)
        for name, source in named
        for band in bands_in_year(open_raster(source, area.grid), year, area.grid)
    ]
    return dict(zip(_field_names(label for label, _ in found), (band for _, band in found)))


def _read_truth(layer: RasterLayer, area: StudyArea) -> tuple[Floats, Mask]:
    truth = area.amounts(layer)
    if (truth > _MOST_ANIMALS).any():
        raise InputError(f"{layer.name} has values up to {np.nanmax(truth):g}, too many animals to count.")
    return truth, area.outline(truth, layer.name)


def _read_gradient(layer: RasterLayer, year: str | None, valid: Mask, area: StudyArea) -> tuple[Floats, Mask]:
    if are_years(layer.band_names):
        layer = bands_in_year(layer, year, area.grid)[0].layer
    gradient = area.values(layer, "near")
    return gradient, area.narrow(valid, gradient, layer.name)


def _field_names(labels: Iterable[str]) -> list[str]:
    """In lower case, and numbered where a table's reader would take two for the same."""
    taken, names = set(map(column_key, _OWN_FIELDS)), []
    for label in labels:
        name = base = re.sub(r"\W+", "_", label.lower()).strip("_") or "predictor"
        number = 1
        while column_key(name) in taken:
            number += 1
            name = f"{base}_{number}"
        taken.add(column_key(name))
        names.append(name)
    return names
