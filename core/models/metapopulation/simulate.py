"""Replicates of the metapopulation model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.random import Generator

from ...ensembles.interventions import NOTHING_DONE, Interventions
from ...ensembles.occupancy import Census, CensusTaker, OccupancyRecord
from ...ensembles.parameters import Replication
from ...ensembles.replicates import run_replicates
from ...errors import InputError
from ...landscape.grid import Counts, Floats
from ...layers.projection import km_from_equator
from ...memory import BYTES_PER_SERIES_ROW, require_memory
from ...monitor import QUIET, Monitor, Tick
from . import rates
from .barriers import Barrier, across
from .connectivity import Links, disc_links, outline_links
from .diagnosis import is_short, rates_problem, short_map_problem, unlinked_neighbours_problem
from .inputs.network import PatchNetwork
from .model import BYTES_PER_PATCH, MetapopulationModel
from .parameters import SPIN_UP, MetapopulationSettings, MovingClimate, PatchBird

EDGE_SHARE = 0.05
"""The share of birds behind the trailing edge, and ahead of the leading one."""

_LEDGER = ("born", "stayed", "arrived", "died_dispersing", "died", "immigrated", "removed", "released")
_MEASURES = (
    "population",
    "occupied_patches",
    "centre_km",
    "trailing_edge_km",
    "leading_edge_km",
    "mean_elevation",
    *_LEDGER,
)
_BYTES_PER_TERRITORY = 600
_MOST_LAPS = 20


@dataclass(frozen=True, eq=False)
class MetapopulationResult:
    """Places are km towards the pole from the starting optimum, with height counted as the km that cool as much."""

    years: np.ndarray
    series: dict[str, Floats]
    """Replicates × years."""
    mapped_years: list[int]
    occupancy: Floats
    """Mapped years × patches, as is `abundance`."""
    abundance: Floats
    patch_values: dict[str, np.ndarray]
    """capacity, climate_km, colonisation_year, loss_year and range_change."""
    links: Links
    migrants: Floats
    """Birds a year along each link."""
    optimum_position: float
    """Where the optimum started, before its offset, in km from the equator."""
    climate_speed: float
    range_speed: Floats
    """km a year, for each replicate: the slope of its centre over the years in which it had birds."""
    first_run: Floats | None = None
    """Mapped years × patches: the birds of the first replicate."""
    final_birds: Floats | None = None
    """Replicates × patches."""
    map_is_short: bool = False
    """The range has no room to follow the climate, so lag and range speed say nothing about the bird."""
    yearly_birds: Floats | None = None
    """2 × years × patches: the mean of the replicates, and the first of them."""


def simulate_metapopulation(
    network: PatchNetwork,
    bird: PatchBird | None = None,
    climate: MovingClimate | None = None,
    settings: MetapopulationSettings | None = None,
    replication: Replication | None = None,
    *,
    interventions: Interventions = NOTHING_DONE,
    barriers: Sequence[Barrier] = (),
    by_year: bool = False,
    monitor: Monitor = QUIET,
) -> MetapopulationResult:
    """With `by_year`, each patch's birds are kept for every year."""
    bird, climate = bird or PatchBird(), climate or MovingClimate()
    settings, replication = settings or MetapopulationSettings(), replication or Replication()
    years, count = settings.first_year + np.arange(settings.years + 1), len(network.area_ha)
    spin_up = _spin_up(network, settings, monitor)
    room_ha = network.area_ha if network.capacity is None else network.capacity * bird.territory_area
    territories = (room_ha.sum() / bird.territory_area) + sum(each.number for each in interventions.releases)
    interventions = interventions.counted_from(years.tolist(), monitor)
    require_memory(
        count * (BYTES_PER_PATCH + OccupancyRecord.bytes_per_place(len(years), settings.map_interval))
        + replication.threads * territories * _BYTES_PER_TERRITORY
        + replication.replicates * (len(years) * BYTES_PER_SERIES_ROW + 4 * count),
        f"A run on {count:,} patches with {territories:,.0f} territories",
        "Use fewer patches, years, replicates or workers, and check the area of a pair (territory_area).",
    )
    position, start = climate_positions(network, climate)
    links = _links(network, _with_cropped_range(bird, network, monitor), settings, monitor.part(0, 0.2).tick)
    if barriers:
        free, links = links, across(links, network.centres, barriers, monitor.part(0.2, 0.2).tick)
        if (free.probability == links.probability).all():
            monitor.warn(
                "The barriers cut no link between patches, so they do nothing. Check their place and "
                "their chance of crossing."
            )
    model = MetapopulationModel(
        np.maximum(room_ha, 1e-12), position, links, bird, network.quality, network.start
    )
    if not model.capacity.any():
        monitor.warn(f"No patch has the {bird.territory_area:g} ha that a pair needs (territory_area).")
    short = is_short(position, bird, climate, settings.years)
    for problem in (
        rates_problem(bird),
        short and short_map_problem(position, climate, settings.years),
        settings.shapes == "discs"
        and unlinked_neighbours_problem(network.patches.geometries, network.centres, bird),
    ):
        if problem:
            monitor.warn(problem)
    record = OccupancyRecord(years.tolist(), settings.map_interval, count)
    taker = CensusTaker(None if replication.scheduler else record)
    order = np.argsort(position)
    heights = np.full(count, np.nan) if network.elevation is None else network.elevation
    places = position[order], heights[order]

    def simulate(rng: Generator, tick: Tick) -> tuple[Floats, Counts, list[Census], list[Counts]]:
        optima = rates.optimum(np.pad(years[1:] - years[0], (spin_up, 0)), climate, rng)
        censuses: list[Census] = []
        measured, flights = [], np.zeros(len(links.source), np.int64)
        yearly = []
        for index, year in enumerate(
            islice(model.run(optima, rng, tick, interventions, spin_up), spin_up, None)
        ):
            yearly += [year.birds] * by_year
            occupied = (year.birds > 0).nonzero()[0]
            taker.take(index, (occupied, year.birds.take(occupied)), censuses)
            if index:
                flights += np.bincount(year.flights, minlength=len(flights))
            own = year.birds if network.inside is None else year.birds * network.inside
            measured.append(
                [
                    own.sum(),
                    int(np.count_nonzero(own)),
                    *_extent(own.take(order), *places),
                    *(getattr(year, name) for name in _LEDGER),
                ]
            )
        return np.transpose(measured), flights, censuses, yearly

    runs: list[Floats] = []
    migrants = np.zeros(len(links.source))
    final_birds = np.zeros((replication.replicates, count), np.float32)
    yearly_birds = np.zeros((2, len(years) * by_year, count))
    for measures, flights, kept, yearly in run_replicates(simulate, replication, monitor.part(0.2, 1)):
        censuses = record.receive(kept, taker)
        if by_year:
            yearly_birds += np.multiply.outer([1 / replication.replicates, not runs], yearly)
        if not runs:
            first_run = record.on_places(censuses)
        final_birds[len(runs)] = record.on_places(censuses[-1:])[0]
        runs.append(measures)
        migrants += flights / (replication.replicates * max(settings.years, 1))
    series = dict(zip(_MEASURES, np.swapaxes(runs, 0, 1)))
    speed = rates.climate_speed(climate)
    series["optimum_km"] = np.tile(speed * (years - years[0]), (len(runs), 1))
    series["lag_km"] = series["optimum_km"] - series["centre_km"]
    return MetapopulationResult(
        years,
        series,
        record.mapped,
        record.probability(),
        record.abundance(),
        {"capacity": model.capacity, "climate_km": position, **record.changes()},
        links,
        migrants,
        start,
        speed,
        np.array([_slope(years, centre) for centre in series["centre_km"]]),
        first_run,
        final_birds,
        short,
        yearly_birds if by_year else None,
    )


