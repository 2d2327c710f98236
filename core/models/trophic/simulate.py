"""Replicates of the trophic model."""

from __future__ import annotations

from dataclasses import dataclass, fields
from itertools import islice
from typing import Any

import numpy as np
from numpy.random import Generator

from ...ensembles.batches import Batches
from ...ensembles.occupancy import mapped_years
from ...ensembles.one_run import with_one_run
from ...ensembles.parameters import Replication
from ...ensembles.replicates import run_replicates
from ...landscape.grid import Floats, Grid, Mask, Raster
from ...layers.study_area import SMALLER_MAP
from ...memory import BYTES_PER_SERIES_ROW, require_memory
from ...monitor import QUIET, Monitor, Tick
from .climate import Climate
from .diagnosis import niche_problem, small_map_problem
from .model import TrophicLandscape, TrophicModel, Year
from .parameters import ClimateTrend, Community, TrophicSettings

_MAPS = (*(field.name for field in fields(Year)), "occupancy")
_MEASURES = ("population", "prevalence", "mean_elevation", "parasitoids", "parasitoid_prevalence", "capacity")
_WORKING_BYTES_PER_CELL = 200


@dataclass(frozen=True, eq=False)
class TrophicResult:
    years: np.ndarray
    series: dict[str, Floats]
    """Replicates × years: population, prevalence and mean_elevation of the butterfly, and more."""
    maps: dict[str, Raster]
    """Means over replicates, with a band for each mapped year."""


def simulate_trophic(
    land: TrophicLandscape,
    community: Community | None = None,
    climate: ClimateTrend | Climate | None = None,
    settings: TrophicSettings | None = None,
    replication: Replication | None = None,
    *,
    inside: Mask | None = None,
    batches: Batches | None = None,
    monitor: Monitor = QUIET,
) -> TrophicResult:
    """`batches` is given each replicate's last map of butterflies. The series count the cells `inside`."""
    community = community or Community()
    settings, replication = settings or TrophicSettings(), replication or Replication()
    known = _known(climate, land.sea_level_temperature)
    years, last = _years(known, settings), int(known.years[-1])
    if known is climate and years[-1] > last:
        monitor.warn(f"The climate table ends in {last}. Later years keep that year's weather.")
    mapped = mapped_years(years.tolist(), settings.map_interval)
    require_trophic_memory(land.grid, climate, settings, replication)
    model = TrophicModel(land, community)

    def simulate(rng: Generator, tick: Tick) -> tuple[dict[str, Floats], Floats]:
        temperature, rain = known.weather(np.pad(years, (settings.spin_up, 0), mode="edge"), rng)
        measured, maps = [], np.empty((len(_MAPS), len(mapped), *land.grid.shape), np.float32)
        for year, state in zip(
            years.tolist(), islice(model.run(temperature, rain, rng, tick), settings.spin_up, None)
        ):
            measured.append(_measure(state, land, inside))
            if year in mapped:
                for name, stack in zip(_MAPS, maps):
                    stack[mapped.index(year)] = (
                        _present(state.butterflies) if name == "occupancy" else getattr(state, name)
                    )
        weather = {
            "sea_level_temperature": temperature[settings.spin_up :],
            "precipitation": rain[settings.spin_up :],
        }
        return {**dict(zip(_MEASURES, np.transpose(measured))), **weather}, maps

    runs: list[dict[str, Floats]] = []
    total = np.zeros((len(_MAPS), len(mapped), *land.grid.shape), np.float32)
    for series, maps in run_replicates(simulate, replication, monitor):
        butterflies = maps[_MAPS.index("butterflies")]
        if not runs:
            first = Raster.masked(butterflies, land.grid, land.valid, mapped)
        if batches:
            batches.add(len(runs), butterflies[-1])
        runs.append(series)
        total += maps
    total /= len(runs)
    died_out = all(run["population"][-1] < 1 for run in runs)
    for problem in filter(
        None, [niche_problem(land, community, known, died_out), small_map_problem(land, community)]
    ):
        monitor.warn(problem)
    means = {name: Raster.masked(values, land.grid, land.valid, mapped) for name, values in zip(_MAPS, total)}
    return TrophicResult(
        years,
        {name: np.array([run[name] for run in runs]) for name in runs[0]},
        {**means, **with_one_run("butterflies", means["butterflies"], first if len(runs) > 1 else None)},
    )


def require_trophic_memory(
    grid: Grid, climate: ClimateTrend | Climate | None, settings: TrophicSettings, replication: Replication
) -> None:
    """It needs only the grid, so it can refuse before the slow work on the terrain."""
    years = _years(_known(climate, 0), settings).tolist()
    stack_bytes = 4 * len(_MAPS) * len(mapped_years(years, settings.map_interval))
    per_cell = 2.2 * stack_bytes + replication.threads * (stack_bytes + _WORKING_BYTES_PER_CELL)
    require_memory(
        grid.size * per_cell + replication.replicates * len(years) * BYTES_PER_SERIES_ROW,
        f"A run of {len(years) - 1:,} years on {grid.rows:,} × {grid.columns:,} cells",
        f"{SMALLER_MAP} Or map fewer years (map_interval), or use fewer replicates or workers.",
    )


def _known(climate: ClimateTrend | Climate | None, sea_level_temperature: float) -> Climate:
    if isinstance(climate, Climate):
        return climate
    return Climate.from_trend(climate or ClimateTrend(), sea_level_temperature)


def _years(climate: Climate, settings: TrophicSettings) -> np.ndarray:
    first, last = int(climate.years[0]), int(climate.years[-1])
    return np.arange(first, last + 1) if settings.years is None else first + np.arange(settings.years + 1)


def _present(animals: Floats) -> np.ndarray:
    """Without demographic noise, a fraction of an animal is left almost everywhere."""
    return animals >= 1


def _measure(state: Year, land: TrophicLandscape, inside: Mask | None) -> list[float]:
    own: Any = ... if inside is None else inside
    butterflies, parasitoids, capacity, elevation = (
        each[own] for each in (state.butterflies, state.parasitoids, state.capacity, land.elevation)
    )
    cells, population = int(np.count_nonzero(land.valid[own])) or 1, float(butterflies.sum())
    return [
        population,
        np.count_nonzero(_present(butterflies)) / cells,
        float((butterflies * elevation).sum()) / (population or np.nan),
        float(parasitoids.sum()),
        np.count_nonzero(_present(parasitoids)) / cells,
        float(capacity.sum()),
    ]
