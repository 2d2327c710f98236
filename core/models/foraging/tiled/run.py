from __future__ import annotations

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ....ensembles.parameters import Replication
from ....errors import InputError
from ....landscape.features import Features
from ....landscape.grid import Floats, Grid, Raster
from ....layers.streams import Stream, require_disk
from ....layers.tiles import LandscapeTiles
from ....toolkit.declaration import Job
from ....toolkit.narrowing import REGION
from ..parameters import ForagingSettings, Guild
from ..simulate import ForagingResult
from .simulate import TILE_SIZE, TiledRun
from .summaries import MAIN_MAPS, SITE_MAPS, SiteMaps, SiteTotals, coarsened

_HELD_CELLS = 4_000_000
"""A larger map is streamed, and the report and the studies get a copy of about this size."""
_USUAL_CELLS = 50_000_000
_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_STRIP = 256


class Simulated(NamedTuple):
    by_guild: dict[str, ForagingResult]
    rasters: dict[str, Raster]
    class_areas: dict[int, float]
    km2: float
    zone_km2: Floats
    streams: dict[str, Any]


def cells_merged(job: Job, grid: Grid) -> int | None:
    """Along each side of a cell of the maps, if the user has chosen their size."""
    if job["map_cell_size"] is None:
        return None
    merged = job["map_cell_size"] / grid.cell_size
    if round(merged) < 1 or abs(merged - round(merged)) > 1e-3:
        raise InputError(
            f"The cells of the maps (map_cell_size) must be a multiple of the run's {grid.cell_size:g} m."
        )
    return round(merged)


def run_in_tiles(job: Job, tiles: LandscapeTiles, guilds: list[Guild], zones: Features | None) -> Simulated:
    grid, names = tiles.area.grid, list(job["maps"] or MAIN_MAPS) if job.needs_maps else []
    if lacking := [name for name in names if name not in SITE_MAPS]:
        raise InputError(
            f"A run in tiles cannot write {', '.join(lacking)}. Choose maps from "
            f"{', '.join(SITE_MAPS)}, or give a study area."
        )
    merged = cells_merged(job, grid) or next(
        step for step in _STEPS if grid.size / step**2 <= _USUAL_CELLS or step == _STEPS[-1]
    )
    if names and not job.in_study:
        require_disk(job.folder, coarsened(grid, merged).size * len(names) * len(guilds))
        job.monitor.note(
            f"The map is run in tiles. It writes {', '.join(names)} on cells of "
            f"{merged * grid.cell_size:g} m: set maps and map_cell_size to choose."
        )
    if job["scheduler"]:
        job.monitor.note("Tiles run on this machine's threads, so the Dask scheduler is not used.")
    inside = job[REGION].cells_on if REGION in job.values else None
    run = TiledRun(
        tiles, guilds, ForagingSettings.pick(job.values), Replication.pick(job.values), zones, inside
    )
    run.find_sites(job["tile_size"] or TILE_SIZE, job["score_missing_zero"], job.monitor.part(0, 0.75))
    totals = [SiteTotals(names) for _ in guilds]
    by_guild = {
        guild.name: run.simulate(
            guild, own if names else None, job.monitor.part(0.75, 0.97).step(index, len(guilds))
        )
        for index, (guild, own) in enumerate(zip(guilds, totals))
    }
    written = SiteMaps(grid, run.valid_bits, merged, job["smoothing"])
    coarser = math.ceil(math.sqrt(written.grid.size / _HELD_CELLS))
    held = SiteMaps(grid, run.valid_bits, merged * coarser, job["smoothing"])

    def rows(maps: SiteMaps, name: str, band: int, top: int, bottom: int) -> Floats:
        job.monitor.check()
        return maps.rows(totals[band], name, top, min(bottom, maps.grid.rows))

    def whole(name: str) -> Raster:
        bands = [
            np.concatenate(
                [rows(held, name, band, top, top + _STRIP) for top in range(0, held.grid.rows, _STRIP)]
            )
            for band in range(len(guilds))
        ]
        return Raster(np.stack(bands), held.grid, tuple(by_guild))

    found = run.findings
    return Simulated(
        by_guild,
        {name: whole(name) for name in names},
        dict(found.class_areas),
        found.km2_inside,
        np.array([found.zone_km2[zone] for zone in range(len(zones or ()))], float),
        {
            name: Stream(written.grid, tuple(by_guild), partial(rows, written, name), job.monitor)
            for name in names
            if coarser > 1
        },
    )
