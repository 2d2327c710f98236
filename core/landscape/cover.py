"""Land cover with its edges and heights, and the scoring of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .edges import EdgeCover
from .grid import Floats, Grid, Mask


@dataclass(frozen=True, eq=False)
class Landscape:
    """Class codes (NaN outside the study area), edges within cells and optional heights, on one grid."""

    grid: Grid
    classes: Floats
    edges: tuple[EdgeCover, ...] = ()
    elevation: Floats | None = None

    @cached_property
    def valid(self) -> Mask:
        return ~np.isnan(self.classes)

    @cached_property
    def _legend(self) -> tuple[list[int], NDArray[np.unsignedinteger]]:
        """The codes present, and each cell's place among them. NoData comes last."""
        codes = np.unique(self.classes[self.valid])
        places = np.searchsorted(codes, self.classes).astype(np.min_scalar_type(len(codes)))
        return [int(code) for code in codes], places

    @property
    def codes(self) -> list[int]:
        return self._legend[0]

    @cached_property
    def _base_areas(self) -> Floats:
        codes, places = self._legend
        return np.bincount(places.ravel(), minlength=len(codes) + 1) * float(self.grid.cell_area)

    def with_edges(self, edges: tuple[EdgeCover, ...]) -> Landscape:
        """The same cover, which need not be indexed again, with other edges."""
        changed = replace(self, edges=edges)
        vars(changed).update({name: getattr(self, name) for name in ("valid", "_legend", "_base_areas")})
        return changed

    @cached_property
    def class_areas(self) -> dict[int, float]:
        """The m² of each class, edges included and taken off the cover beneath them."""
        (codes, places), base = self._legend, self._base_areas
        for edge in self.edges:
            base = base - np.bincount(places.ravel()[edge.cells], edge.areas, minlength=len(base))
        areas = dict(zip(codes, base.tolist()))
        for edge in self.edges:
            on_land = self.valid.ravel()[edge.cells]
            areas[edge.code] = areas.get(edge.code, 0.0) + float(edge.areas[on_land].sum())
        return areas

    def score(self, scores: Mapping[int, float]) -> Floats:
        """Each cell's area-weighted mean of cover and edges. NoData and unlisted classes score 0."""
        codes, places = self._legend
        by_place = np.array([*(scores.get(code, 0.0) for code in codes), 0.0])
        scored = by_place[places]
        flat, flat_places = scored.ravel(), places.ravel()
        for edge in self.edges:
            beneath = flat_places[edge.cells]
            gain = (scores.get(edge.code, 0.0) - by_place[beneath]) * (beneath < len(codes))
            changed = flat[edge.cells] + gain * edge.areas / self.grid.cell_area
            flat[edge.cells] = np.maximum(changed, 0)
        return flat.reshape(self.grid.shape)


def within_limits(elevation: Floats | None, low: float | None, high: float | None) -> Mask | bool:
    if low is None and high is None:
        return True
    if elevation is None:
        raise InputError("Elevation limits need a DEM (dem).")
    low, high = -np.inf if low is None else low, np.inf if high is None else high
    if low > high:
        raise InputError(f"The lowest elevation, {low:g} m, lies above the highest, {high:g} m.")
    return (elevation >= low) & (elevation <= high)
