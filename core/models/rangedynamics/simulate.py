"""Replicates and ensembles of the range model."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Callable

import numpy as np
from numpy.random import Generator

from ...ensembles.batches import Batches
from ...ensembles.interventions import NOTHING_DONE, Interventions
from ...ensembles.occupancy import PRESENT, Census, CensusTaker, OccupancyRecord
from ...ensembles.one_run import with_one_run
from ...ensembles.parameters import Replication
from ...ensembles.replicates import run_ensemble
from ...landscape.grid import Counts, Floats, Indices, Mask, Raster
from ...layers.placement import Placement
from ...memory import BYTES_PER_SERIES_ROW, require_memory
from ...monitor import QUIET, Monitor, Tick
from .diagnosis import capacity_problems, grid_problems
from .habitat import SuitabilitySeries, capacity, ceiling, is_suitable, remembered_suitability
from .inputs.range_landscape import RangeLandscape
from .model import FLYWAY_CACHE_BYTES, RangeModel, fill_places, place_hens
from .parameters import INITIAL_POPULATION, SPIN_UP, YEARS_ON_ONE_MAP, RangeSettings, RangeSpecies
from .squares import Squares
from .variance import variance_shares

_MEASURES = (
    "population",
    "occupied_km2",
    "centre_x",
    "centre_y",
    "mean_elevation",
    "dispersers",
    "without_room",
    "recruits",
    "died",
    "removed",
    "released",
)
_SPECK = np.float32(1e-9)
"""Weight of mapped land without capacity, so that hens that start there are mapped."""
_BYTES_PER_CELL_AND_THREAD = 100
_BYTES_PER_BIRD = 80
_Run = tuple[dict[str, Floats], list[Census]]


@dataclass(frozen=True, eq=False)
class RangeResult:
    """A run is one replicate of one member of the ensemble. Maps pool all runs."""

    years: np.ndarray
    series: dict[str, Floats]
    """Runs × years: population, occupied_km2, suitable_km2, capacity, centre_x, centre_y, mean_elevation,
    dispersers, those of them that were left without_room, and the account: recruits, died, removed, released."""
    labels: dict[str, list[str]]
    """Each run's model, scenario and parameter_set."""
    maps: dict[str, Raster]
    core_range_km2: float = np.nan
    """Where at least half of the runs have hens in the last year."""

    def variance_shares(self, measure: str = "population") -> dict[str, Floats]:
        """For each year, the share of the variance between runs that is due to each factor."""
        return variance_shares(self.series[measure], self.labels)


