from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ...ensembles.moments import spread
from ...ensembles.one_run import ONE_RUN, with_one_run
from ...ensembles.parameters import Replication
from ...landscape.cover import Landscape
from ...landscape.features import Features
from ...landscape.grid import Counts, Indices, Raster
from ...layers.landscapes import read_edges, read_landscape
from ...layers.study_area import SMALLER_MAP, StudyArea
from ...layers.vectors import open_features
from ...report.contents import Chart, Columns
from ...report.words import listed, plain
from ...resources import HEDGE_CODE
from ...toolkit.common_parameters import CELL_SIZE, CRS, DEM, EDGE_LAYERS, LANDCOVER, LANDCOVER_FIELD
from ...toolkit.declaration import Job, Results, Scene
from ...toolkit.edge_layers import EDGE_CHANGES, edge_layers
from ...toolkit.series import BAND_CAPTION, band_series
from .diagnosis import SOME_SINKS
from .inputs.bird_tables import read_scores
from .inputs.guilds import ILLUSTRATIVE, choose_guilds, parameter_table, score_table, species_table
from .parameters import ForagingSettings
from .simulate import BYTES_PER_CELL, MAP_BYTES_PER_CELL, ForagingResult, simulate_foraging

ByGuild = dict[str, ForagingResult]


def run(job: Job) -> Results:
    zones = None if job["zones"] is None else open_features(job["zones"], "polygon")
    land = _landscape(job, zones)
    guilds, class_names = choose_guilds(job, land)
    area = StudyArea(land.grid, job.monitor, job["crs"])
    area.require_memory(
        BYTES_PER_CELL + (len(guilds) - 1) * MAP_BYTES_PER_CELL, f"{SMALLER_MAP} Or run fewer guilds at once."
    )
    zones = None if zones is None else area.features(zones, "polygon")
    zone_cells = [] if zones is None else area.cells_within(zones)
    settings, replication = ForagingSettings.pick(job.values), Replication.pick(job.values)
    by_guild = {
        guild.name: simulate_foraging(
            land,
            guild,
            settings,
            replication,
            zones=zone_cells,
            score_missing_zero=job["score_missing_zero"],
            maps=job.needs_maps,
            cache=None if job.needs_maps else job.cache,
            batches=job.batches,
            monitor=job.monitor.step(index, len(guilds)),
        )
        for index, guild in enumerate(guilds)
    }
    total_pairs = np.sum([result.total_pairs for result in by_guild.values()], axis=0)
    nest_sites = np.sum([result.nest_sites for result in by_guild.values()], axis=0)
    sinks = np.sum([cast(Counts, result.sink_sites) for result in by_guild.values()], axis=0)
    rasters = _one_band_a_guild(by_guild, land)
    if rasters:
        rasters.update(with_one_run("pairs", rasters["pairs"], rasters.get(ONE_RUN)))
    return Results(
        numbers={
            "total_pairs": total_pairs,
            "total_pairs_sd": spread(total_pairs),
            "nest_sites": nest_sites,
            "sink_share": sinks / np.where(nest_sites, nest_sites, np.nan),
            "years": np.max([result.years for result in by_guild.values()], axis=0),
        },
        rasters=rasters,
        vectors={} if zones is None else {"zone_totals": _zone_totals(zones, zone_cells, by_guild, land)},
        tables={
            "guild_totals": _guild_totals(by_guild),
            "guild_parameters": parameter_table(job, guilds),
            "class_scores": score_table(land, guilds, class_names),
            "series": _series(by_guild),
            **({"species_values": species_table(job, guilds[0])} if job["species"] else {}),
        },
        charts=[_chart(by_guild)],
        illustrative=[ILLUSTRATIVE] * (job["habitat_table"] is None),
        scene=Scene(left_out=() if (sinks > SOME_SINKS * nest_sites).any() else ("sink_nests",)),
        subject=listed([plain(name) for name in by_guild]),
        facts={
            "km2": float(land.mapped.sum(dtype=np.float64)) * land.grid.cell_area / 1e6,
            "unsteady": job["years"] is None
            and any(each.years.max() >= job["max_years"] for each in by_guild.values()),
        },
        preset_values=job.left_to(guilds),
    )


