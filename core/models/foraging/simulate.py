"""Replicates of the foraging model, summed up as maps and totals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ...cache import Cache
from ...ensembles.batches import Batches
from ...ensembles.one_run import ONE_RUN, with_one_run
from ...ensembles.parameters import Replication
from ...ensembles.replicates import run_replicates
from ...landscape.cover import Landscape
from ...landscape.grid import Counts, Floats, Indices, Raster
from ...layers.legends.missing_codes import refuse_or_score_zero
from ...layers.study_area import SMALLER_MAP, StudyArea
from ...monitor import QUIET, Monitor, Tick
from .diagnosis import Tally, diagnose
from .model import ForagingModel, Replicate
from .parameters import ForagingSettings, Guild
from .resources import ForagingGround
from .summaries import ForagingMaps

BYTES_PER_CELL = 150
"""For one guild on one thread. Each further guild keeps `MAP_BYTES_PER_CELL`."""
MAP_BYTES_PER_CELL = 78
_THREAD_BYTES_PER_CELL = 50
_BYTES_PER_SITE = 300


@dataclass(frozen=True, eq=False)
class ForagingResult:
    """Maps are means over replicates. The arrays hold a value for each replicate."""

    maps: dict[str, Raster]
    total_pairs: Counts
    nest_sites: Counts
    years: Counts
    series: list[list[int]]
    """Pairs at the start and after each year."""
    zone_pairs: Counts
    """Replicates × zones."""
    expected_nest_sites: float
    sink_sites: Counts | None = None
    """Nest sites at which a pair cannot replace itself."""


def simulate_foraging(
    land: Landscape,
    guild: Guild,
    settings: ForagingSettings | None = None,
    replication: Replication | None = None,
    *,
    zones: Sequence[Indices] = (),
    score_missing_zero: bool = False,
    maps: bool = True,
    cache: Cache | None = None,
    batches: Batches | None = None,
    monitor: Monitor = QUIET,
) -> ForagingResult:
    """Runs one guild to its steady state. Each of `zones` lists the cells (flat indices) to total.

    Leaving out the `maps` is several times faster. Runs on like landscapes gain more by sharing a `cache`.
    `batches` is given each replicate's density map.
    """
    settings, replication = settings or ForagingSettings(), replication or Replication()
    missing = {code: area for code, area in land.class_areas.items() if code not in guild.habitats}
    refuse_or_score_zero(missing, guild.name, score_missing_zero, monitor)
    _check_memory(land, guild, replication)
    ground = None if cache is None else _shared_ground(cache, land, guild, settings, monitor)
    model = ForagingModel(land, guild, settings, ground, monitor.part(0, 0.1).tick)
    totals = ForagingMaps(land, guild, model, settings, monitor) if maps else None

    def simulate(rng: Generator, tick: Tick) -> tuple[Replicate, dict[str, Floats]]:
        replicate = model.run(rng, tick)
        return replicate, totals.dense_maps(replicate) if totals else {}

    series: list[list[int]] = []
    steady, zone_pairs, expected, tallies = [], [], [], []
    for replicate, dense in run_replicates(simulate, replication, monitor.part(0.1, 0.9), guild.name.lower()):
        if totals:
            if batches:
                batches.add(len(series), dense["pair_density"], guild.name)
            totals.add(replicate, dense)
        tallies.append(Tally.of(replicate, model.ground))
        expected.append(replicate.resources.nesting.take(replicate.resources.nesting_cells).sum())
        series.append(replicate.history.totals)
        steady.append(replicate.history.steady)
        zone_pairs.append(_zone_totals(replicate, zones, land))
    for problem in diagnose(land, guild, settings, tallies, series, steady):
        monitor.warn(problem)
    means = totals.finish() if totals else {}
    rasters = {name: Raster(values, land.grid, (guild.name,)) for name, values in means.items()}
    if rasters:
        rasters.update(with_one_run("pairs", rasters["pairs"], rasters.get(ONE_RUN)))
    return ForagingResult(
        maps=rasters,
        total_pairs=np.array([pairs[-1] for pairs in series]),
        nest_sites=np.array([pairs[0] for pairs in series]),
        years=np.array([len(pairs) - 1 for pairs in series]),
        series=series,
        zone_pairs=np.array(zone_pairs, dtype=np.int64),
        expected_nest_sites=float(np.mean(expected)),
        sink_sites=np.array([tally.sites - tally.sources for tally in tallies], dtype=np.int64),
    )


def _shared_ground(
    cache: Cache, land: Landscape, guild: Guild, settings: ForagingSettings, monitor: Monitor
) -> ForagingGround:
    reach, wrap = guild.foraging_range, settings.boundary == "wrap"
    key = (
        land.grid,
        np.packbits(land.valid).tobytes(),
        round(float(land.mapped.sum(dtype=np.float64))),
        reach,
        wrap,
    )
    return cache.get(
        ("ground", guild.name),
        key,
        lambda: ForagingGround(land, reach, wrap, monitor.part(0, 0).tick, remember=True),
    )


def _check_memory(land: Landscape, guild: Guild, replication: Replication) -> None:
    best_score = max((score.nesting for score in guild.habitats.values()), default=0)
    sites_per_cell = min(1, best_score * guild.max_nest_density * land.grid.cell_area / 1e4)
    per_thread = _THREAD_BYTES_PER_CELL + sites_per_cell * _BYTES_PER_SITE
    needed = BYTES_PER_CELL - _THREAD_BYTES_PER_CELL + replication.threads * per_thread
    StudyArea(land.grid).require_memory(needed, f"{SMALLER_MAP} Fewer workers also need less.")


def _zone_totals(replicate: Replicate, zones: Sequence[Indices], land: Landscape) -> list[int]:
    if not len(zones):
        return []
    pairs = np.zeros(land.grid.size, np.int32)
    pairs[replicate.cells] = replicate.history.last.pairs
    return [int(pairs[cells].sum(dtype=np.int64)) for cells in zones]
