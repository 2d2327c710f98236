"""The maps of the foraging model, as means over replicates."""

from __future__ import annotations

from dataclasses import fields

import numpy as np

from ...ensembles.moments import Moments
from ...ensembles.one_run import ONE_RUN
from ...landscape.cover import Landscape
from ...landscape.grid import Counts, Floats, Indices
from ...landscape.kernels import Convolution, divide, gaussian_kernel
from ...monitor import Monitor, Tick
from .model import ForagingModel, Replicate
from .parameters import ForagingSettings, Guild
from .population import Season, yearly_growth
from .resources import Resources, productivity

_SEASON_MAPS = tuple(field.name for field in fields(Season) if field.name != "pairs")


class ForagingMaps:
    """Adds up the replicates' maps. What they share, or what is linear in them, is computed only once."""

    def __init__(
        self,
        land: Landscape,
        guild: Guild,
        model: ForagingModel,
        settings: ForagingSettings,
        monitor: Monitor,
    ) -> None:
        grid, wrap = land.grid, settings.boundary == "wrap"
        self._land, self._guild, self._model = land, guild, model
        self._first: tuple[Indices, Counts] | None = None
        self._check: Tick = lambda _: monitor.check()
        self._smooth = Convolution(
            gaussian_kernel(settings.smoothing / grid.cell_size, grid.shape, wrap), grid.shape, wrap
        )
        self._bell_on_land = self._smooth(land.valid, self._check).astype(np.float32)
        self._with_spread = {"pairs": Moments(grid.shape), "pair_density": Moments(grid.shape)}
        self._sums: dict[str, Floats] = {}

    def dense_maps(self, replicate: Replicate) -> dict[str, Floats]:
        """The costly maps of one replicate. Safe to call from its thread."""
        grid, pairs = self._land.grid, replicate.history.last.pairs
        # Dividing by the part of each bell that is on land keeps every pair on the density map.
        per_km2 = divide(pairs * 1e6 / grid.cell_area, self._bell_on_land.ravel()[replicate.cells])
        maps = {
            "pair_density": self._smooth(self._on_map(replicate.cells, per_km2), self._check).astype(
                np.float32
            )
        }
        if self._model.fixed_resources is None and replicate.resources:
            maps.update(self._resource_maps(replicate.resources, self._on_map(replicate.cells, pairs)))
        return maps

    def add(self, replicate: Replicate, dense: dict[str, Floats]) -> None:
        season = replicate.history.last
        self._first = self._first or (replicate.cells, season.pairs)
        self._with_spread["pair_density"].add(dense.pop("pair_density"))
        self._with_spread["pairs"].add(self._on_map(replicate.cells, season.pairs))
        at_sites = {name: getattr(season, name) for name in _SEASON_MAPS}
        for name, values in {**at_sites, "nest_sites_map": replicate.nest_sites}.items():
            self._sum(name).ravel()[replicate.cells] += values
        while dense:
            name, values = dense.popitem()
            self._sum(name)[:] += values

    def finish(self) -> dict[str, Floats]:
        maps = self._sums
        for values in maps.values():
            values /= self._with_spread["pairs"].count
        if self._first and self._with_spread["pairs"].count > 1:
            maps[ONE_RUN] = self._on_map(*self._first)
        while self._with_spread:
            name, moments = self._with_spread.popitem()
            maps[name], maps[f"{name}_sd"] = moments.mean, moments.sd
        if self._model.fixed_resources is not None:
            maps.update(self._resource_maps(self._model.fixed_resources, maps["pairs"]))
        nodata = np.flatnonzero(~self._land.valid)
        for values in maps.values():
            values.ravel()[nodata] = np.nan
        return maps

    def _resource_maps(self, resources: Resources, pairs: Floats) -> dict[str, Floats]:
        rate = self._model.ground.foraging_rate(2 * pairs, resources, self._check).astype(np.float32)
        cells = resources.nesting_cells
        sinks = cells[
            yearly_growth(productivity(resources.gathered.take(cells), self._guild), self._guild) < 1
        ]
        return {
            "foraging_rate": rate,
            "sink_nests": self._on_map(sinks, resources.nesting.take(sinks)),
            "nesting_resources": resources.nesting.astype(np.float32),
            "foraging_resources": resources.foraging.astype(np.float32),
            "forage_gathered": resources.gathered.astype(np.float32),
        }

    def _on_map(self, cells: Indices, values: Floats | Counts) -> Floats:
        dense = np.zeros(self._land.grid.shape, np.float32)
        dense.ravel()[cells] = values
        return dense

    def _sum(self, name: str) -> Floats:
        if name not in self._sums:
            self._sums[name] = np.zeros(self._land.grid.shape, np.float32)
        return self._sums[name]
