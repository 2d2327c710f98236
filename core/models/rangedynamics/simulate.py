"""Replicates and ensembles of the range model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.random import Generator

from ...ensembles.occupancy import PRESENT, OccupancyRecord
from ...ensembles.parameters import Replication
from ...ensembles.replicates import run_replicates
from ...landscape.grid import Counts, Floats, Indices, Raster
from ...layers.placement import Placement
from ...memory import BYTES_PER_SERIES_ROW, require_memory
from ...monitor import QUIET, Monitor, Tick
from .habitat import SuitabilitySeries, ceiling, is_suitable, remembered_suitability
from .inputs.range_landscape import RangeLandscape
from .model import FLYWAY_CACHE_BYTES, RangeModel, fill_places, place_hens
from .parameters import INITIAL_POPULATION, YEARS_ON_ONE_MAP, RangeSettings, RangeSpecies
from .variance import variance_shares

FEWEST_HENS_A_CELL = 5
"""Below this, rounding capacity down to whole hens loses much of it."""

_MEASURES = ("population", "occupied_km2", "centre_x", "centre_y", "mean_elevation")
_BYTES_PER_CELL_AND_THREAD = 100
_BYTES_PER_BIRD = 80


@dataclass(frozen=True, eq=False)
class RangeResult:
    """A run is one replicate of one member of the ensemble. Maps pool all runs."""

    years: np.ndarray
    series: dict[str, Floats]
    """Runs × years: population, occupied_km2, suitable_km2, capacity, centre_x, centre_y and mean_elevation."""
    labels: dict[str, list[str]]
    """Each run's model, scenario and parameter_set."""
    maps: dict[str, Raster]

    def variance_shares(self, measure: str = "population") -> dict[str, Floats]:
        """For each year, the share of the variance between runs that is due to each factor."""
        return variance_shares(self.series[measure], self.labels)


def simulate_range(
    land: RangeLandscape,
    species: RangeSpecies | Mapping[str, RangeSpecies] | None = None,
    settings: RangeSettings | None = None,
    replication: Replication | None = None,
    *,
    monitor: Monitor = QUIET,
) -> RangeResult:
    """Runs every suitability series with the species, or with each of several named parameter sets."""
    sets = species if isinstance(species, Mapping) else {"parameters": species or RangeSpecies()}
    settings, replication = settings or RangeSettings(), replication or Replication()
    years = _years(land, settings, monitor)
    _check_size(land, sets, len(years), settings, replication, monitor)
    record = OccupancyRecord(years.tolist(), settings.map_interval, land.grid.size)
    members = list(product(land.suitability, sets))
    runs: list[dict[str, Floats]] = []
    votes = np.zeros((len(record.mapped), land.grid.size), np.float32)
    for index, (suitability, name) in enumerate(members):
        before = record.runs_present()
        member = _Member(land, suitability, sets[name], settings, record, monitor)
        runs += run_replicates(
            member.simulate, replication, monitor.step(index, len(members)), f"member {index}"
        )
        votes += record.runs_present() - before >= PRESENT * replication.replicates
    through_time = {"abundance": record.abundance(), "occupancy": record.probability()}
    if len(members) > 1:
        through_time["consensus"] = votes / len(members)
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
        maps={
            **{
                name: Raster.masked(values, land.grid, land.valid, record.mapped)
                for name, values in through_time.items()
            },
            **{
                name: Raster.masked(values, land.grid, land.valid)
                for name, values in record.changes().items()
            },
        },
    )


class _Member:
    """One suitability series with one parameter set."""

    def __init__(
        self,
        land: RangeLandscape,
        suitability: SuitabilitySeries,
        species: RangeSpecies,
        settings: RangeSettings,
        record: OccupancyRecord,
        monitor: Monitor,
    ) -> None:
        self._land, self._settings, self._record = land, settings, record
        part_km2 = land.grid.cell_area / 1e6 / land.parts**2
        hens_at_best = land.habitat_share * np.float32(species.max_density * part_km2)
        ceilings, suitable = [], []
        for remembered in remembered_suitability(suitability, record.years.tolist()):
            monitor.check()
            ceilings.append(ceiling(remembered, suitability.threshold, hens_at_best, land.parts))
            suitable.append(
                (land.habitat_share * is_suitable(remembered, suitability.threshold)).sum(dtype=np.float64)
                * part_km2
            )
        self._habitat = {
            "suitable_km2": np.array(suitable),
            "capacity": np.array([each.sum() for each in ceilings], dtype=float),
        }
        self._first_ceiling, self._model = (
            ceilings[0],
            RangeModel(land.grid, ceilings, species, land.start is not None and land.start > 0),
        )
        self._total = settings.initial_population
        if land.start is None and self._total is None:
            self._total = INITIAL_POPULATION
        if land.start is None and (self._total or 0) > self._habitat["capacity"][0]:
            monitor.warn(
                f"The first map holds fewer than the {self._total:,} starting hens, so the run starts with "
                "it full."
            )

    def simulate(self, rng: Generator, tick: Tick) -> dict[str, Floats]:
        if self._land.start is None:
            start = fill_places(self._total or 0, self._first_ceiling, rng)
        else:
            start = place_hens(self._total, self._land.start, rng)
        measured = []
        for index, (cells, hens) in enumerate(self._model.run(start, self._settings.spin_up, rng, tick)):
            self._record.add(index, cells, hens)
            measured.append(_measure(cells, hens, self._land))
        return {**dict(zip(_MEASURES, np.transpose(measured))), **self._habitat}


def _measure(cells: Indices, hens: Counts, land: RangeLandscape) -> list[float]:
    grid, population = land.grid, int(hens.sum())
    if not population:
        return [0, 0, np.nan, np.nan, np.nan]
    rows = cells // grid.columns
    row, column = (int(hens @ steps) / population + 0.5 for steps in (rows, cells - rows * grid.columns))
    return [
        population,
        len(cells) * grid.cell_area / 1e6,
        *map(float, Placement.of(grid).to_map(row, column)),
        np.nan if land.elevation is None else (hens * land.elevation.take(cells)).sum() / population,
    ]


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
    monitor: Monitor,
) -> None:
    per_cell = [species.max_density * land.grid.cell_area / 1e6 for species in sets.values()]
    if min(per_cell) < FEWEST_HENS_A_CELL:
        monitor.warn(
            f"A cell holds at most {min(per_cell):.2g} hens, and capacity is rounded down. Use larger cells "
            "(cell_size)."
        )
    best = max(float(values.sum()) for series in land.suitability for values in series.maps) / land.parts**2
    start = 0 if land.start is None else settings.initial_population or float(land.start.sum())
    hens = max(best * max(per_cell), start)
    young = max(
        max(species.broods or [species.brood_size]) * species.female_share * species.leading_young
        for species in sets.values()
    )
    maps = land.grid.size * (8 * years + OccupancyRecord.bytes_per_place(years, settings.map_interval))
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
