"""What decides a run's answer, where the user would not expect it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .climate import Climate
from .dispersal import Dispersal
from .model import TrophicLandscape
from .parameters import Community
from .plants import host_cover, soil_moisture
from .reproduction import growth_rate

_FEW_CELLS = 0.02
_MANY_LOST = 0.25


def niche_problem(land: TrophicLandscape, community: Community, climate: Climate, died_out: bool) -> str:
    temperature = land.temperature[land.valid] + (climate.temperature[0] - land.sea_level_temperature)
    moisture = soil_moisture(land.wetness[land.valid], climate.precipitation[0])
    cover = host_cover(temperature, moisture, replace(community, cover_sd=0), np.random.default_rng(0))
    has_plants = cover * community.max_capacity > community.critical_population
    within = has_plants & (growth_rate(temperature, community) > 1)
    if within.any() and not (within * land.plant_share[land.valid]).any():
        return "No cell within the butterfly's niche has habitat. Check habitat_classes or cover_table."
    if within.any() and not (died_out and within.mean() < _FEW_CELLS):
        return ""
    return (
        f"{f'Only {within.sum():,} of {within.size:,} cells are' if within.any() else 'No cell is'} within the "
        f"butterfly's niche at the start. The median cell has a summer of {np.median(temperature):.1f} °C and a "
        f"moisture of {np.median(moisture):.1f}. The plant does best at {community.host_temperature:g} °C "
        f"(host_temperature) and {community.host_moisture:g} (host_moisture), and the butterfly at "
        f"{community.butterfly_temperature:g} °C (butterfly_temperature). Move those, or give your own summer "
        "(sea_level_temperature, or the climate table)."
    )


def small_map_problem(land: TrophicLandscape, community: Community) -> str:
    fly = Dispersal(
        community.butterfly_alpha, community.dispersal_beta, community.leaving_share, land.grid, land.valid
    )
    lost = 1 - float(fly(land.valid.astype(np.float64))[land.valid].mean())
    if lost < _MANY_LOST:
        return ""
    return (
        f"The map of {np.count_nonzero(land.valid) * land.grid.cell_area / 1e6:,.3g} km² is small for this "
        f"butterfly: {100 * lost:.0f} % fly off it each year, and none fly in. Add the land around it."
    )
