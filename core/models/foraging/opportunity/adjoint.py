"""What a further nest site, or a further unit of forage, is worth in every cell: one pass back through the years.

The expected model is q′ = min(1, a · K∗(E q g / D)) with D = K∗(E a), for the occupied share q of the E nest sites of a
cell, their growth g and their appeal a. It defines q even where E is 0, and so the worth of a first nest site there.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....landscape.grid import Floats, Mask
from ....landscape.kernels import divide
from ....monitor import Tick
from ..nest_sites import LEAST_APPEAL, NestSites
from ..parameters import Guild
from ..population import yearly_growth
from ..resources import ForagingGround, Resources, productivity, productivity_slope


class Worth(NamedTuple):
    """In pairs of the last year."""

    of_nesting: Floats
    of_forage: Floats
    pairs: float


def worth(
    sites: NestSites,
    resources: Resources,
    ground: ForagingGround,
    guild: Guild,
    years: int,
    by_food: bool,
    inside: Mask | None,
    tick: Tick,
) -> Worth:
    """`sites` hold the expected nests."""
    nests, reach, mesh = sites.capacity, sites.sites_in_reach, sites.mesh
    growth, appeal = yearly_growth(sites.productivity, guild), sites.appeal / nests
    counted = np.ones(len(nests)) if inside is None else inside.take(sites.cells).astype(float)
    pressures, occupied = [], np.ones(len(nests))
    for year in range(years):
        tick(0.3 * year / years)
        pressures.append(sites.at_nodes(nests * occupied * growth / reach))
        occupied = np.minimum(appeal * sites.at_sites(pressures[-1]), 1)
    pairs = float(nests * counted @ occupied)

    chicks = productivity(resources.gathered, guild).astype(np.float32)
    best = float(sites.productivity.max(initial=0)) if by_food else 0
    appeal_anywhere = np.clip(chicks / np.float32(best), LEAST_APPEAL, None) if best else np.float32(1)

    def occupied_anywhere(year: int) -> Floats:
        return (
            np.minimum(appeal_anywhere * mesh.on_every_cell(pressures[year - 1]), 1)
            if year
            else np.ones_like(chicks)
        )

    # `later` is the worth of a pair at each site in the year after; `settlers` sums what its offspring are worth.
    later, settlers, of_appeal = counted, np.zeros_like(chicks), np.zeros(len(nests))
    for year in reversed(range(years)):
        tick(1 - 0.7 * year / years)
        pressure = sites.at_sites(pressures[year])
        unfilled = nests * later * (appeal * pressure < 1)
        if not unfilled.any():
            break
        of_appeal += unfilled * pressure
        of_leavers = sites.at_nodes(unfilled * appeal)
        settlers += mesh.on_every_cell(of_leavers) * occupied_anywhere(year)
        later = sites.at_sites(of_leavers) * growth / reach
    own = settlers.take(sites.cells).astype(float)
    crowding = sites.at_nodes(nests * growth * own / reach**2)
    of_nesting = occupied_anywhere(years) * (
        1 if inside is None else inside
    ) - appeal_anywhere * mesh.on_every_cell(crowding)
    of_nesting += yearly_growth(chicks, guild) * divide(
        settlers, mesh.on_every_cell(sites.at_nodes(sites.appeal))
    ).astype(np.float32)

    tick(1)
    of_chicks = nests * own / reach * guild.juvenile_survival / 2
    if best:
        of_chicks += (
            (of_appeal - nests * sites.at_sites(crowding)) * (appeal > LEAST_APPEAL * (1 + 1e-9)) / best
        )
    of_gathered = np.zeros(chicks.shape)
    of_gathered.ravel()[sites.cells] = of_chicks * productivity_slope(
        resources.gathered.take(sites.cells), guild
    )
    return Worth(of_nesting, ground.worth_of_food(of_gathered, lambda _: tick(1)), pairs)