def simulate_range(
    land: RangeLandscape,
    species: RangeSpecies | Mapping[str, RangeSpecies] | None = None,
    settings: RangeSettings | None = None,
    replication: Replication | None = None,
    *,
    interventions: Interventions = NOTHING_DONE,
    batches: Batches | None = None,
    monitor: Monitor = QUIET,
) -> RangeResult:
    """Runs every suitability series with the species, or with each of several named parameter sets.

    `batches` is given each run's last map of abundance.
    """
    sets = species if isinstance(species, Mapping) else {"parameters": species or RangeSpecies()}
    settings, replication = settings or RangeSettings(), replication or Replication()
    years = _years(land, settings, monitor)
    _check_size(land, sets, len(years), settings, replication)
    squares = Squares(land.grid, settings.search_distance)
    for problem in grid_problems(land.grid.cell_size, squares.grid.cell_size, sets.values(), settings):
        monitor.warn(problem)
    settings = replace(settings, spin_up=_spin_up(land, settings, monitor))
    record = OccupancyRecord(years.tolist(), settings.map_interval, squares.grid.size)
    if interventions:
        interventions = interventions.counted_from(years.tolist(), monitor).regrouped(
            squares.on_cells(np.arange(squares.grid.size)), squares.shares(land.valid.astype(np.float32))
        )
    members = list(product(land.suitability, sets))
    runs: list[dict[str, Floats]] = []
    votes = np.zeros((len(record.mapped), squares.grid.size), np.float32)
    weights: Floats | float = 0.0
    taker = CensusTaker(None if replication.scheduler else record)
    shares: deque[Floats] = deque()

    def prepared() -> Iterator[tuple[Callable[[Generator, Tick], _Run], str]]:
        for index, (suitability, name) in enumerate(members):
            member = _Member(land, squares, suitability, sets[name], settings, record, interventions, monitor)
            shares.append(member.shares)
            yield partial(member.simulate, taker), f"member {index}"

    before = record.runs_present()
    for measures, kept in run_ensemble(prepared(), len(members), replication, monitor):
        censuses = record.receive(kept, taker)
        if not runs:
            first = squares.on_cells(record.on_places(censuses)) * shares[0]
        if batches:
            batches.add(len(runs), squares.on_cells(record.on_places(censuses[-1:])) * shares[0][-1])
        runs.append(measures)
        if len(runs) % replication.replicates == 0:
            weights, after = weights + shares.popleft() / len(members), record.runs_present()
            votes += after - before >= PRESENT * replication.replicates
            before = after

    def mapped(values: Floats, bands: Sequence[int] = record.mapped) -> Raster:
        return Raster.masked(values, land.grid, land.valid, bands)

    abundance, occupancy = mapped(squares.on_cells(record.abundance()) * weights), record.probability()
    maps = {
        **with_one_run("abundance", abundance, mapped(first) if len(runs) > 1 else None),
        "occupancy": mapped(squares.on_cells(occupancy)),
        **{name: mapped(squares.on_cells(values), ()) for name, values in record.changes().items()},
    }
    if len(members) > 1:
        maps["consensus"] = mapped(squares.on_cells(votes / len(members)))
    counted = _inside_squares(land, squares)
    labelled = [
        (suitability.model, suitability.scenario, name)
        for suitability, name in members
        for _ in range(replication.replicates)
    ]
    return RangeResult(
        years,
        series={name: np.array([run[name] for run in runs]) for name in runs[0]},
        labels={
            factor: list(labels)
            for factor, labels in zip(("model", "scenario", "parameter_set"), zip(*labelled))
        },
        maps=maps,
        core_range_km2=float(
            squares.km2[(occupancy[-1] >= PRESENT) & (True if counted is None else counted)].sum()
        ),
    )


def _inside_squares(land: RangeLandscape, squares: Squares) -> Mask | None:
    return None if land.inside is None else squares.means(land.inside.astype(np.float32)).ravel() >= 0.5


class _Member:
    """One suitability series with one parameter set."""

    def __init__(
        self,
        land: RangeLandscape,
        squares: Squares,
        suitability: SuitabilitySeries,
        species: RangeSpecies,
        settings: RangeSettings,
        record: OccupancyRecord,
        interventions: Interventions,
        monitor: Monitor,
    ) -> None:
        self._squares, self._spin_up = squares, settings.spin_up or 0
        self._start = None if land.start is None else squares.sums(land.start)
        self._elevation = None if land.elevation is None else squares.means(land.elevation)
        self._inside = counted = _inside_squares(land, squares)
        on_parts = 1 if land.inside is None else np.kron(land.inside, np.ones((land.parts,) * 2, bool))
        part_km2 = land.grid.cell_area / 1e6 / land.parts**2
        hens_at_best = land.habitat_share * np.float32(species.max_density * part_km2)
        ceilings, suitable, shares, unrounded = [], [], [], 0.0
        for index, remembered in enumerate(remembered_suitability(suitability, record.years.tolist())):
            monitor.check()
            in_cells = capacity(remembered, suitability.threshold, hens_at_best, land.parts)
            ceilings.append(ceiling(squares.sums(in_cells), settings.rounding == "unbiased"))
            unrounded += float(in_cells.sum())
            suitable.append(
                (land.habitat_share * (is_suitable(remembered, suitability.threshold) * on_parts)).sum(
                    dtype=np.float64
                )
                * part_km2
            )
            if record.is_mapped(index) and not squares.are_cells:
                shares.append(squares.shares(in_cells + _SPECK * land.valid))
        self.shares = np.array(shares) if shares else np.ones((1, 1), np.float32)
        """Of its square's hens, for each mapped year and cell."""
        self._habitat = {
            "suitable_km2": np.array(suitable),
            "capacity": np.array(
                [
                    (each if counted is None else each.ravel()[counted]).sum(dtype=np.float64)
                    for each in ceilings
                ]
            ),
        }
        self._first_ceiling = ceilings[0]
        may_start = self._start is not None and self._start > 0
        self._model = RangeModel(
            squares.grid, ceilings, species, may_start, squares.search_chance, interventions
        )
        self._total = settings.initial_population
        if land.start is None and self._total is None:
            self._total = INITIAL_POPULATION
        if land.start is None and (self._total or 0) > ceilings[0].sum(dtype=np.float64):
            tell = monitor.note if settings.initial_population is None else monitor.warn
            tell(
                f"The first map holds fewer than the {self._total:,} starting hens, so the run starts with it full."
            )
        for problem in capacity_problems(
            unrounded, sum(float(each.sum(dtype=np.float64)) for each in ceilings), suitability
        ):
            monitor.warn(problem)

    def simulate(self, taker: CensusTaker, rng: Generator, tick: Tick) -> _Run:
        luck = self._model.draw_luck(rng)
        if self._start is None:
            start = fill_places(self._total or 0, self._first_ceiling, rng, luck)
        else:
            start = place_hens(self._total, self._start, rng)
        measured = []
        censuses: list[Census] = []
        for index, year in enumerate(self._model.run(start, self._spin_up, rng, tick, luck)):
            taker.take(index, (year.cells, year.hens), censuses)
            measured.append([*self._measure(year.cells, year.hens), *year[2:]])
        return {**dict(zip(_MEASURES, np.transpose(measured))), **self._habitat}, censuses

    def _measure(self, cells: Indices, hens: Counts) -> list[float]:
        if self._inside is not None:
            cells, hens = cells[self._inside[cells]], hens[self._inside[cells]]
        grid, population = self._squares.grid, int(hens.sum())
        if not population:
            return [0, 0, np.nan, np.nan, np.nan]
        rows = cells // grid.columns
        row, column = (int(hens @ steps) / population + 0.5 for steps in (rows, cells - rows * grid.columns))
        return [
            population,
            len(cells) * grid.cell_area / 1e6 if self._squares.are_cells else self._squares.km2[cells].sum(),
            *map(float, Placement.of(grid).to_map(row, column)),
            np.nan if self._elevation is None else (hens * self._elevation.take(cells)).sum() / population,
        ]


