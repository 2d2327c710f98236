"""Reading the patches of the metapopulation model, and painting values of patches onto a grid."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, sparse
from shapely.ops import unary_union

from ....files.run_records import file_of
from ....landscape.features import Features
from ....landscape.grid import Floats, Grid, Mask, Raster
from ....layers.landscapes import read_landscape
from ....layers.overlays import change_habitat
from ....layers.projection import latitudes
from ....layers.rasters import RASTER_SUFFIXES, RasterSource, open_unless_array
from ....layers.study_area import StudyArea
from ....layers.vectors import VectorSource, open_features
from ....monitor import QUIET, Monitor, silenced
from ....parameters import Number
from ....preparation.patches.outlines import outlines
from ....toolkit.declaration import HABITAT_CHANGES, Job
from ..joining import join_features
from ..parameters import JOIN_GAP, TRACK_WIDTH, PatchBird
from .patch_fields import ORIGIN, PatchFields, after_change, are_points, as_discs, values_of_patches

WRAP_FIELD = "wrap_width_m"
_WRAP_WIDTH = Number(
    "wrap_width", "Width of a map that is joined at its sides", "", optional=True, low=0, above_low=True
)
_PATCH_FIELD = "patch_id"
"""The patches tool writes it, and has already decided which parts belong together."""
_FROM_RASTER = "from_raster"
_MAP_CELLS = 400_000


@dataclass(frozen=True, eq=False)
class PatchNetwork:
    patches: Features
    area_ha: Floats
    centres: np.ndarray
    """x + iy."""
    latitude: Floats | None
    """None without a CRS. North is then taken as the way to the pole."""
    elevation: Floats | None
    wrap_width: float | None
    grid: Grid
    cells: sparse.csr_matrix
    """Patches × cells. Each patch's row sums to 1."""
    drawn: Features | None = None
    """The user's features, where they are not the patches."""
    drawn_areas: sparse.csr_matrix | None = None
    """Drawn features × patches, in m²."""
    capacity: Floats | None = None
    """Pairs, where the area does not decide."""
    quality: Floats | None = None
    start: Floats | None = None
    """Adults."""
    are_points: bool = False
    """The user gave points, of which the patches are discs."""
    inside: Mask | None = None
    """The patches that the series count, if not all."""

    def share_out(self, amounts: np.ndarray) -> np.ndarray:
        """Each patch's amount shared among the user's features, by area."""
        if self.drawn_areas is None:
            return amounts
        return self.drawn_areas @ (amounts / np.asarray(self.drawn_areas.sum(axis=0)).ravel())

    def hand_back(self, values: np.ndarray) -> np.ndarray:
        """Each of the user's features gets the value of the patch that holds most of it."""
        return (
            values
            if self.drawn_areas is None
            else values[np.asarray(self.drawn_areas.argmax(axis=1)).ravel()]
        )

    def spread(self, amounts: Floats, band_names: Sequence[object] = ()) -> Raster:
        """Each patch's amount shared among its cells."""
        values = (self.cells.T @ np.atleast_2d(amounts).T.astype(np.float32)).T
        return Raster.masked(values, self.grid, True, band_names)

    def paint(self, values: Floats, band_names: Sequence[object] = ()) -> Raster:
        """Each patch's value on its cells, and NoData between patches. The larger patch wins a shared cell."""
        by_size = np.argsort(self.area_ha, kind="stable")
        ranked = self.cells[by_size].tocoo()
        rank = np.full(self.grid.size, -1)
        np.maximum.at(rank, ranked.col, ranked.row)
        lookup = np.column_stack(
            [np.atleast_2d(values)[:, by_size], np.full(len(np.atleast_2d(values)), np.nan)]
        )
        return Raster.masked(lookup.astype(np.float32)[:, rank], self.grid, True, band_names)


