"""Replicates of the foraging model, summed up as maps and totals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable, TypeVar, cast

import numpy as np
from numpy.random import Generator
from scipy import fft

from ...cache import Cache
from ...ensembles.batches import Batches
from ...ensembles.one_run import ONE_RUN, with_one_run
from ...ensembles.parameters import Replication
from ...ensembles.replicates import run_replicates
from ...landscape.cover import Landscape
from ...landscape.grid import Counts, Floats, Indices, Mask, Raster
from ...layers.legends.missing_codes import refuse_or_score_zero
from ...layers.study_area import SMALLER_MAP, StudyArea
from ...monitor import QUIET, Monitor, Tick
from .diagnosis import Tally, diagnose
from .model import ForagingModel, Replicate
from .parameters import ForagingSettings, Guild
from .resources import ForagingGround, Resources
from .summaries import ForagingMaps

T = TypeVar("T")

BYTES_PER_CELL = 150
"""For one guild on one thread. Each further guild keeps `MAP_BYTES_PER_CELL`."""
MAP_BYTES_PER_CELL = 78
_THREAD_BYTES_PER_CELL = 50
BYTES_PER_SITE = 300


@dataclass(frozen=True, eq=False)
class ForagingResult:
    """Maps are means over replicates. The arrays hold a value for each replicate."""

    maps: dict[str, Raster]
    total_pairs: Counts
    nest_sites: Counts
    years: Counts
    series: list[list[float]]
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
    inside: Mask | None = None,
    score_missing_zero: bool = False,
    maps: bool = True,
    cache: Cache | None = None,
    batches: Batches | None = None,
    monitor: Monitor = QUIET,
) -> ForagingResult:
    """Runs one guild to its steady state. Each of `zones` lists the cells (flat indices) to total, and the totals are
    those of the cells `inside`.

    Leaving out the `maps` is several times faster. Runs on like landscapes gain more by sharing a `cache`.
    `batches` is given each replicate's density map.
    """
    settings, replication = settings or ForagingSettings(), replication or Replication()
    missing = {code: area for code, area in land.class_areas.items() if code not in guild.habitats}
    refuse_or_score_zero(missing, guild.name, score_missing_zero, monitor)
    _check_memory(land, guild, settings, replication)
    ground = None if cache is None else _shared_ground(cache, land, guild, settings, monitor)
    # Before and after the replicates, their threads are free for the transforms of whole maps.
    spare_threads = partial(fft.set_workers, replication.threads_for(land.grid.rows))
    with spare_threads():
        model = ForagingModel(land, guild, settings, ground, monitor.part(0, 0.1).tick, inside)
        totals = ForagingMaps(land, guild, model, settings, monitor) if maps else None

    def simulate(rng: Generator, tick: Tick) -> tuple[Replicate, dict[str, Floats]]:
        replicate = model.run(rng, tick)
        return replicate, totals.dense_maps(replicate) if totals else {}

    def without_maps(rng: Generator, tick: Tick) -> tuple[Replicate, dict[str, Floats]]:
        return model.run(rng, tick), {}

    account, work = Account(), without_maps if replication.scheduler else simulate
    expected: list[float] = []
    for replicate, made in replicates_of(work, guild, settings, replication, monitor.part(0.1, 0.9)):
        if totals:
            dense = made or totals.dense_maps(replicate)
            if batches:
                batches.add(len(expected), dense["pair_density"], guild.name)
            totals.add(replicate, dict(dense))
        resources = cast(Resources, replicate.resources)
        cells = (
            resources.nesting_cells
            if inside is None
            else resources.nesting_cells[inside.take(resources.nesting_cells)]
        )
        expected.append(resources.nesting.take(cells).sum())
        account.add(replicate, model.ground.mapped_share(replicate.cells), zones)
    with spare_threads():
        means = totals.finish() if totals else {}
    rasters = {name: Raster(values, land.grid, (guild.name,)) for name, values in means.items()}
    if rasters:
        rasters.update(with_one_run("pairs", rasters["pairs"], rasters.get(ONE_RUN)))
    km2 = float(land.mapped.sum()) * land.grid.cell_area / 1e6
    return account.result(
        rasters, float(np.mean(expected)), km2, land.grid.cell_size, guild, settings, monitor
    )


def runs_needed(settings: ForagingSettings, replication: Replication) -> int:
    return 1 if settings.method == "expected" and not settings.draw_scores else replication.replicates


def replicates_of(
    simulate: Callable[[Generator, Tick], T],
    guild: Guild,
    settings: ForagingSettings,
    replication: Replication,
    monitor: Monitor,
) -> Iterator[T]:
    """Without chance, one run is given twice, so that a difference between two such has an interval of 0."""
    needed = replace(replication, replicates=runs_needed(settings, replication))
    for each in run_replicates(simulate, needed, monitor, guild.name.lower()):
        yield from [each] * (2 if settings.method == "expected" and not settings.draw_scores else 1)


class Account:
    """The replicates' totals."""

    def __init__(self) -> None:
        self._series: list[list[float]] = []
        self._steady: list[bool] = []
        self._tallies: list[Tally] = []
        self._zone_pairs: list[list[float]] = []

    def add(self, replicate: Replicate, mapped_share: Floats, zones: Sequence[Indices]) -> None:
        self._series.append(replicate.history.totals)
        self._steady.append(replicate.history.steady)
        self._tallies.append(Tally.of(replicate, mapped_share))
        self._zone_pairs.append([_total_in(replicate, cells) for cells in zones])

    def result(
        self,
        maps: dict[str, Raster],
        expected_sites: float,
        km2: float,
        cell_size: float,
        guild: Guild,
        settings: ForagingSettings,
        monitor: Monitor,
    ) -> ForagingResult:
        series, kind = self._series, float if settings.method == "expected" else np.int64
        for problem in diagnose(km2, cell_size, guild, settings, self._tallies, series, self._steady):
            monitor.warn(problem)
        return ForagingResult(
            maps=maps,
            total_pairs=np.array([pairs[-1] for pairs in series]),
            nest_sites=np.array([pairs[0] for pairs in series]),
            years=np.array([len(pairs) - 1 for pairs in series]),
            series=series,
            zone_pairs=np.array(self._zone_pairs, dtype=kind),
            expected_nest_sites=expected_sites,
            sink_sites=np.array([tally.sites - tally.sources for tally in self._tallies], dtype=kind),
        )


def _total_in(replicate: Replicate, cells: Indices) -> float:
    if not len(replicate.cells):
        return 0
    places = np.searchsorted(replicate.cells, cells).clip(max=len(replicate.cells) - 1)
    return replicate.history.last.pairs[places[replicate.cells[places] == cells]].sum()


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


def _check_memory(
    land: Landscape, guild: Guild, settings: ForagingSettings, replication: Replication
) -> None:
    best_score = max((score.nesting for score in guild.habitats.values()), default=0)
    sites_per_cell = min(1, best_score * guild.max_nest_density * land.grid.cell_area / 1e4)
    if settings.method == "expected":
        sites_per_cell = (
            sum(
                area
                for code, area in land.class_areas.items()
                if code in guild.habitats and guild.habitats[code].nesting
            )
            / land.grid.size
            / land.grid.cell_area
        )
    per_thread = _THREAD_BYTES_PER_CELL + sites_per_cell * BYTES_PER_SITE
    needed = (
        BYTES_PER_CELL
        - _THREAD_BYTES_PER_CELL
        + replication.threads_for(runs_needed(settings, replication)) * per_thread
    )
    StudyArea(land.grid).require_memory(needed, f"{SMALLER_MAP} Fewer workers also need less.")
