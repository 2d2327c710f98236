"""One guild on one landscape: from scores to nest sites to a population."""

from __future__ import annotations

from dataclasses import dataclass, replace

from numpy.random import Generator

from ...landscape.cover import Landscape, within_limits
from ...landscape.grid import Counts, Indices, Mask
from ...monitor import Tick, ignore
from . import draws
from .nest_sites import DispersalMesh, NestSites
from .parameters import ForagingSettings, Guild
from .population import History, run_years, yearly_growth
from .resources import ForagingGround, Resources, draw_habitats, productivity


@dataclass(frozen=True, eq=False)
class Replicate:
    resources: Resources
    cells: Indices
    nest_sites: Counts
    history: History
    is_source: Mask
    """Where a pair replaces itself."""


class ForagingModel:
    """Holds what replicates share. `run` only reads it, so threads can call it at once."""

    def __init__(
        self,
        land: Landscape,
        guild: Guild,
        settings: ForagingSettings,
        ground: ForagingGround | None = None,
        tick: Tick = ignore,
    ) -> None:
        wrap = settings.boundary == "wrap"
        self._land, self._guild, self._settings = land, guild, settings
        self._may_nest = land.valid & within_limits(
            land.elevation, settings.min_elevation, settings.max_elevation
        )
        self._mesh = DispersalMesh(land.grid, guild.dispersal_range, wrap, settings.exact_dispersal)
        self.ground = ground or ForagingGround(land, guild.foraging_range, wrap, tick)
        self.fixed_resources = (
            None if settings.draw_scores else self.ground.resources(land, guild, self._may_nest, tick)
        )

    def run(self, rng: Generator, tick: Tick = ignore) -> Replicate:
        resources = self.fixed_resources or self.ground.resources(
            self._land,
            replace(self._guild, habitats=draw_habitats(self._guild, rng)),
            self._may_nest,
            lambda _: tick(0),
        )
        sites = self._draw_sites(resources, rng)
        history = run_years(sites, self._guild, self._settings, rng, tick)
        return Replicate(
            resources,
            sites.cells,
            sites.capacity,
            history,
            yearly_growth(sites.productivity, self._guild) >= 1,
        )

    def _draw_sites(self, resources: Resources, rng: Generator) -> NestSites:
        possible = resources.nesting_cells
        drawn = draws.poisson(resources.nesting.ravel()[possible], possible, rng)
        cells = possible[drawn > 0]
        chicks = productivity(resources.gathered.ravel()[cells], self._guild)
        return NestSites(cells, drawn[drawn > 0], chicks, self._mesh, self._settings.settlement == "food")