def read_patch_network(
    patches: VectorSource,
    *,
    dem: RasterSource | None = None,
    wrap_width: float | None = None,
    cell_size: float | None = None,
    crs: str | None = None,
    keep_apart: bool = False,
    join_gap: float | None = None,
    capacity_field: str | None = None,
    quality_field: str | None = None,
    initial_field: str | None = None,
    territory_area: float = PatchBird.territory_area,
    monitor: Monitor = QUIET,
) -> PatchNetwork:
    """Polygons that touch, overlap or are less than `join_gap` apart are one patch, unless they are kept apart.

    `cell_size` is that of the result rasters, and of sampling the DEM. Points are patches of their own, as discs
    of `territory_area` for each pair.
    """
    opened = _open_patches(patches, crs, monitor)
    keep_apart = keep_apart or _FROM_RASTER in opened.attributes
    if from_points := are_points(opened):
        opened, keep_apart = as_discs(opened, capacity_field, territory_area, crs, monitor), True
    heights = None if dem is None else open_unless_array(dem)
    area = _area_around(opened, heights, cell_size, crs, monitor)
    area.require_memory(60)
    drawn = area.features(opened, "polygon")
    features, areas = (drawn, None) if keep_apart or not len(drawn) else _as_patches(drawn, join_gap, monitor)
    members = area.cells_within(features)
    for index, shape in enumerate(features.geometries):
        if not members[index].size:
            members[index] = np.atleast_1d(area.grid.cells_at(*shape.representative_point().coords[0][:2]))
    sizes = np.array([len(cells) for cells in members], dtype=np.intp)
    cells = sparse.csr_matrix(
        (
            np.repeat(1 / sizes, sizes).astype(np.float32),
            np.concatenate([np.empty(0, np.intp), *members]),
            np.concatenate([[0], sizes.cumsum()]),
        ),
        (len(members), area.grid.size),
    )
    elevation = None
    if heights is not None and len(features):
        values = area.values(heights, "bilinear").ravel()
        known = cells @ np.isfinite(values).astype(np.float32)
        kept = np.flatnonzero(known > 0)
        if len(kept) < len(features):
            monitor.warn(
                f"{len(features) - len(kept):,} patches were left out because "
                f"{getattr(heights, 'name', 'the DEM')} has no value there."
            )
        features, cells = features.select(kept.tolist()), cells[kept]
        if areas is not None:
            areas = areas[:, kept]
            left = np.flatnonzero(areas.getnnz(axis=1))
            drawn, areas = drawn.select(left.tolist()), areas[left] if left.size else None
        elevation = (cells @ np.nan_to_num(values)) / known[kept]
    centres = np.array(
        [complex(*shape.centroid.coords[0][:2]) for shape in features.geometries], dtype=complex
    )
    if wrap_width is None and WRAP_FIELD in features.attributes and len(features):
        wrap_width = features.attributes[WRAP_FIELD][0]
    return PatchNetwork(
        features,
        np.array([shape.area / 1e4 for shape in features.geometries]),
        centres,
        None if area.grid.crs is None else latitudes(centres.real, centres.imag, area.grid.crs),
        elevation,
        _WRAP_WIDTH.accept(wrap_width),
        area.grid,
        cells,
        None if areas is None else drawn,
        areas,
        are_points=from_points,
        **values_of_patches(
            features if areas is None else drawn,
            areas,
            PatchFields(capacity_field, quality_field, initial_field),
        ),
    )


def _open_patches(source: VectorSource, crs: str | None, monitor: Monitor) -> Features:
    """In a raster, each value above 0 is a patch. If there is only one, each piece of it is."""
    if not (
        isinstance(source, (str, os.PathLike))
        and file_of(os.fspath(source)).suffix.lower() in RASTER_SUFFIXES
    ):
        return open_features(source, "polygon")
    land = read_landscape(source, crs=crs, area_shares=False, monitor=monitor)
    ids = [code for code in land.codes if code > 0]
    numbered = np.searchsorted(ids, land.classes, "right") * (land.classes > 0)
    pieces = [
        outlines(
            numbered[rows, columns] == number,
            land.grid.part(rows.start, columns.start, rows.stop, columns.stop),
            monitor.part(0, 0).tick,
        )
        for number, (rows, columns) in enumerate(ndimage.find_objects(numbered), start=1)
    ]
    shapes = list(pieces[0]) if len(ids) == 1 else [unary_union(list(each)) for each in pieces]
    monitor.note(
        f"The raster holds {len(shapes):,} patches. Neighbours with ids of their own are kept apart."
    )
    return Features(
        shapes,
        {
            _PATCH_FIELD: ids if len(ids) > 1 else list(range(1, len(shapes) + 1)),
            _FROM_RASTER: [True] * len(shapes),
        },
        land.grid.crs,
        file_of(os.fspath(source)).name,
    )


