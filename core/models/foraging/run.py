from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ...ensembles.moments import spread
from ...ensembles.one_run import ONE_RUN, with_one_run
from ...ensembles.parameters import Replication
from ...landscape.cover import Landscape
from ...landscape.features import Features
from ...landscape.grid import Counts, Floats, Grid, Raster, block_sums
from ...layers.legends.class_names import sampled_codes
from ...layers.study_area import SMALLER_MAP, StudyArea
from ...layers.vectors import open_features
from ...memory import memory_limit
from ...report.contents import Chart, Columns
from ...report.words import listed, plain
from ...toolkit.declaration import Job, Results, Scene
from ...toolkit.narrowing import inside_cells, masked
from ...toolkit.series import BAND_CAPTION, band_series
from .diagnosis import SOME_SINKS
from .inputs.guilds import ILLUSTRATIVE, choose_guilds, parameter_table, score_table, species_table
from .inputs.land import open_sources, read_land, read_tiles
from .parameters import ForagingSettings, Guild
from .simulate import BYTES_PER_CELL, MAP_BYTES_PER_CELL, ForagingResult, simulate_foraging
from .tiled.run import Simulated, cells_merged, run_in_tiles
from .tiled.summaries import coarsened

ByGuild = dict[str, ForagingResult]
_DISPERSAL_RANGES = 4
_SCORE_MAPS = ("foraging_resources", "forage_gathered")


def reach(job: Job) -> float:
    """What lies farther off has under a hundredth of the weight in feeding, and little more in dispersal."""
    # The ranges do not depend on the legend, which is not known before the map is read.
    any_legend = {"class_scheme": "ukceh", "class_table": None, "scores": None}
    guilds, _ = choose_guilds(Job({**job.values, **any_legend}, job.monitor), list, None)
    return max(
        math.log(100) * guild.foraging_range + _DISPERSAL_RANGES * guild.dispersal_range for guild in guilds
    )


def run(job: Job) -> Results:
    zones = None if job["zones"] is None else open_features(job["zones"], "polygon")
    sources = open_sources(job, zones)
    area = replace(sources.area, monitor=job.monitor)
    zones = None if zones is None else area.features(zones, "polygon")
    land = None if job["tile_size"] or not _fits(area.grid, 1) else read_land(job, sources)
    guilds, class_names = choose_guilds(
        job,
        lambda: land.codes if land else sampled_codes(sources.cover, job["landcover_field"]),
        area.grid.crs,
        sources.cover,
    )
    if land and _fits(area.grid, len(guilds)):
        simulated = _run_whole(job, land, guilds, zones)
    else:
        land, simulated = None, run_in_tiles(job, read_tiles(job, sources), guilds, zones)
    by_guild = simulated.by_guild
    total_pairs = np.sum([result.total_pairs for result in by_guild.values()], axis=0)
    nest_sites = np.sum([result.nest_sites for result in by_guild.values()], axis=0)
    sinks = np.sum([cast(Counts, result.sink_sites) for result in by_guild.values()], axis=0)
    return Results(
        numbers={
            "total_pairs": total_pairs,
            "total_pairs_sd": spread(total_pairs),
            "nest_sites": nest_sites,
            "sink_share": sinks / np.where(nest_sites, nest_sites, np.nan),
            "years": np.max([result.years for result in by_guild.values()], axis=0),
        },
        rasters=simulated.rasters,
        streams=simulated.streams,
        are_masked=True,
        vectors={} if zones is None else {"zone_totals": _zone_totals(zones, simulated.zone_km2, by_guild)},
        tables={
            "guild_totals": _guild_totals(by_guild),
            "guild_parameters": parameter_table(job, guilds),
            "class_scores": score_table(simulated.class_areas, guilds, class_names),
            "series": _series(by_guild),
            **({"species_values": species_table(job, guilds[0])} if job["species"] else {}),
        },
        charts=[_chart(by_guild)],
        illustrative=[ILLUSTRATIVE] * (job["habitat_table"] is None),
        scene=Scene(left_out=() if (sinks > SOME_SINKS * nest_sites).any() else ("sink_nests",)),
        subject=listed([plain(name) for name in by_guild]),
        facts={
            "km2": simulated.km2,
            "unsteady": job["years"] is None
            and any(each.years.max() >= job["max_years"] for each in by_guild.values()),
        },
        preset_values=job.left_to(guilds),
    )


def _fits(grid: Grid, guilds: int) -> bool:
    return grid.size * (BYTES_PER_CELL + (guilds - 1) * MAP_BYTES_PER_CELL) <= memory_limit()


def _run_whole(job: Job, land: Landscape, guilds: list[Guild], zones: Features | None) -> Simulated:
    area, inside = StudyArea(land.grid, job.monitor), inside_cells(job, land.grid)
    area.require_memory(
        BYTES_PER_CELL + (len(guilds) - 1) * MAP_BYTES_PER_CELL, f"{SMALLER_MAP} Or run fewer guilds at once."
    )
    zone_cells, merged = [] if zones is None else area.cells_within(zones), cells_merged(job, land.grid) or 1
    by_guild = {
        guild.name: simulate_foraging(
            land,
            guild,
            ForagingSettings.pick(job.values),
            Replication.pick(job.values),
            zones=zone_cells,
            inside=inside,
            score_missing_zero=job["score_missing_zero"],
            maps=job.needs_maps,
            cache=None if job.needs_maps else job.cache,
            batches=job.batches,
            monitor=job.monitor.step(index, len(guilds)),
        )
        for index, guild in enumerate(guilds)
    }
    rasters = _one_band_a_guild(by_guild, land)
    if rasters:
        rasters.update(with_one_run("pairs", rasters["pairs"], rasters.get(ONE_RUN)))
    rasters = {name: masked(raster, inside) for name, raster in rasters.items()}
    if not job.in_study:
        rasters = {
            name: _merged(name, raster, merged)
            for name, raster in rasters.items()
            if name in (job["maps"] or rasters)
        }
    km2 = land.grid.cell_area / 1e6
    mapped = (land.mapped if inside is None else land.mapped[inside]).sum(dtype=np.float64)
    zone_km2 = np.array([land.mapped.ravel()[cells].sum(dtype=float) for cells in zone_cells]) * km2
    return Simulated(by_guild, rasters, land.class_areas, float(mapped) * km2, zone_km2, {})


def _merged(name: str, raster: Raster, merged: int) -> Raster:
    """Numbers in a cell are summed, densities spread over the new cell, and scores averaged."""
    if merged == 1:
        return raster
    grid = coarsened(raster.grid, merged)
    padding = [(0, 0), *((0, new * merged - old) for new, old in zip(grid.shape, raster.grid.shape))]
    bands = np.pad(raster.bands ** (2 if name == "pairs_sd" else 1), padding, constant_values=np.nan)
    sums, known = (
        np.array([block_sums(band, merged) for band in each])
        for each in (np.nan_to_num(bands), np.isfinite(bands))
    )
    over = known if name in _SCORE_MAPS else merged**2 if name.startswith("pair_density") else 1
    values = (sums / np.where(known, over, np.nan)) ** (0.5 if name == "pairs_sd" else 1)
    return Raster(values.astype(np.float32), grid, raster.band_names)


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


def _zone_totals(zones: Features, km2: Floats, by_guild: ByGuild) -> Features:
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
