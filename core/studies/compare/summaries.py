"""The maps of a comparison: the whole difference, and the part of it that is more than chance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...landscape.grid import Bounds, Floats, Raster
from ...layers.study_area import StudyArea
from ...layers.vectors import extent, tidy
from ...monitor import Monitor, ignore
from ...toolkit.declaration import RasterOutput, Scene
from ..common.changes import Change
from ..common.study import Study
from ..common.trials import TrialResult
from .chance import beyond_chance

_NOTABLE = 0.1
_LEAST_REACH = 750


def difference_maps(
    before: TrialResult, after: TrialResult, study: Study, monitor: Monitor
) -> dict[str, Raster]:
    if not (before.map and after.map):
        return {}
    output = next(item for item in study.tool.outputs_of(RasterOutput) if item.name == study.answer.map)
    old, new = before.map, after.map
    if output.temporal:
        old, new = (Raster(each.bands[-1], each.grid, before.map.band_names[-1:]) for each in (old, new))
    if old.band_names != new.band_names:
        raise InputError(
            f"The baseline maps {', '.join(old.band_names)} and the scenario {', '.join(new.band_names)}. They "
            "must be the same."
        )
    grid = old.grid.grown_to(new.grid.bounds) if old.grid.crs == new.grid.crs else old.grid
    method = "sum" if output.name == study.answer.counts else "bilinear"

    def on_grid(raster: Raster, area: StudyArea) -> Floats:
        return raster.bands if raster.grid == grid else np.array(list(area.bands(raster, method)))

    def change(first: Raster, second: Raster, area: StudyArea) -> Floats:
        earlier, later = on_grid(first, area), on_grid(second, area)
        # Where only one side has a map, the other has no animals.
        return np.where(
            np.isnan(earlier) & np.isnan(later), np.nan, np.nan_to_num(later) - np.nan_to_num(earlier)
        )

    area = StudyArea(grid, monitor)
    whole = Raster(change(old, new, area), grid, old.band_names)
    clear = np.zeros(whole.bands.shape, bool)
    for band, sides in enumerate(zip(before.batches, after.batches)):
        monitor.check()
        first, second = (
            Raster(means.reshape(-1, *each.grid.shape), each.grid) for means, each in zip(sides, (old, new))
        )
        by_batch = np.nan_to_num(change(first, second, area.silent), copy=False)
        clear[band] = beyond_chance(by_batch.reshape(len(by_batch), -1)).reshape(grid.shape)
    return {"difference_map": whole, "clear_difference_map": replace(whole, values=whole.bands * clear + 0.0)}


def scene_of(
    before: TrialResult, after: TrialResult, maps: dict[str, Raster], changes: Sequence[Change], study: Study
) -> Scene:
    plan = [change.features for change in changes]
    if not (before.map and after.map):
        return Scene(study.values, plan)
    output = next(item for item in study.tool.outputs_of(RasterOutput) if item.name == study.answer.map)
    old, new = (
        Raster(each.bands[-1], each.grid) if output.temporal else each for each in (before.map, after.map)
    )
    return Scene(study.values, plan, _focus(maps["clear_difference_map"], changes), (output, old, new))


def _focus(clear: Raster, changes: Sequence[Change]) -> Bounds:
    """The plan and the larger changes, with some land around them."""
    grid, sizes = clear.grid, np.abs(np.nan_to_num(clear.bands)).max(axis=0)
    points = [np.column_stack(grid.centres(np.flatnonzero(sizes > _NOTABLE * sizes.max())))]
    for change in changes:
        placed = tidy(change.features, change.kind, grid.crs, None, Monitor(warn=ignore))
        points.append(np.reshape(extent(placed) or (), (-1, 2)))
    places = np.concatenate(points)
    if not len(places):
        return grid.bounds
    middle, spans = (places.max(axis=0) + places.min(axis=0)) / 2, np.ptp(places, axis=0)
    reach = np.maximum(0.7 * spans, max(0.5 * spans.max(), _LEAST_REACH, 8 * grid.cell_size))
    return grid.window((*(middle - reach), *(middle + reach)))[0].bounds
