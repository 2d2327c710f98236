"""What was observed, as a few summaries that can be read off any run in the same way."""

from __future__ import annotations

import hashlib
import re
import zlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ....ensembles.one_run import ONE_RUN
from ....errors import InputError
from ....landscape.grid import Floats, Grid, Indices, Raster
from ....layers.bands import choose_bands
from ....monitor import Monitor
from ....parameters import Number
from ....toolkit.declaration import Job, Results, Tool
from ...common.footprints import Footprint, totals
from ...common.predictions import counted_per_animal, counts_output, observations_on
from ...common.study import Study
from ...common.trials import Probe, Trial, TrialResult
from ..rejection import sightings, site_groups
from .series import read_series


@dataclass(frozen=True, eq=False)
class SurveyProbe:
    """The mean count or occupancy of each group of sites, in one simulated survey of one population.

    A mean of replicates would vary less than the real survey does, and so give too narrow a posterior.
    """

    grid: Grid
    band: str | None
    footprints: Sequence[Footprint]
    groups: Sequence[Indices]
    are_counts: bool
    detection: float
    per_animal: float
    """What was counted, for each of what the model maps."""
    effort: Floats | float = 1.0
    extra_variation: float = 0

    @cached_property
    def key(self) -> str:
        places = [(each.top, each.left, each.shares.shape) for each in self.footprints]
        groups = [group.tolist() for group in self.groups]
        details = [
            self.band,
            self.are_counts,
            self.detection,
            self.per_animal,
            places,
            groups,
            np.ravel(self.effort).tolist(),
            self.extra_variation,
        ]
        digest = hashlib.sha256(repr(details).encode())
        for footprint in self.footprints:
            digest.update(footprint.shares.tobytes())
        return digest.hexdigest()

    def __call__(self, tool: Tool, results: Results) -> list[float]:
        raster = results.rasters.get(ONE_RUN) or results.rasters[counts_output(tool)]
        if raster.grid.bounds != self.grid.bounds or raster.grid.shape != self.grid.shape:
            raise InputError("A parameter that changes the grid cannot be calibrated against a survey.")
        bands = raster.bands[choose_bands(raster.band_names or ("",), self.band)]
        animals = totals(self.footprints, bands.sum(axis=0))
        rng = np.random.default_rng(zlib.crc32(animals.tobytes()))
        seen = sightings(animals * self.per_animal, self.detection * self.effort, rng, self.extra_variation)
        return [float((seen if self.are_counts else seen > 0)[group].mean()) for group in self.groups]


@dataclass(frozen=True, eq=False)
class Evidence:
    targets: dict[str, float]
    survey: dict[str, float]
    probe: Probe | None
    numbers: dict[str, int]
    """Headlines on the sites."""
    pooled: Collection[str] = ()
    """The targets that describe many runs together."""

    @property
    def observed(self) -> dict[str, float]:
        return {**self.targets, **self.survey}

    def simulated(self, result: TrialResult) -> list[float]:
        values = (
            result.mean(name) if name in self.pooled else result.numbers.get(name, [np.nan])[0]
            for name in self.targets
        )
        return [*values, *result.probed]


def read_evidence(job: Job, study: Study, monitor: Monitor) -> Evidence:
    targets = _read_targets(job["targets"] or "", study)
    pooled = [name for name in targets if study.headline(name).pooled]
    if job["observations"] is None:
        if not targets:
            raise InputError("Give observations, or targets such as final_population=3000.")
        return Evidence(targets, {}, None, {}, pooled)
    if job["match_years"]:
        series = read_series(job, study, _counted_per_animal(job, study, not job["presence_fields"]), monitor)
        sites = {
            "site_count": int(np.isfinite(series.panel.counts).any(axis=1).sum()),
            "sites_left_out": series.survey.left_out,
        }
        return Evidence(targets, series.summaries(series.panel.counts), series, sites, pooled)
    (baseline,) = study.run([Trial(keep_map=counts_output(study.tool))], monitor)
    counts = cast(Raster, baseline.map)
    survey, values = observations_on(job, counts, "sum")
    # Sites in one row must stay in one quarter, whatever rounding a reprojection adds.
    x, y = np.round([shape.centroid.coords[0] for shape in survey.sites.geometries], 3).T
    groups = site_groups(totals(survey.footprints, values).astype(np.float32), x, y)
    probe = SurveyProbe(
        counts.grid,
        job["band"],
        survey.footprints,
        list(groups.values()),
        survey.are_counts,
        job["detection_probability"],
        _counted_per_animal(job, study, survey.are_counts),
        1.0 if survey.effort is None else survey.effort / (job["standard_effort"] or survey.effort.mean()),
        job["overdispersion"] or 0,
    )
    noun = "mean count" if survey.are_counts else "occupancy"
    means = {f"{noun}, {name}": float(survey.values[group].mean()) for name, group in groups.items()}
    return Evidence(targets, means, probe, {"site_count": len(x), "sites_left_out": survey.left_out}, pooled)


def _counted_per_animal(job: Job, study: Study, are_counts: bool) -> float:
    mapped = study.answer.counted
    if job["counted"] is None and are_counts:
        job.monitor.warn(
            f"The counts are taken to be of {mapped}, which is what {study.tool.id} maps. Adults are twice as "
            "many as pairs or females, so a mistake would double or halve the density. Say what was counted "
            "(counted)."
        )
    return counted_per_animal(job, study.tool)


def _read_targets(text: str, study: Study) -> dict[str, float]:
    targets = {}
    for entry in re.findall(r"[^\s,;]+", re.sub(r"\s*=\s*", "=", text)):
        name, _, value = entry.partition("=")
        if not (name and value):
            raise InputError(
                f"The targets cannot be read at {entry!r}. Write NAME=VALUE with a decimal point, such as: "
                "final_population=3000."
            )
        name = study.headline(name).name
        if name in targets:
            raise InputError(f"{name} has more than one target. Keep one.")
        targets[name] = Number(name, "The target", "").accept(value)
    return targets
