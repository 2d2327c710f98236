"""What the landscape offers a guild, and what a nest can make of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr

from ...landscape.cover import Landscape
from ...landscape.grid import Floats, Indices, Mask
from ...landscape.kernels import Convolution, ExponentialKernel, divide
from ...monitor import Tick, ignore
from .parameters import Guild, HabitatScore


@dataclass(frozen=True, eq=False)
class Resources:
    """Maps that do not depend on the number of birds. All are 0 on NoData."""

    nesting: Floats
    """Expected nest sites in the cell."""
    foraging: Floats
    gathered: Floats
    """The kernel-weighted mean of `foraging` that a nest in the cell reaches."""

    @cached_property
    def nesting_cells(self) -> Indices:
        return np.flatnonzero(self.nesting > 0)


class ForagingGround:
    """Central-place foraging over one range on one study area (latfordisp of poll4pop)."""

    def __init__(
        self, land: Landscape, foraging_range: float, wrap: bool, tick: Tick = ignore, remember: bool = False
    ) -> None:
        """With `remember`, the first forage map is kept, and later ones cost only where they differ from it."""
        grid = land.grid
        kernel = ExponentialKernel.for_map(foraging_range, grid.cell_size, grid.shape, wrap)
        self._spread = Convolution(kernel.weights(grid.shape), grid.shape, wrap)
        self._share_on_land = self._spread(land.mapped, tick)
        # An infinite share turns what is gathered on NoData to 0.
        self._share_on_land[~land.valid] = np.inf
        self._remember = remember
        self._share_in_kernel = kernel.share_within(grid.shape)
        self._known: tuple[Floats, Floats] | None = None

    def resources(self, land: Landscape, guild: Guild, may_nest: Mask, tick: Tick = ignore) -> Resources:
        nesting, foraging = nesting_map(land, guild), foraging_map(land, guild)
        nesting *= may_nest
        return self.resources_from(nesting, foraging, tick)

    def resources_from(self, nesting: Floats, foraging: Floats, tick: Tick = ignore) -> Resources:
        in_reach = self._spread(foraging, tick, self._known)
        if self._remember and self._known is None:
            self._known = foraging, in_reach
        return Resources(nesting, foraging, in_reach / self._share_on_land)

    def worth_of_food(self, worth_of_gathered: Floats, tick: Tick = ignore) -> Floats:
        """The transpose of gathering: what a unit of forage in each cell is worth, from what it is at the nests."""
        scaled = worth_of_gathered / self._share_on_land
        return self._spread(np.maximum(scaled, 0), tick) - (
            self._spread(np.maximum(-scaled, 0), tick) if scaled.min() < 0 else 0
        )

    def mapped_share(self, cells: Indices) -> Floats:
        """How much of the ground on which a nest in each cell forages is on the map."""
        return self._share_on_land.take(cells) * self._share_in_kernel

    def foraging_rate(self, foragers: Floats, resources: Resources, tick: Tick = ignore) -> Floats:
        """Foragers in each cell, shared out from their nests by distance and forage. None is lost or made."""
        rate = self._spread(divide(foragers / self._share_on_land, resources.gathered), tick)
        rate *= resources.foraging
        return rate


def nesting_map(land: Landscape, guild: Guild) -> Floats:
    nests_at_best = guild.max_nest_density * land.grid.cell_area / 1e4
    nesting = land.score({code: score.nesting * nests_at_best for code, score in guild.habitats.items()})
    for edge in land.edges:
        if (score := guild.habitats.get(edge.code)) and score.nests_per_km is not None:
            by_area = score.nesting * guild.max_nest_density / 1e4
            added = (
                edge.areas * (score.nests_per_km / 1000 / edge.widths - by_area) * land.valid.take(edge.cells)
            )
            nesting.ravel()[edge.cells] = np.maximum(nesting.take(edge.cells) + added, 0)
    return nesting


def foraging_map(land: Landscape, guild: Guild) -> Floats:
    return land.score({code: score.foraging for code, score in guild.habitats.items()})


def _log_spread(guild: Guild) -> float:
    return max(
        math.sqrt(math.log(0.5 + 0.5 * math.sqrt(1 + 4 * guild.growth_b**2 / guild.growth_a**2))), 1e-12
    )


def productivity_slope(gathered: Floats, guild: Guild) -> Floats:
    """Further chicks for each further unit of forage."""
    food, sigma = np.maximum(gathered, 1e-100), _log_spread(guild)
    return (
        guild.chicks_per_year
        * np.exp(-0.5 * (np.log(food / guild.growth_a) / sigma) ** 2)
        / (math.sqrt(2 * math.pi) * sigma * food)
    )


def productivity(gathered: Floats, guild: Guild) -> Floats:
    """Chicks per pair: a lognormal CDF of forage, with median a and standard deviation b (growth.func).

    >>> float(productivity(np.array(0.2), Guild("any", {}, chicks_per_year=6)))
    3.0
    """
    with np.errstate(divide="ignore"):
        return guild.chicks_per_year * ndtr(np.log(gathered / guild.growth_a) / _log_spread(guild))


def draw_habitats(guild: Guild, rng: Generator) -> dict[int, HabitatScore]:
    """Scores from their beta distributions, each scaled so that its mean is the table's.

    A scaled draw may pass the top of the scale. Cutting it there would bias the mean.
    """

    def draw(mean: float, beta: tuple[float, float] | None) -> float:
        return mean if beta is None else mean * rng.beta(*beta) * sum(beta) / beta[0]

    def drawn(score: HabitatScore) -> HabitatScore:
        luck = draw(1, score.nesting_beta)
        per_km = score.nests_per_km and score.nests_per_km * luck
        return HabitatScore(
            score.nesting * luck, draw(score.foraging, score.foraging_beta), nests_per_km=per_km
        )

    return {code: drawn(score) for code, score in sorted(guild.habitats.items())}