def _spin_up(network: PatchNetwork, settings: MetapopulationSettings, monitor: Monitor) -> int:
    if settings.spin_up is None:
        return SPIN_UP if network.start is None else 0
    if settings.spin_up and network.start is not None:
        monitor.warn(
            f"The starting birds are placed {settings.spin_up} years before the record starts, so its "
            "first year does not show them. For a census, leave spin_up empty."
        )
    return settings.spin_up


def climate_positions(network: PatchNetwork, climate: MovingClimate) -> tuple[Floats, float]:
    """Each patch's km towards the pole from the starting optimum, and where that lies before its offset."""
    position = (
        network.centres.imag / 1000 if network.latitude is None else np.abs(km_from_equator(network.latitude))
    )
    if network.elevation is not None:
        position = position + network.elevation / 1000 * climate.lapse_rate * rates.km_per_degree(climate)
    if climate.optimum_latitude is not None:
        if network.latitude is None:
            raise InputError(
                "The patches have no CRS, so the latitude of the optimum means nothing. Give their CRS (crs)."
            )
        start = abs(km_from_equator(np.array([climate.optimum_latitude]))[0])
    elif climate.optimum_position is not None:
        start = climate.optimum_position
    else:
        start = np.average(position, weights=network.area_ha) if len(position) else 0.0
    return position - start - climate.optimum_offset, float(start)


def _with_cropped_range(bird: PatchBird, network: PatchNetwork, monitor: Monitor) -> PatchBird:
    """A map that is joined at its sides has no end, and the work grows with the square of the laps."""
    if not network.wrap_width:
        return bird
    longest = network.grid.rows * network.grid.cell_size + _MOST_LAPS * network.wrap_width
    if bird.max_distance <= longest:
        return bird
    monitor.warn(
        f"Flights (max_distance) were cut at {longest / 1000:,.0f} km: the map's length and {_MOST_LAPS} "
        "times its width."
    )
    return replace(bird, max_distance=longest)


def _links(network: PatchNetwork, bird: PatchBird, settings: MetapopulationSettings, tick: Tick) -> Links:
    if not len(network.area_ha):
        return Links(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
    if settings.shapes == "outlines":
        return outline_links(network.patches.geometries, bird, network.wrap_width, tick)
    return disc_links(network.centres, network.area_ha, bird, network.wrap_width, tick)


def _extent(birds: Counts, position: Floats, heights: Floats) -> list[float]:
    """Centre, trailing edge, leading edge and mean elevation, of patches in order of position."""
    total = birds.sum()
    if not total:
        return [np.nan] * 4
    edges = position[np.searchsorted(birds.cumsum(), [EDGE_SHARE * total, (1 - EDGE_SHARE) * total])]
    return [(birds * position).sum() / total, *edges, (birds * heights).sum() / total]


def _slope(years: np.ndarray, values: Floats) -> float:
    known = np.isfinite(values)
    return float(np.polyfit(years[known], values[known], 1)[0]) if known.sum() > 1 else np.nan
