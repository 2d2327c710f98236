"""Each year's counts beside that year's prediction, on a map or on patches."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...landscape.features import Features
from ...landscape.grid import Floats, Grid, Mask, Raster
from ...layers.bands import are_years
from ...layers.rasters import RasterSource, open_raster
from ...layers.study_area import StudyArea
from ...layers.vectors import open_features
from ...report.contents import Columns
from ...tables.cells import column_key, text_key
from ...tables.writing import cell_text
from ...toolkit.declaration import Job
from .footprints import Footprint
from .observation_parameters import OBSERVATION_FIELDS
from .observations import Observations, Panel, place_observations, read_observations
from .predictions import warn_of_point_counts

EVERY_YEAR = {"map_interval": 1}


@dataclass(frozen=True, eq=False)
class YearlySurvey:
    sites: Features
    panel: Panel
    """Of all years, since rivals learn from the earlier ones."""
    are_counts: bool
    shares: sparse.csr_matrix
    """Sites × cells, or sites × patches."""
    grid: Grid | None
    left_out: int

    def on_map(self, raster: Raster, years: Sequence[int]) -> Floats:
        """Sites × years."""
        if not self.grid or (raster.grid.bounds, raster.grid.shape) != (self.grid.bounds, self.grid.shape):
            raise InputError("A parameter that changes the grid cannot be calibrated against a survey.")
        names, cells = [int(name) for name in raster.band_names], np.unique(self.shares.indices)
        values = raster.bands.reshape(len(names), -1)[:, cells][[names.index(year) for year in years]]
        return self.shares[:, cells] @ np.nan_to_num(values).T

    def on_patches(self, table: Columns, column: str, years: Sequence[int]) -> Floats:
        values = np.reshape(table[column], (-1, self.shares.shape[1]))
        return self.shares @ values[np.subtract(years, table["year"][0])].T


def names_patches(job: Job, values: Mapping[str, Any]) -> bool:
    """Whether the observations name their patches, rather than lie on the map."""
    layer = open_features(job["observations"], "any")
    fields = {"patch", "patchid", column_key(values.get("id_field") or "patch")}
    named = fields & set(map(column_key, [job["site_field"]] if job["site_field"] else layer.attributes))
    return bool(named) or all(shape is None for shape in layer.geometries)


def survey_of_patches(job: Job, table: Columns) -> YearlySurvey:
    layer = open_features(job["observations"], "any")
    field = job["site_field"] or next(
        (name for name in layer.attributes if column_key(name) in ("patch", "patchid", "site")), None
    )
    if field is None:
        raise InputError(
            f"{layer.name} has neither coordinates nor a column patch. Name the column that holds the "
            "patches' ids (site_field)."
        )
    found = _read(job, site_field=field)
    patches = [_id(name) for name, year in zip(table["patch"], table["year"]) if year == table["year"][0]]
    names = [_id(name) for name in found.sites.column(field)]
    if unknown := sorted(set(names) - set(patches)):
        raise InputError(
            f"{layer.name} names {len(unknown):,} patches that the run lacks, such as {unknown[0]}. The "
            f"run's are like {patches[0]}. Check its id_field."
        )
    shares = sparse.csr_matrix(
        np.equal.outer(np.array(names, object), np.array(patches, object)).astype(float)
    )
    return YearlySurvey(found.sites, cast(Panel, found.panel), found.are_counts, shares, None, 0)


def survey_of_map(job: Job, prediction: RasterSource) -> tuple[YearlySurvey, Raster]:
    """With the prediction on the survey's grid."""
    found, layer = _read(job), open_raster(prediction)
    if not are_years(layer.band_names):
        raise InputError(
            "The prediction has no bands named by year, so years cannot be matched. Leave out match_years."
        )
    area = StudyArea.around(layer, [found.sites], crs=job.values.get("crs"), monitor=job.monitor)
    area.require_memory(16 * len(layer.band_names))
    raster = Raster(np.array(list(area.bands(layer, "sum"))), area.grid, layer.band_names)
    placed = place_observations(found, area, raster.bands[-1], job["square_size"])
    shares = as_matrix(placed.footprints, area.grid)
    if job.values.get("site_value") == "mean":
        shares = sparse.csr_matrix(
            shares.multiply(1 / (shares @ np.isfinite(raster.bands[-1]).ravel())[:, None])
        )
    elif placed.are_cells:
        warn_of_point_counts(placed, raster.bands[-1], area)
    return YearlySurvey(
        placed.sites, cast(Panel, placed.panel), placed.are_counts, shares, area.grid, placed.left_out
    ), raster


def as_matrix(footprints: Sequence[Footprint], grid: Grid) -> sparse.csr_matrix:
    entries = [
        (
            np.full(len(rows), site),
            (rows + each.top) * grid.columns + columns + each.left,
            each.shares[rows, columns],
        )
        for site, each in enumerate(footprints)
        for rows, columns in [np.nonzero(each.shares)]
    ]
    sites, cells, shares = map(np.concatenate, zip(*entries))
    return sparse.csr_matrix((shares, (sites, cells)), (len(footprints), grid.size))


def tested_years(job: Job, panel: Panel, modelled: Sequence[int]) -> Panel:
    """The years within from_year and to_year that the run has."""
    wanted = _are_wanted(job, panel)
    shared = wanted & np.isin(panel.years, modelled)
    spans = (
        f"The counts are of {panel.years[0]} to {panel.years[-1]}, and the prediction of {min(modelled)} to "
        f"{max(modelled)}."
    )
    if not shared.any():
        raise InputError(
            f"No year within from_year and to_year has both counts and a prediction. {spans} Give the "
            "run calendar years (suitability_years, or first_year)."
        )
    if (wanted & ~shared).any():
        job.monitor.warn(
            f"{(wanted & ~shared).sum()} years of counts have no prediction, and are left out. {spans} "
            "Lengthen the run, or set from_year and to_year."
        )
    return panel.select(years=shared)


def _read(job: Job, **fields: Any) -> Observations:
    given = {parameter.name: job[parameter.name] for parameter in OBSERVATION_FIELDS}
    found = read_observations(
        job["observations"],
        **{**given, **fields},
        effort_field=job["effort_field"],
        by_year=True,
        monitor=job.monitor,
    )
    panel = cast(Panel, found.panel)
    used = panel.effort[:, _are_wanted(job, panel)]
    standard = job["standard_effort"] or (np.nanmean(used) if used.size else 1)
    return replace(found, panel=replace(panel, effort=panel.effort / standard))


def _are_wanted(job: Job, panel: Panel) -> Mask:
    first, last = (
        limit if job[name] is None else job[name]
        for name, limit in (("from_year", -np.inf), ("to_year", np.inf))
    )
    return (panel.years >= first) & (panel.years <= last) & np.isfinite(panel.counts).any(axis=0)


def _id(value: Any) -> str:
    return text_key(cell_text(int(value) if isinstance(value, float) and value.is_integer() else value))
