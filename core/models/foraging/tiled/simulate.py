"""Nest sites found tile by tile, and the population on all of them.

Forage is local and draws are tied to the cells of the whole map, so no result depends on the tiles.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Callable, NamedTuple

import numpy as np
from numpy.random import Generator

from ....ensembles.parameters import Replication
from ....ensembles.replicates import generator, run_in_order
from ....errors import InputError
from ....landscape.cover import Landscape, within_limits
from ....landscape.features import Features
from ....landscape.grid import Floats, Grid, Indices, Mask
from ....landscape.kernels import Convolution, ExponentialKernel
from ....layers.legends.missing_codes import refuse_or_score_zero
from ....layers.study_area import StudyArea
from ....layers.tiles import Indexed, LandscapeTiles
from ....memory import require_memory
from ....monitor import Monitor, Tick
from ..model import Replicate, draw_sites, populate
from ..nest_sites import DispersalMesh, NestSites
from ..parameters import ForagingSettings, Guild
from ..resources import draw_habitats, foraging_map, nesting_map, productivity
from ..simulate import BYTES_PER_SITE, Account, ForagingResult, runs_needed
from .summaries import SiteTotals

TILE_SIZE = 2048
_BYTES_PER_TILE_CELL = 70
_BYTES_PER_NODE = 30
_BYTES_PER_KEPT_SITE = 40
_REMEDY = "Use a study area, larger cells, or fewer guilds, replicates or workers."


class Sites(NamedTuple):
    """Those of one replicate of one guild."""

    cells: Indices
    capacity: np.ndarray
    chicks: Floats
    mapped_share: Floats
    counted: Mask


@dataclass
class Findings:
    """Of one tile, or of all."""

    sites: dict[tuple[str, int], list[Sites]] = field(default_factory=dict)
    zone_cells: dict[int, list[Indices]] = field(default_factory=dict)
    """Of each zone, the cells that hold a nest site in any replicate."""
    class_areas: Counter[int] = field(default_factory=Counter)
    zone_km2: Counter[int] = field(default_factory=Counter)
    expected_sites: Counter[str] = field(default_factory=Counter)
    km2: float = 0
    km2_inside: float = 0

    def add(self, other: Findings) -> None:
        for key, found in other.sites.items():
            self.sites.setdefault(key, []).extend(found)
        for zone, cells in other.zone_cells.items():
            self.zone_cells.setdefault(zone, []).extend(cells)
        for name in ("class_areas", "zone_km2", "expected_sites"):
            getattr(self, name).update(getattr(other, name))
        self.km2, self.km2_inside = self.km2 + other.km2, self.km2_inside + other.km2_inside


class TiledRun:
    def __init__(
        self,
        tiles: LandscapeTiles,
        guilds: Sequence[Guild],
        settings: ForagingSettings,
        replication: Replication,
        zones: Features | None,
        inside: Callable[[Grid], Mask] | None,
    ) -> None:
        if settings.boundary == "wrap" or settings.exact_dispersal:
            raise InputError(
                "A map that is run in tiles can neither wrap (boundary) nor disperse cell by cell (exact_dispersal)."
            )
        self._tiles, self._guilds, self._settings, self._replication = tiles, guilds, settings, replication
        self.grid, self._inside, self._zones = tiles.area.grid, inside, zones
        self._zone_index = None if zones is None else Indexed(zones)
        self._kernels = {
            guild.name: ExponentialKernel.for_map(
                guild.foraging_range, self.grid.cell_size, self.grid.shape, False
            )
            for guild in guilds
        }
        self._halo = max(kernel.radius for kernel in self._kernels.values())
        self._runs = runs_needed(settings, replication)
        self._convolution = cache(lambda kernel, shape: Convolution(kernel.weights(shape), shape, False))
        self.findings = Findings()
        self.valid_bits = np.zeros((0, 0), np.uint8)
        """A bit for each cell that has a class, and is in the study area."""

    def find_sites(self, tile_size: int, score_missing_zero: bool, monitor: Monitor) -> None:
        size, grid = -(-tile_size // 8) * 8, self.grid
        count = -(-grid.rows // size) * -(-grid.columns // size)
        threads, across = self._replication.threads_for(count), -(-grid.columns // size)
        fixed = grid.size / 8 + threads * _BYTES_PER_TILE_CELL * np.prod(
            [min(size + 2 * self._halo, side) for side in grid.shape]
        )
        nodes = max(
            grid.size / DispersalMesh.step(grid, guild.dispersal_range) ** 2 for guild in self._guilds
        )
        job = f"A map of {grid.rows:,} × {grid.columns:,} cells, in tiles,"
        require_memory(fixed + nodes * _BYTES_PER_NODE, job, _REMEDY)
        self.valid_bits, kept = np.zeros((grid.rows, -(-grid.columns // 8)), np.uint8), 0
        tiles = run_in_order(
            lambda index, tick: self._survey(index // across * size, index % across * size, size, tick),
            count,
            threads,
            monitor,
        )
        for found in tiles:
            self.findings.add(found)
            kept += sum(len(sites.cells) for each in found.sites.values() for sites in each)
            require_memory(
                fixed + kept * (_BYTES_PER_KEPT_SITE + BYTES_PER_SITE / self._runs / len(self._guilds)),
                f"{job} with {kept:,} nest sites so far,",
                _REMEDY,
            )
            if not score_missing_zero:
                self._check_codes(False, monitor)
        if not self.findings.km2:
            raise InputError("The land cover has no value in any cell of the study area.")
        self._check_codes(score_missing_zero, monitor)

    def simulate(self, guild: Guild, totals: SiteTotals | None, monitor: Monitor) -> ForagingResult:
        settings, account, found = self._settings, Account(), self.findings
        mesh = DispersalMesh(self.grid, guild.dispersal_range, False)
        zones = [
            np.concatenate([np.empty(0, np.intp), *found.zone_cells.get(zone, ())])
            for zone in range(len(self._zones or ()))
        ]

        def one(index: int, tick: Tick) -> tuple[Replicate, Floats]:
            columns = [np.concatenate(column) for column in zip(*found.sites.pop((guild.name, index)))]
            order = np.argsort(columns[0])
            own, (_, rng) = Sites(*(column[order] for column in columns)), self._start(guild, index)
            draw_sites(np.empty(0), np.empty(0, np.intp), settings, rng)  # as the tiles have drawn
            sites = NestSites(own.cells, own.capacity, own.chicks, mesh, settings.settlement == "food")
            return populate(
                sites, guild, settings, rng, tick, own.counted if self._inside else None
            ), own.mapped_share

        for replicate, mapped_share in run_in_order(
            one, self._runs, self._replication.threads_for(self._runs), monitor
        ):
            if totals:
                totals.add(replicate)
            for _ in range(2 if settings.method == "expected" and not settings.draw_scores else 1):
                account.add(replicate, mapped_share, zones)
        return account.result(
            {},
            found.expected_sites[guild.name] / self._runs,
            found.km2,
            self.grid.cell_size,
            guild,
            settings,
            monitor,
        )

    def _check_codes(self, score_missing_zero: bool, monitor: Monitor) -> None:
        for guild in self._guilds:
            missing = {
                code: area for code, area in self.findings.class_areas.items() if code not in guild.habitats
            }
            refuse_or_score_zero(missing, guild.name, score_missing_zero, monitor)

    def _start(self, guild: Guild, index: int) -> tuple[Guild, Generator]:
        """A replicate's scores and random numbers, as they stand when it draws its nest sites."""
        rng = generator(self._replication.seed, index, guild.name.lower())
        return replace(
            guild, habitats=draw_habitats(guild, rng)
        ) if self._settings.draw_scores else guild, rng

    def _survey(self, top: int, left: int, size: int, tick: Tick) -> Findings:
        grid, halo, found = self.grid, self._halo, Findings()
        bottom, right = min(top + size, grid.rows), min(left + size, grid.columns)
        above, before = min(halo, top), min(halo, left)
        around = self._tiles.read(
            grid.part(
                top - above, left - before, min(bottom + halo, grid.rows), min(right + halo, grid.columns)
            )
        )
        if around is None:
            return found
        land = around.crop(above, before, above + bottom - top, before + right - left)
        inside = self._inside(land.grid) if self._inside else None
        self.valid_bits[top:bottom, left // 8 : -(-right // 8)] = np.packbits(
            land.valid if inside is None else land.valid & inside, axis=1
        )
        km2 = grid.cell_area / 1e6
        found.class_areas.update({code: area for code, area in land.class_areas.items() if area})
        found.km2 = float(land.mapped.sum(dtype=np.float64)) * km2
        found.km2_inside = (
            found.km2 if inside is None else float(land.mapped[inside].sum(dtype=np.float64)) * km2
        )

        def on_map(cells: Indices) -> Indices:
            rows, columns = np.divmod(cells, land.grid.columns)
            return (rows + top) * grid.columns + columns + left

        used = np.zeros(land.grid.size if self._zones else 0, bool)
        window = np.s_[above : above + land.grid.rows, before : before + land.grid.columns]
        may_nest = within_limits(land.elevation, self._settings.min_elevation, self._settings.max_elevation)
        for guild in self._guilds:
            share, spread = (
                self._share_on_land(around, land, guild, window),
                self._convolution(self._kernels[guild.name], around.grid.shape),
            )
            for index in range(self._runs):
                tick(0)
                scored, rng = self._start(guild, index)
                if not index or self._settings.draw_scores:
                    nesting = nesting_map(land, scored)
                    possible = np.flatnonzero((nesting > 0) & may_nest)
                    expected, in_reach = (
                        nesting.take(possible),
                        spread(foraging_map(around, scored), tick)[window],
                    )
                drawn = draw_sites(expected, on_map(possible), self._settings, rng)
                cells = possible[drawn > 0]
                places = np.divmod(cells, land.grid.columns)
                on_land, counted = (
                    share[places],
                    np.ones(len(cells), bool) if inside is None else inside[places],
                )
                chicks = productivity(in_reach[places] / on_land, guild)
                found.sites[guild.name, index] = [
                    Sites(on_map(cells), drawn[drawn > 0], chicks, on_land.astype(np.float32), counted)
                ]
                found.expected_sites[guild.name] += (
                    expected if inside is None else expected[inside.take(possible)]
                ).sum()
                if self._zones:
                    used[cells] = True
        if self._zones and self._zone_index:
            rows = self._zone_index.rows_on(land.grid)
            for zone, cells in zip(rows, StudyArea(land.grid).cells_within(self._zones.select(rows))):
                found.zone_km2[zone] += land.mapped.take(cells).sum(dtype=np.float64) * km2
                found.zone_cells[zone] = [on_map(cells[used[cells]])]
        return found

    def _share_on_land(
        self, around: Landscape, land: Landscape, guild: Guild, window: tuple[slice, slice]
    ) -> Floats:
        has_full_halo = around.grid.shape == tuple(side + 2 * self._halo for side in land.grid.shape)
        if has_full_halo and around.mapped.min() == 1:
            return np.broadcast_to(1.0, land.grid.shape)
        return self._convolution(self._kernels[guild.name], around.grid.shape)(around.mapped)[window]
