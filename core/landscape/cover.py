"""Land cover with its edges and heights, and the scoring of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .edges import EdgeCover
from .grid import Floats, Grid, Indices, Mask
from .kernels import divide

_COUNTABLE = 65_000
_OF_THE_COVER = ("valid", "mapped", "_legend", "_mixed_cells", "_base_areas")


@dataclass(frozen=True, eq=False)
class Landscape:
    """Class codes (NaN outside the study area), edges within cells and optional heights, on one grid."""

    grid: Grid
    classes: Floats
    edges: tuple[EdgeCover, ...] = ()
    elevation: Floats | None = None
    mixture: tuple[EdgeCover, ...] = ()
    """For cells that are not all of one class, the area of each. What is left of such a cell is NoData."""

    @cached_property
    def valid(self) -> Mask:
        return ~np.isnan(self.classes)

    @cached_property
    def _legend(self) -> tuple[list[int], NDArray[np.unsignedinteger]]:
        """The codes present, and each cell's place among them. NoData comes last."""
        low, high = np.fmin.reduce(self.classes, axis=None), np.fmax.reduce(self.classes, axis=None)
        if high - low < _COUNTABLE:
            # Counting is several times faster than sorting.
            steps = np.fmin(self.classes - low, high - low + 1).astype(np.uint16)
            present = np.bincount(steps.ravel(), minlength=int(high - low) + 2)[:-1] > 0
            table = np.append(present.cumsum() - 1, present.sum()).astype(np.min_scalar_type(present.sum()))
            return [int(low) + step for step in np.flatnonzero(present).tolist()], table[steps]
        codes = np.unique(self.classes[self.valid])
        places = np.searchsorted(codes, self.classes).astype(np.min_scalar_type(len(codes)))
        return [int(code) for code in codes], places

    @property
    def codes(self) -> list[int]:
        return sorted({*self._legend[0], *(part.code for part in self.mixture)})

    @cached_property
    def _mixed_cells(self) -> Indices:
        return np.unique(np.concatenate([np.empty(0, np.intp), *(part.cells for part in self.mixture)]))

    @cached_property
    def mapped(self) -> np.ndarray:
        """The share of each cell that has a class."""
        if not self.mixture:
            return self.valid
        shares = self.valid.astype(np.float32).ravel()
        shares[self._mixed_cells] = 0
        for part in self.mixture:
            shares[part.cells] += part.areas / self.grid.cell_area
        return shares.reshape(self.grid.shape)

    @cached_property
    def _base_areas(self) -> Floats:
        """Of the cells that are all of one class."""
        codes, places = self._legend
        whole, mixed = (
            np.bincount(each, minlength=len(codes) + 1)
            for each in (places.ravel(), places.ravel()[self._mixed_cells])
        )
        return (whole - mixed) * float(self.grid.cell_area)

    def crop(self, top: int, left: int, bottom: int, right: int) -> Landscape:
        def cropped(part: EdgeCover) -> EdgeCover:
            rows, columns = np.divmod(part.cells, self.grid.columns)
            kept = (rows >= top) & (rows < bottom) & (columns >= left) & (columns < right)
            cells = ((rows - top) * (right - left) + columns - left)[kept]
            return EdgeCover(
                part.code, cells, part.areas[kept], np.broadcast_to(part.widths, kept.shape)[kept]
            )

        window = np.s_[top:bottom, left:right]
        edges, mixture = (
            tuple(part for part in map(cropped, each) if part.cells.size)
            for each in (self.edges, self.mixture)
        )
        land = Landscape(
            self.grid.part(top, left, bottom, right),
            self.classes[window],
            edges,
            None if self.elevation is None else self.elevation[window],
            mixture,
        )
        vars(land).update(
            valid=self.valid[window].copy(), _legend=(self._legend[0], self._legend[1][window].copy())
        )
        return land

    def with_edges(self, edges: tuple[EdgeCover, ...]) -> Landscape:
        """The same cover, which need not be indexed again, with other edges."""
        changed = replace(self, edges=edges)
        vars(changed).update({name: getattr(self, name) for name in _OF_THE_COVER})
        return changed

    @cached_property
    def class_areas(self) -> dict[int, float]:
        """The m² of each class, edges included and taken off the cover beneath them."""
        (codes, places), base = self._legend, self._base_areas
        mixed, under_edges = self._mixed_cells, np.zeros(len(self._mixed_cells))
        for edge in self.edges:
            is_mixed = np.isin(edge.cells, mixed, assume_unique=True)
            under_edges[np.searchsorted(mixed, edge.cells[is_mixed])] += edge.areas[is_mixed]
            base = base - np.bincount(places.ravel()[edge.cells], edge.areas * ~is_mixed, minlength=len(base))
        areas = dict(zip(codes, base.tolist()))
        left = np.maximum(1 - under_edges / (self.mapped.ravel()[mixed] * self.grid.cell_area), 0)
        for part in self.mixture:
            areas[part.code] = areas.get(part.code, 0.0) + float(
                part.areas @ left[np.searchsorted(mixed, part.cells)]
            )
        for edge in self.edges:
            on_land = self.valid.ravel()[edge.cells]
            areas[edge.code] = areas.get(edge.code, 0.0) + float(edge.areas[on_land].sum())
        return areas

    def score(self, scores: Mapping[int, float]) -> Floats:
        """Each cell's area-weighted mean of cover and edges. NoData and unlisted classes score 0."""
        codes, places = self._legend
        by_place = np.array([*(scores.get(code, 0.0) for code in codes), 0.0])
        scored = by_place[places]
        flat, mapped = scored.ravel(), self.mapped.ravel()
        flat[self._mixed_cells] = 0
        for part in self.mixture:
            flat[part.cells] += scores.get(part.code, 0.0) * part.areas / self.grid.cell_area
        covers = [divide(flat[edge.cells], mapped[edge.cells]) for edge in self.edges]
        for edge, beneath in zip(self.edges, covers):
            gain = (scores.get(edge.code, 0.0) - beneath) * (mapped[edge.cells] > 0)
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
