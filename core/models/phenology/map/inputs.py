"""Reading the June temperature and the habitat that the phenology map is drawn on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....errors import InputError
from ....landscape.grid import Floats, Grid, Mask, Raster
from ....layers.cover_shares import mean_cover_weight
from ....layers.landscapes import CoverSource, open_cover, open_cover_early
from ....layers.rasters import RasterSource, in_celsius, open_reference
from ....layers.study_area import StudyArea
from ....monitor import QUIET, Monitor
from ..thermal import COLDEST, HOTTEST, Station

_BYTES_PER_CELL = 220
_NEGLIGIBLE_SHARE = 1e-9


@dataclass(frozen=True, eq=False)
class JuneLandscape:
    grid: Grid
    habitat: Mask
    temperature: Floats
    """°C, for each cell of habitat."""
    share: Floats
    """How much of each of those cells is habitat."""

    def mean(self, values: np.ndarray) -> float:
        """By area of habitat. NaN if there is none."""
        return float(np.average(values, weights=self.share)) if self.share.size else np.nan

    def raster(self, values: np.ndarray) -> Raster:
        whole = np.full(self.grid.shape, np.nan, np.float32)
        whole[self.habitat] = values
        return Raster(whole, self.grid)


def read_june_landscape(
    temperature: RasterSource | None = None,
    *,
    dem: RasterSource | None = None,
    station: Station | None = None,
    landcover: CoverSource | None = None,
    code_field: str | None = None,
    habitat_classes: Sequence[int] = (),
    cell_size: float | None = None,
    crs: str | None = None,
    monitor: Monitor = QUIET,
) -> JuneLandscape:
    """June temperature from a raster, or from a DEM and a station, in the cells that hold some habitat."""
    source = dem if temperature is None else temperature
    if source is None or (temperature is not None and dem is not None):
        raise InputError("Give either June temperature (temperature) or an elevation model (dem).")
    if (landcover is not None) != bool(len(habitat_classes)):
        raise InputError("To mask the map, give both land cover (landcover) and its codes (habitat_classes).")
    layer = in_celsius(open_reference(source, cell_size, crs))
    cover = open_cover_early(landcover, code_field)
    area = StudyArea.around(layer, [cover], crs=crs, cell_size=cell_size, monitor=monitor)
    area.require_memory(_BYTES_PER_CELL)
    june = area.values(layer, "bilinear")
    habitat = area.outline(june, layer.name)
    if temperature is None:
        station = station or Station()
        june = station.station_temperature - station.lapse_rate * (june - station.station_elevation) / 1000
    low, high = np.nanmin(june), np.nanmax(june)
    if low < COLDEST or high > HOTTEST:
        raise InputError(
            f"{layer.name} gives June temperatures from {low:.4g} to {high:.4g} °C. Check that it is in "
            f"{'metres' if temperature is None else '°C'}, and that its NoData value is set."
        )
    share: Floats = np.ones(area.grid.shape, np.float32)
    if cover is not None:
        cover = open_cover(cover, code_field, area.grid.cell_size, grid=area.grid)
        share = mean_cover_weight(area, cover, code_field, dict.fromkeys(habitat_classes, 1.0))
        habitat = area.narrow(habitat, share, cover.name) & (share > _NEGLIGIBLE_SHARE)
        if not habitat.any():
            monitor.warn(f"{cover.name} has none of the habitat classes here, so the maps are empty.")
    return JuneLandscape(area.grid, habitat, june[habitat].astype(float), share[habitat].astype(float))
