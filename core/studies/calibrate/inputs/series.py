"""Counts through the years, as a few summaries."""

from __future__ import annotations

import hashlib
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ....ensembles.one_run import ONE_RUN
from ....errors import InputError
from ....landscape.grid import Floats, Indices, Raster
from ....monitor import Monitor
from ....toolkit.declaration import Job, Results, Tool
from ...common.observations import Panel
from ...common.predictions import counts_output
from ...common.study import Study
from ...common.trials import Trial
from ...common.yearly import (
    EVERY_YEAR,
    YearlySurvey,
    names_patches,
    survey_of_map,
    survey_of_patches,
    tested_years,
)
from ..rejection import sightings, site_groups

_PERIODS = 5
_MOST_EXTRA_VARIATION = 1.0


@dataclass(frozen=True, eq=False)
class SeriesProbe:
    """One simulated survey of one population, at the sites and in the years of the real one."""

    survey: YearlySurvey
    panel: Panel
    groups: dict[str, Indices]
    detection: float
    per_animal: float
    extra_variation: float | None
    """None: each run draws its own, and the scatter of the counts tells which were right."""

    @cached_property
    def key(self) -> str:
        shares, groups = self.survey.shares, [each.tolist() for each in self.groups.values()]
        details = [self.survey.are_counts, self.detection, self.per_animal, self.extra_variation, groups]
        arrays = (shares.data, shares.indices, shares.indptr, self.panel.years, self.panel.effort)
        return hashlib.sha256(
            repr(details).encode() + b"".join(each.tobytes() for each in arrays)
        ).hexdigest()

    def __call__(self, tool: Tool, results: Results) -> list[float]:
        years, known = self.panel.years.tolist(), np.isfinite(self.panel.counts)
        if self.survey.grid is None and tool.answer:
            animals = self.survey.on_patches(results.tables[tool.answer.on_patches], "one_run", years)
        else:
            animals = self.survey.on_map(
                results.rasters.get(ONE_RUN) or results.rasters[counts_output(tool)], years
            )
        rng = np.random.default_rng(zlib.crc32(animals.tobytes()))
        extra = (
            _MOST_EXTRA_VARIATION * rng.random() ** 2
            if self.extra_variation is None
            else self.extra_variation
        )
        seen = np.full(animals.shape, np.nan)
        seen[known] = sightings(
            animals[known] * self.per_animal, self.detection * self.panel.effort[known], rng, extra
        )
        return list(self.summaries(seen).values())

    def summaries(self, counts: Floats) -> dict[str, float]:
        years, known, everywhere = self.panel.years, np.isfinite(counts), np.arange(len(counts))
        present = np.where(known, counts > 0, np.nan)
        measures = (
            {"mean count": counts, "occupancy": present} if self.survey.are_counts else {"occupancy": present}
        )
        parts = [(noun, "all sites", everywhere, _PERIODS) for noun in measures]
        parts += [
            (next(iter(measures)), name, sites, 2)
            for name, sites in self.groups.items()
            if len(sites) < len(counts)
        ]
        found = {
            f"{noun}, {name}, {years[period[0]]}–{years[period[-1]]}": float(
                np.nanmean(measures[noun][np.ix_(sites, period)])
            )
            for noun, name, sites, periods in parts
            for period in np.array_split(np.arange(len(years)), min(periods, len(years)))
            if known[np.ix_(sites, period)].any()
        }
        if (known[:, 1:] & known[:, :-1]).any():
            values = next(iter(measures.values()))
            found["scatter between years"] = float(
                np.nanmean(np.diff(values) ** 2 / (1 + values[:, 1:] + values[:, :-1]))
            )
        return found


def read_series(job: Job, study: Study, per_animal: float, monitor: Monitor) -> SeriesProbe:
    """The study's runs are set to give every year, and to end with the last that is used."""
    name = counts_output(study.tool)
    if "map_interval" not in study.values:
        raise InputError(f"A run of {study.tool.id} has no map for each year. Leave out match_years.")
    if study.answer.on_patches and names_patches(job, study.values):
        table = study.tool.run(Job(study.values, monitor, in_study=True)).tables[study.answer.on_patches]
        survey, modelled = survey_of_patches(job, table), np.unique(table["year"]).tolist()
        panel = tested_years(job, survey.panel, modelled)
        predicted = survey.on_patches(table, "abundance", panel.years.tolist())
    else:
        study.values.update(EVERY_YEAR)
        survey, raster = survey_of_map(job, cast(Raster, study.run([Trial(keep_map=name)], monitor)[0].map))
        modelled = [int(band) for band in raster.band_names]
        panel = tested_years(job, survey.panel, modelled)
        predicted = survey.on_map(raster, panel.years.tolist())
    if study.values.get("years") and not job["targets"]:
        study.values["years"] = int(panel.years[-1]) - modelled[0]
    x, y = np.round(
        [(0, 0) if shape is None else shape.centroid.coords[0][:2] for shape in survey.sites.geometries], 3
    ).T
    groups = site_groups(predicted.mean(axis=1).astype(np.float32), x, y)
    return SeriesProbe(survey, panel, groups, job["detection_probability"], per_animal, job["overdispersion"])