def _landscape(job: Job, zones: Features | None) -> Landscape:
    def read() -> tuple[Landscape, list[str]]:
        warnings: list[str] = []
        land = read_landscape(
            job["landcover"],
            edges=edge_layers(job, HEDGE_CODE if _scores_hedges(job) else None),
            dem=job["dem"],
            code_field=job["landcover_field"],
            cell_size=job["cell_size"],
            crs=job["crs"],
            beside=[zones],
            bytes_per_cell=BYTES_PER_CELL,
            monitor=replace(job.monitor, warn=warnings.append),
        )
        return land, warnings

    land, warnings = job.cache.get(
        "landscape",
        [job[item.name] for item in (LANDCOVER, LANDCOVER_FIELD, DEM, CELL_SIZE, CRS, *EDGE_LAYERS)],
        read,
    )
    for message in warnings:
        job.monitor.warn(message)
    changes = job.values.get(EDGE_CHANGES)
    return (
        land.with_edges(read_edges(StudyArea(land.grid, job.monitor, job["crs"]), changes, land.edges))
        if changes
        else land
    )


def _scores_hedges(job: Job) -> bool:
    table = job["habitat_table"]
    return table is None or all(HEDGE_CODE in habitats for habitats in read_scores(table).values())


def _one_band_a_guild(by_guild: ByGuild, land: Landscape) -> dict[str, Raster]:
    # Popping frees each guild's map as soon as it is stacked.
    return {
        name: Raster(
            np.stack([result.maps.pop(name).values for result in by_guild.values()]),
            land.grid,
            tuple(by_guild),
        )
        for name in list(next(iter(by_guild.values())).maps)
    }


def _zone_totals(zones: Features, zone_cells: list[Indices], by_guild: ByGuild, land: Landscape) -> Features:
    km2 = (
        np.array([land.mapped.ravel()[cells].sum(dtype=float) for cells in zone_cells])
        * land.grid.cell_area
        / 1e6
    )
    pairs = np.sum([result.zone_pairs for result in by_guild.values()], axis=0)
    totals: dict[str, Any] = {
        "mapped_km2": km2,
        "pairs": pairs.mean(axis=0),
        "pairs_sd": spread(pairs),
        "pairs_per_km2": pairs.mean(axis=0) / np.where(km2 > 0, km2, np.nan),
    }
    zones = zones.with_attributes(totals)
    for name, result in by_guild.items():
        stem = re.sub(r"\W+", "_", name)
        zones = zones.with_attributes(
            {f"{stem}_pairs": result.zone_pairs.mean(axis=0), f"{stem}_sd": spread(result.zone_pairs)}
        )
    return zones


def _guild_totals(by_guild: ByGuild) -> Columns:
    results = by_guild.values()
    return {
        "guild": list(by_guild),
        "pairs": [result.total_pairs.mean() for result in results],
        "pairs_sd": [float(spread(result.total_pairs)) for result in results],
        "nest_sites": [result.nest_sites.mean() for result in results],
        "expected_nest_sites": [result.expected_nest_sites for result in results],
        "years": [result.years.mean() for result in results],
        "sink_sites": [cast(Counts, result.sink_sites).mean() for result in results],
    }


def _series(by_guild: ByGuild) -> Columns:
    rows = [
        (replicate, year, pairs, name)
        for name, result in by_guild.items()
        for replicate, totals in enumerate(result.series, start=1)
        for year, pairs in enumerate(totals)
    ]
    return dict(zip(("replicate", "year", "population", "guild"), zip(*rows)))


def _chart(by_guild: ByGuild) -> Chart:
    lines = []
    for name, result in by_guild.items():
        years = np.arange(result.years.max() + 1)
        held = np.array(
            [np.pad(totals, (0, len(years) - len(totals)), mode="edge") for totals in result.series]
        )
        lines.append(band_series(name, years, held))
    return Chart(
        "Pairs by year",
        "Year",
        "Breeding pairs",
        lines,
        caption=f"{BAND_CAPTION} A replicate that has stopped keeps its last value.",
    )