def _spin_up(land: RangeLandscape, settings: RangeSettings, monitor: Monitor) -> int:
    if settings.spin_up is None:
        return SPIN_UP if land.start is None else 0
    if settings.spin_up and land.start is not None:
        monitor.warn(
            f"The starting hens are placed {settings.spin_up} years before the record starts, so its first year "
            "does not show them. For a release or a census, leave spin_up empty."
        )
    return settings.spin_up


def _years(land: RangeLandscape, settings: RangeSettings, monitor: Monitor) -> np.ndarray:
    first = min(series.years[0] for series in land.suitability)
    last = max(series.years[-1] for series in land.suitability)
    count = settings.years if settings.years is not None else last - first or YEARS_ON_ONE_MAP
    if last > first and any(
        series.years[-1] < first + count or series.years[0] > first for series in land.suitability
    ):
        monitor.warn("The run goes beyond the years of the suitability maps. The nearest map is used there.")
    return np.arange(first, first + count + 1)


def _check_size(
    land: RangeLandscape,
    sets: Mapping[str, RangeSpecies],
    years: int,
    settings: RangeSettings,
    replication: Replication,
) -> None:
    per_cell = [species.max_density * land.grid.cell_area / 1e6 for species in sets.values()]
    best = max(float(values.sum()) for series in land.suitability for values in series.maps) / land.parts**2
    start = 0 if land.start is None else settings.initial_population or float(land.start.sum())
    hens = max(best * max(per_cell), start)
    young = max(
        max(species.broods or [species.brood_size]) * species.female_share * species.leading_young
        for species in sets.values()
    )
    maps = land.grid.size * (
        14 * years
        + 12 * years / settings.map_interval
        + OccupancyRecord.bytes_per_place(years, settings.map_interval)
    )
    working = land.grid.size * _BYTES_PER_CELL_AND_THREAD + hens * (1 + young) * _BYTES_PER_BIRD
    runs = replication.replicates * len(land.suitability) * len(sets)
    require_memory(
        runs * years * BYTES_PER_SERIES_ROW
        + maps
        + min(FLYWAY_CACHE_BYTES, 48 * land.grid.size * years)
        + replication.threads * working,
        f"A run of {years:,} years on {land.grid.size:,} cells with up to {hens:,.0f} hens",
        "Use a smaller map, a lower density, or fewer years, replicates or workers.",
    )
