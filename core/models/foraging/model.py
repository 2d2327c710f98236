"""One guild on one landscape: from scores to nest sites to a population."""

from __future__ import annotations

from dataclasses import dataclass, replace

from numpy.random import Generator

from ...landscape.cover import Landscape, within_limits
from ...landscape.grid import Floats, Indices, Mask
from ...monitor import Tick, ignore
from . import draws
from .nest_sites import DispersalMesh, NestSites
from .parameters import ForagingSettings, Guild
from .population import Amounts, History, run_years, yearly_growth
from .resources import ForagingGround, Resources, draw_habitats, productivity


@dataclass(frozen=True, eq=False)
class Replicate:
    cells: Indices
    nest_sites: Amounts
    history: History
    is_source: Mask
    """Where a pair replaces itself."""
    counted: Mask | None = None
    """The sites in the study area, if there is one."""
    resources: Resources | None = None


def populate(
    sites: NestSites,
    guild: Guild,
    settings: ForagingSettings,
    rng: Generator,
    tick: Tick,
    counted: Mask | None,
) -> Replicate:
    history = run_years(sites, guild, settings, rng, tick, counted)
    return Replicate(
        sites.cells, sites.capacity, history, yearly_growth(sites.productivity, guild) >= 1, counted
    )


def draw_sites(expected: Floats, cells: Indices, settings: ForagingSettings, rng: Generator) -> Amounts:
    return expected if settings.method == "expected" else draws.poisson(expected, cells, rng)


class ForagingModel:
    """Holds what replicates share. `run` only reads it, so threads can call it at once."""

    def __init__(
        self,
        land: Landscape,
        guild: Guild,
        settings: ForagingSettings,
        ground: ForagingGround | None = None,
        tick: Tick = ignore,
        inside: Mask | None = None,
    ) -> None:
        wrap = settings.boundary == "wrap"
        self._land, self._guild, self._settings = land, guild, settings
        self.inside = inside
        self.may_nest = land.valid & within_limits(
            land.elevation, settings.min_elevation, settings.max_elevation
        )
        self._mesh = DispersalMesh(land.grid, guild.dispersal_range, wrap, settings.exact_dispersal)
        self.ground = ground or ForagingGround(land, guild.foraging_range, wrap, tick)
        self.fixed_resources = (
            None if settings.draw_scores else self.ground.resources(land, guild, self.may_nest, tick)
        )

    def run(self, rng: Generator, tick: Tick = ignore, resources: Resources | None = None) -> Replicate:
        """On the landscape's own resources, or on others."""
        resources = (
            resources
            or self.fixed_resources
            or self.ground.resources(
                self._land,
                replace(self._guild, habitats=draw_habitats(self._guild, rng)),
                self.may_nest,
                lambda _: tick(0),
            )
        )
        sites = self.sites(resources, rng, tick)
        counted = None if self.inside is None else self.inside.take(sites.cells)
        return replace(populate(sites, self._guild, self._settings, rng, tick, counted), resources=resources)

    def sites(self, resources: Resources, rng: Generator, tick: Tick = ignore) -> NestSites:
        possible = resources.nesting_cells
        drawn = draw_sites(resources.nesting.ravel()[possible], possible, self._settings, rng)
        cells = possible[drawn > 0]
        chicks = productivity(resources.gathered.ravel()[cells], self._guild)
        return NestSites(
            cells, drawn[drawn > 0], chicks, self._mesh, self._settings.settlement == "food", tick
        )
