"""Hedges, margins and other features narrower than a cell."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from .features import simple_parts
from .grid import Floats, Grid, Indices


@dataclass(frozen=True, eq=False)
class EdgeCover:
    """The m² that one class of edge covers in each of the cells (flat indices) that hold any."""

    code: int
    cells: Indices
    areas: Floats
    widths: Floats | float = 2.0
    """In metres. A raster of areas does not tell, and is taken for a typical hedge."""

    @classmethod
    def from_map(cls, code: int, areas: Floats) -> EdgeCover:
        cells = np.flatnonzero(areas > 0)
        return cls(code, cells, areas.ravel()[cells].astype(np.float64))


def fit_into_cells(edges: Sequence[EdgeCover], grid: Grid) -> tuple[tuple[EdgeCover, ...], int]:
    """Scales edges down where together they exceed their cell. Also returns how many cells those are."""
    if not edges:
        return (), 0
    cells, place = np.unique(np.concatenate([edge.cells for edge in edges]), return_inverse=True)
    total = np.bincount(place, np.concatenate([edge.areas for edge in edges]), len(cells))
    scale = grid.cell_area / np.maximum(total, grid.cell_area)
    scaled = tuple(
        replace(edge, areas=edge.areas * scale[np.searchsorted(cells, edge.cells)]) for edge in edges
    )
    return scaled, int(np.count_nonzero(total > grid.cell_area * (1 + 1e-6)))


def subtract(edges: Sequence[EdgeCover], removed: EdgeCover) -> tuple[list[EdgeCover], float]:
    """Takes area away from the edges of the same class, as far as they have it. Also returns the m² they lack."""
    remaining, owed = [], removed.areas.copy()
    for edge in edges:
        areas = edge.areas.copy()
        if edge.code == removed.code:
            _, own, theirs = np.intersect1d(
                edge.cells, removed.cells, assume_unique=True, return_indices=True
            )
            taken = np.minimum(areas[own], owed[theirs])
            areas[own] -= taken
            owed[theirs] -= taken
        remaining.append(replace(edge, areas=areas))
    return remaining, float(owed.sum())


def line_cover(code: int, lines: Sequence[BaseGeometry | None], widths: Floats, grid: Grid) -> EdgeCover:
    """The exact length of line in each cell times its width, in m². Parts off the map are left out."""
    starts, ends, segment_widths = _once_each(*_segments(lines, widths, grid), grid)
    segment, near, far = _cut_at_cell_borders(starts, ends, grid)
    step = (ends - starts)[segment]
    middle = starts[segment] + step * ((near + far) / 2)[:, None]
    lengths = np.hypot(*step.T) * (far - near) * grid.cell_size
    areas = lengths * segment_widths[segment]
    on_map = np.all((middle >= 0) & (middle <= grid.shape), axis=1)
    # A line along the southern or eastern border belongs to the last row or column.
    rows, columns = np.minimum(middle[on_map].astype(np.intp), np.array(grid.shape) - 1).T
    cells, place = np.unique(rows * grid.columns + columns, return_inverse=True)
    covered, metres = (
        np.bincount(place, each[on_map], len(cells)).astype(np.float64) for each in (areas, lengths)
    )
    return EdgeCover(
        code, cells, covered, np.where(covered > 0, covered / np.where(metres > 0, metres, 1), 1)
    )


def _segments(
    lines: Sequence[BaseGeometry | None], widths: Floats, grid: Grid
) -> tuple[Floats, Floats, Floats]:
    """Start and end of every straight piece as (row, column), and its width."""
    starts: list[Floats] = [np.empty((0, 2))]
    ends, segment_widths = starts.copy(), [np.empty(0)]
    for line, width in zip(lines, widths):
        for part in simple_parts(line):
            vertices = np.asarray(part.coords)
            path = np.column_stack(grid.position(vertices[:, 0], vertices[:, 1]))
            starts.append(path[:-1])
            ends.append(path[1:])
            segment_widths.append(np.full(len(path) - 1, width))
    return np.concatenate(starts), np.concatenate(ends), np.concatenate(segment_widths)


def _once_each(starts: Floats, ends: Floats, widths: Floats, grid: Grid) -> tuple[Floats, Floats, Floats]:
    """A stretch that is drawn twice, as between two fields' outlines, is one hedge of the greater width."""
    tips = np.round(np.stack([starts, ends], axis=1) * grid.cell_size, 2) @ np.array([1, 1j])
    widest_first = np.argsort(-widths, kind="stable")
    kept = np.sort(
        widest_first[np.unique(np.sort(tips)[widest_first].view(float), axis=0, return_index=True)[1]]
    )
    return starts[kept], ends[kept], widths[kept]


def _cut_at_cell_borders(starts: Floats, ends: Floats, grid: Grid) -> tuple[Indices, Floats, Floats]:
    """Pieces that each lie in one cell: their segment, and where on it (0 to 1) they begin and end."""
    every = np.arange(len(starts))
    segments, cuts = [every, every], [np.zeros(len(every)), np.ones(len(every))]
    for start, end, size in zip(starts.T, ends.T, grid.shape):
        first = np.clip(np.floor(np.minimum(start, end)) + 1, 0, size + 1).astype(np.intp)
        last = np.clip(np.ceil(np.maximum(start, end)) - 1, -1, size).astype(np.intp)
        crossings = np.maximum(last - first + 1, 0)
        segment = np.repeat(every, crossings)
        border = first[segment] + np.arange(len(segment)) - (np.cumsum(crossings) - crossings)[segment]
        segments.append(segment)
        cuts.append((border - start[segment]) / (end - start)[segment])
    segment, cut = np.concatenate(segments), np.concatenate(cuts)
    order = np.lexsort((cut, segment))
    segment, cut = segment[order], cut[order]
    same = segment[1:] == segment[:-1]
    return segment[1:][same], cut[:-1][same], cut[1:][same]
