"""An action, what it does to each guild's resources, and what that gains."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ....ensembles.replicates import generator
from ....landscape.cover import Landscape
from ....landscape.grid import Floats, Mask
from ....landscape.kernels import divide
from ....memory import require_memory
from ....monitor import Tick
from ..model import ForagingModel
from ..parameters import ForagingSettings, Guild
from ..population import run_years
from ..resources import Resources
from .adjoint import worth


@dataclass(frozen=True)
class Action:
    code: int
    width: float | None = None
    """Of an edge, in metres. None for a change of cover."""
    as_it_stands: bool = False
    """An edge has the width that it has on the map."""

    @property
    def unit(self) -> str:
        return "ha" if self.width is None else "km"

    @property
    def area(self) -> float:
        """The m² of one unit."""
        return 1e4 if self.width is None else 1000 * self.width


class Prospect:
    """One guild's answer to an action. Amounts of it are maps, in the action's unit."""

    def __init__(
        self,
        land: Landscape,
        guild: Guild,
        settings: ForagingSettings,
        action: Action,
        inside: Mask | None,
        tick: Tick,
    ) -> None:
        self.guild, self._land, self._inside = guild, land, inside
        self._settings = replace(settings, method="expected", draw_scores=False)
        self._model = ForagingModel(land, guild, self._settings, None, tick, inside)
        self._rng = generator(0, 0)
        tick(0)
        score, per_m2 = guild.habitats[action.code], guild.max_nest_density / 1e4
        area: Floats | float = action.area
        if action.as_it_stands:
            area = np.full(land.grid.shape, action.area, np.float32)
            for edge in (each for each in land.edges if each.code == action.code):
                area.ravel()[edge.cells] = 1000 * edge.widths
        bare, open_share = land.with_edges(()), np.ones(land.grid.shape, np.float32)
        if action.width is None:
            for edge in land.edges:
                open_share.ravel()[edge.cells] -= edge.areas / land.grid.cell_area
        nesting, foraging = (
            divide(
                bare.score({code: getattr(each, name) for code, each in guild.habitats.items()}), land.mapped
            ).astype(np.float32)
            for name in ("nesting", "foraging")
        )
        tick(0)
        by_length = None if action.width is None else score.nests_per_km
        nests = score.nesting * per_m2 * area if by_length is None else by_length
        self._more_nests = (nests - nesting * (per_m2 * area)) * open_share * self._model.may_nest
        self._more_forage = (
            (score.foraging - foraging) * (area / land.grid.cell_area) * open_share * land.valid
        )
        self.years = settings.years if settings.years is not None else self._years_until_steady(tick)

    def resources(self, amounts: Floats | None) -> Resources:
        own = cast(Resources, self._model.fixed_resources)
        if amounts is None:
            return own
        nesting, foraging = (
            np.maximum(base + more * amounts, 0)
            for base, more in ((own.nesting, self._more_nests), (own.foraging, self._more_forage))
        )
        return self._model.ground.resources_from(nesting, foraging)

    def gains(self, amounts: Floats | None, tick: Tick) -> tuple[Floats, float]:
        """Pairs for one more unit in each cell, on top of these amounts; and the pairs expected with them."""
        resources = self.resources(amounts)
        tick(0)
        sites = self._model.sites(resources, self._rng, tick)
        require_memory(
            8 * self.years * math.prod(sites.mesh.shape),
            f"Going back through {self.years} years",
            "Use a study area, larger cells or fewer years.",
        )
        found = worth(
            sites,
            resources,
            self._model.ground,
            self.guild,
            self.years,
            self._settings.settlement == "food",
            self._inside,
            tick,
        )
        return (found.of_nesting * self._more_nests + found.of_forage * self._more_forage).astype(
            np.float32
        ), found.pairs

    def with_chance(self) -> ForagingModel:
        settings = replace(self._settings, method="simulated", years=self.years)
        return ForagingModel(self._land, self.guild, settings, self._model.ground, inside=self._inside)

    def _years_until_steady(self, tick: Tick) -> int:
        sites = self._model.sites(self.resources(None), self._rng, tick)
        counted = None if self._inside is None else self._inside.take(sites.cells)
        return len(run_years(sites, self.guild, self._settings, self._rng, tick, counted).totals) - 1