def _as_patches(
    drawn: Features, gap: float | None, monitor: Monitor
) -> tuple[Features, sparse.csr_matrix | None]:
    """A patch has the attributes of its largest feature."""
    shapes, areas = join_features(
        drawn.geometries, _gap_for(drawn, gap), _is_numbered(drawn), monitor.part(0, 0)
    )
    if areas.nnz == len(drawn) == len(shapes):
        return drawn, None
    monitor.note(
        f"The {len(drawn):,} features make {len(shapes):,} patches: polygons that touch or are under "
        f"{_gap_for(drawn, gap):g} m apart are one, and others are not. Set join_gap, or keep_apart to "
        "take them as drawn."
    )
    return replace(drawn.select(np.asarray(areas.argmax(axis=0)).ravel().tolist()), geometries=shapes), areas


def _is_numbered(drawn: Features) -> bool:
    return _PATCH_FIELD in map(str.casefold, drawn.attributes)


def _gap_for(drawn: Features, given: float | None) -> float:
    return JOIN_GAP.accept(given) if given is not None else 0 if _is_numbered(drawn) else TRACK_WIDTH


def changed_patches(job: Job) -> tuple[Features, float, bool]:
    """With a scenario's polygons; the gap that joins them; and whether they are kept apart.

    What felling leaves of a patch stays one patch. Cut in two, it would gain birds merely by having a neighbour.
    """
    opened, quiet = _open_patches(job["patches"], job["crs"], job.monitor), silenced(job.monitor)
    fields, apart = (
        PatchFields(job["capacity_field"], job["quality_field"], job["initial_field"]),
        job["keep_apart"],
    )
    apart = apart or _FROM_RASTER in opened.attributes
    if are_points(opened):
        opened, apart = as_discs(opened, fields.capacity, job["territory_area"], job["crs"], quiet), True
    patches, gap = opened, _gap_for(opened, job["join_gap"])
    if len(opened):
        patches = StudyArea.around(opened, crs=job["crs"], cell_size=1, monitor=quiet).in_its_crs(
            opened, "polygon"
        )
        joined, areas = (patches, None) if apart else _as_patches(patches, gap, quiet)
        found = values_of_patches(patches, areas, fields)
        named = {getattr(fields, role).casefold(): values.tolist() for role, values in found.items()}
        patches = replace(
            joined,
            attributes={
                name: named.get(name.casefold(), values) for name, values in joined.attributes.items()
            },
        )
    patches = before = replace(patches, attributes={**patches.attributes, ORIGIN: list(range(len(patches)))})
    for polygons, remove in job[HABITAT_CHANGES]:
        patches = change_habitat(patches, polygons, remove)
    patches = after_change(before, patches, fields, job["territory_area"])
    return (
        replace(patches, attributes={**patches.attributes, _PATCH_FIELD: list(patches.positions)}),
        gap,
        apart,
    )


def _area_around(
    patches: Features, heights: object, cell_size: float | None, crs: str | None, monitor: Monitor
) -> StudyArea:
    if not len(patches):
        return StudyArea(Grid(1, 1, cell_size or 1, crs=patches.crs), monitor)
    area = StudyArea.around(patches, [heights], crs=crs, cell_size=1, monitor=monitor)
    metres = area.grid
    if not cell_size:
        rough = max(math.sqrt(metres.size / _MAP_CELLS), 1)
        decade = 10 ** math.floor(math.log10(rough))
        cell_size = next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade >= rough)
    rows, columns = (math.ceil(size / cell_size) + 2 for size in metres.shape)
    return replace(
        area,
        grid=Grid(rows, columns, cell_size, metres.west - cell_size, metres.north + cell_size, metres.crs),
    )
