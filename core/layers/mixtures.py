"""Land cover by area shares, so that neither the cell size nor the place of a polygon on the grid matters."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Callable

import numpy as np
from scipy import sparse
from shapely.geometry.base import BaseGeometry

from ..landscape.edges import EdgeCover
from ..landscape.grid import Floats, Grid, block_sums
from ..monitor import Monitor
from .backends import backend

_STRIP_CELLS = 1_000_000
_SAMPLES_A_POLYGON = (40_000, 1_000_000)
_SAMPLES_IN_ALL = 20_000_000
_ROUNDING = 1e-5


def polygon_shares(shapes: Sequence[BaseGeometry], codes: Sequence[float], grid: Grid) -> dict[int, Floats]:
    """The share of each cell that the polygons of each code cover. Later ones lie on top."""
    boxes = np.reshape([shape.bounds for shape in shapes], (-1, 4))
    samples = np.clip(_SAMPLES_IN_ALL / max(len(shapes), 1), *_SAMPLES_A_POLYGON)
    shares: dict[int, Floats] = defaultdict(lambda: np.zeros(grid.shape, np.float32))

    def meeting(part: Grid) -> list[int]:
        west, south, east, north = part.bounds
        return np.flatnonzero(
            ((boxes[:, :2] < (east, north)) & (boxes[:, 2:] > (west, south))).all(axis=1)
        ).tolist()

    # Small polygons come last, since they are sampled most finely.
    for index in sorted(meeting(grid), key=lambda index: -shapes[index].envelope.area):
        window, top, left = grid.window(shapes[index].bounds)
        near, parts = meeting(window), max(1, math.isqrt(int(samples // window.size)))
        burnt = backend().burn([shapes[i] for i in near], [codes[i] for i in near], window.split(parts))
        for code in {int(codes[i]) for i in near}:
            covered = block_sums(burnt == code, parts) / parts**2
            shares[code][top : top + window.rows, left : left + window.columns] = covered
    return dict(shares)


def class_shares(classes: Floats, on_top: Mapping[int, Floats]) -> Iterator[tuple[int, Floats]]:
    """Each class's share of each cell, with the shares of polygons `on_top`. NoData stays NoData."""
    mapped = ~np.isnan(classes)
    left = np.maximum(np.float32(1) - sum(on_top.values()), 0, dtype=np.float32)
    for code in sorted({*map(int, np.unique(classes[mapped])), *on_top}):
        share = (classes == code) * left
        yield code, share + on_top[code] * mapped if code in on_top else share


def mix(
    grid: Grid,
    classes: Floats,
    fine: Grid,
    classes_on: Callable[[Grid], Floats],
    polygons: tuple[Sequence[BaseGeometry], Sequence[float]],
    monitor: Monitor,
) -> tuple[EdgeCover, ...]:
    """The classes' areas in the cells of `grid` that hold more than one, from those of the `fine` grid.

    `classes` are those at the cells' centres. Where that class is not in the cell, the largest takes its place.
    """
    found = defaultdict(list)
    strip_rows = max(1, int(_STRIP_CELLS * grid.rows / fine.size))
    for top in range(0, grid.rows, strip_rows):
        monitor.check()
        strip = grid.part(top, 0, min(top + strip_rows, grid.rows), grid.columns)
        pixels = strip if fine == grid else fine.window(strip.bounds)[0]
        on_top = polygon_shares(*polygons, pixels)
        if fine == grid and not on_top:
            continue
        down = _overlaps(
            strip.rows, strip.cell_size, strip.north - pixels.north, pixels.rows, pixels.cell_size
        )
        across = _overlaps(
            strip.columns, strip.cell_size, pixels.west - strip.west, pixels.columns, pixels.cell_size
        )
        centres = classes[top : top + strip.rows].ravel()
        largest, leader = np.zeros(strip.size), np.full(strip.size, np.nan)
        centre_is_there = np.zeros(strip.size, bool)
        for code, share in class_shares(classes_on(pixels), on_top):
            monitor.check()
            summed = (across @ (down @ share).T).T.ravel()
            there = summed > _ROUNDING
            centre_is_there |= there & (centres == code)
            leads = there & (summed > largest)
            largest[leads], leader[leads] = summed[leads], code
            cells = np.flatnonzero(there & (summed < 1 - _ROUNDING))
            found[code].append(
                (cells + top * grid.columns, summed[cells].astype(np.float64) * grid.cell_area)
            )
        whole = largest >= 1 - _ROUNDING
        classes[top : top + strip.rows] = np.where(centre_is_there & ~whole, centres, leader).reshape(
            strip.shape
        )
    covers = (EdgeCover(code, *map(np.concatenate, zip(*pieces))) for code, pieces in sorted(found.items()))
    return tuple(cover for cover in covers if cover.cells.size)


def _overlaps(
    cells: int, cell_size: float, offset: float, pixels: int, pixel_size: float
) -> sparse.csr_matrix:
    """Cells × pixels along one axis: the share of the cell that each pixel covers. No pixel is the larger."""
    starts = (offset + np.arange(pixels) * pixel_size) / cell_size
    first, length = np.floor(starts + 1e-9), pixel_size / cell_size
    within = np.minimum(first + 1 - starts, length)
    cell, pixel = np.concatenate([first, first + 1]).astype(np.intp), np.tile(np.arange(pixels), 2)
    share = np.concatenate([within, length - within])
    kept = (cell >= 0) & (cell < cells) & (share > 1e-9)
    return sparse.csr_matrix((share[kept].astype(np.float32), (cell[kept], pixel[kept])), (cells, pixels))
