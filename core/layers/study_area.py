"""One grid for a run, and every layer brought onto it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Union

import numpy as np

from ..errors import InputError, NothingThereError
from ..landscape.features import Features
from ..landscape.grid import Bounds, Floats, Grid, Indices, Mask
from ..memory import require_memory
from ..monitor import QUIET, Monitor, silenced
from ..parameters import Number
from .backends import backend
from .nodata import Extremes, Missing, without_ranges
from .placement import Placement, bounds_of, describe_bounds, overlap
from .projection import (
    LENGTH_TOLERANCE,
    crs_name,
    grid_over,
    length_error,
    looks_like_degrees,
    parse_crs,
    reproject,
    same_crs,
    working_grid,
)
from .rasters import RasterLayer, RasterSource, open_raster, with_usual_longitudes
from .resampling import offset_on_layer, resample, source_window
from .vectors import VectorSource, extent, hull_vertices, open_features, tidy

Layer = Union[RasterLayer, Features]

_METHOD_NAMES = {"near": "nearest neighbour", "bilinear": "bilinear", "sum": "sum-preserving"}
_READING_BYTES_PER_CELL = 24
CELL_SIZE = Number("cell_size", "Cell size", "", optional=True, low=0, above_low=True)
SMALLER_MAP = "Clip the map or use larger cells."


@dataclass(frozen=True)
class StudyArea:
    grid: Grid
    monitor: Monitor = QUIET
    assumed_crs: str | None = None
    """For layers that have none. By default the grid's."""

    @classmethod
    def around(
        cls,
        reference: Layer,
        others: Iterable[object] = (),
        *,
        crs: str | None = None,
        cell_size: float | None = None,
        monitor: Monitor = QUIET,
    ) -> StudyArea:
        """The area of `reference`. Features need a cell size; a raster's own is the default.

        Opened layers among `others` may lend their CRS to a reference that has none.
        """
        cell_size = CELL_SIZE.accept(cell_size)
        bounds = _bounds(reference)
        if bounds is None:
            raise InputError(f"{reference.name} has no geometry.")
        given = parse_crs(crs)
        own = reference.crs or given or _borrow_crs(reference, bounds, others, monitor)
        if isinstance(reference, RasterLayer):
            placement = with_usual_longitudes(
                replace(reference, placement=replace(reference.placement, crs=own))
            ).placement
        else:
            placement = Placement.covering(bounds, own)
        grid = working_grid(placement, reference.name, cell_size)
        if not same_crs(own, grid.crs):
            if isinstance(reference, Features):  # their reprojected box is wider than they are
                tight = bounds_of(*reproject(*hull_vertices(reference), own, grid.crs))
                grid = grid_over(tight, grid.cell_size, grid.crs)
            monitor.warn(
                f"{reference.name} is in {crs_name(own)}, whose units are not true metres here. "
                f"Results are in {crs_name(grid.crs)}."
            )
        if (error := length_error(placement, grid.crs)) > LENGTH_TOLERANCE:
            monitor.warn(
                f"{reference.name} covers so much of the Earth that distances at its border are off by up to "
                f"{100 * error:.0f} %. Clip it if they matter."
            )
        return cls(grid, monitor, given or own)

    @property
    def silent(self) -> StudyArea:
        """For reading again what has been remarked on once."""
        return replace(self, monitor=silenced(self.monitor))

    def require_memory(self, bytes_per_cell: float, remedy: str = SMALLER_MAP) -> None:
        job = f"A map of {self.grid.rows:,} × {self.grid.columns:,} cells"
        require_memory(self.grid.size * bytes_per_cell, job, remedy)

    def located(self, layer: RasterLayer) -> RasterLayer:
        """With the CRS that it is taken to have."""
        return with_usual_longitudes(
            replace(layer, placement=replace(layer.placement, crs=self._crs_of(layer)))
        )

    def require_overlap(self, opened: RasterLayer) -> RasterLayer:
        """Returns it located."""
        layer = self.located(opened)
        if source_window(layer, Placement.of(self.grid)) is None:
            raise self._no_overlap(opened if self.grid.crs is None else layer)
        return layer

    def bands(
        self, source: RasterSource | RasterLayer, method: str, is_quantity: bool = False
    ) -> Iterable[Floats]:
        """Each band on the grid. `method` is near for classes, bilinear for heights and sum for areas.

        What is read by nearest neighbour is taken for classes, unless it `is_quantity`.
        """
        self.require_memory(_READING_BYTES_PER_CELL)
        opened = open_raster(source, self.grid)
        layer = self.require_overlap(opened)
        if offset_on_layer(layer, self.grid) is None:
            self.monitor.note(
                f"{layer.name} was resampled ({_METHOD_NAMES[method]}) to {self.grid.cell_size:g} m cells in "
                f"{crs_name(self.grid.crs)}."
            )
        elif (
            layer.placement.offset_on(Placement.of(self.grid)) != (0, 0)
            or (layer.placement.rows, layer.placement.columns) != self.grid.shape
        ):
            self.monitor.note(f"{layer.name} has another extent, and was cut or padded to the grid.")
        if layer.from_file and (is_quantity or method != "near"):
            return (self._without_fills(layer, band, method) for band in range(len(layer.band_names)))
        return (
            resample(layer, band, self.grid, method, self.monitor) for band in range(len(layer.band_names))
        )

    def _without_fills(self, layer: RasterLayer, band: int, method: str) -> Floats:
        extremes = Extremes()
        values = resample(
            replace(layer, read=lambda *place: extremes.see(layer.read(*place))),
            band,
            self.grid,
            method,
            self.monitor,
        )
        for value in extremes.doubts():
            self.monitor.warn(
                f"{layer.name} holds {value:g}, apart from its other values. It is taken as real. If it "
                f'is NoData, declare it so, or write "{layer.name}|nodata={value:g}".'
            )
        if not (fills := extremes.fills()):
            return values
        self.monitor.warn(
            f"{layer.name} holds {' and '.join(f'{each:g}' for each in fills)}, far from all its other "
            "values, so that is taken for NoData. Declare its NoData value to be sure."
        )
        missing = [Missing(each, each, 0) for each in fills]
        return resample(
            replace(
                layer, read=lambda index, window: without_ranges(layer.read(index, window), index, missing)
            ),
            band,
            self.grid,
            method,
            self.monitor,
        )

    def values(self, source: RasterSource | RasterLayer, method: str) -> Floats:
        layer = open_raster(source, self.grid)
        if len(layer.band_names) > 1:
            self.monitor.warn(
                f"{layer.name} has {len(layer.band_names)} bands. The first is used."
                + " It may be a picture, whose colours are no values." * layer.is_picture
            )
        return next(iter(self.bands(layer, method)))

    def heights(self, source: RasterSource | RasterLayer, valid: Mask) -> tuple[Floats, Mask]:
        """A DEM, and the cells that are still valid with it."""
        layer = open_raster(source, self.grid)
        elevation = self.values(layer, "bilinear")
        return elevation, self.narrow(valid, elevation, layer.name)

    def amounts(self, source: RasterSource | RasterLayer) -> Floats:
        """Areas or counts in each cell."""
        layer = open_raster(source, self.grid)
        amounts = self.values(layer, "sum")
        if (amounts < 0).any():
            raise InputError(
                f"{layer.name} has values down to {np.nanmin(amounts):g}, but it must hold an amount of 0 or "
                "more in each cell."
            )
        return amounts

    def features(self, source: VectorSource, kind: str) -> Features:
        opened = open_features(source, kind)
        located = replace(opened, crs=self._crs_of(opened))
        messages: list[str] = []
        usable = tidy(
            located, kind, self.grid.crs, self.grid.bounds, replace(self.monitor, warn=messages.append)
        )
        if not len(usable) and extent(located) is not None:
            if len(tidy(located, kind, located.crs, None, replace(self.monitor, warn=messages.append))):
                raise self._no_overlap(opened if self.grid.crs is None else located)
            raise InputError(f"{opened.name} holds no {kind}s.")
        for message in messages:
            self.monitor.warn(message)
        if not same_crs(located.crs, self.grid.crs):
            self.monitor.note(f"{opened.name} was reprojected to {crs_name(self.grid.crs)}.")
        return usable

    def in_its_crs(self, features: Features, kind: str) -> Features:
        """Tidy features, all of them, in true metres."""
        return tidy(replace(features, crs=self._crs_of(features)), kind, self.grid.crs, None, self.monitor)

    def burn(self, features: Features, values: Sequence[float]) -> Floats:
        self.require_memory(_READING_BYTES_PER_CELL)
        return backend().burn(features.geometries, values, self.grid)

    def cells_within(self, polygons: Features) -> list[Indices]:
        """For each polygon, the cells whose centres it covers. Polygons may overlap."""
        members = []
        for shape in polygons.geometries:
            self.monitor.check()
            window, top, left = self.grid.window(shape.bounds)
            rows, columns = np.nonzero(backend().burn([shape], [1.0], window) == 1)
            members.append((rows + top) * self.grid.columns + columns + left)
        return members

    def outline(self, values: Floats, name: str) -> Mask:
        """Where the first layer has values. It sets the study area, so its NoData is no loss."""
        return self.silent.narrow(np.ones(self.grid.shape, bool), values, name)

    def narrow(self, valid: Mask, values: Floats, name: str) -> Mask:
        """The one mask rule: a cell counts only if every layer has a value there. Losses are reported."""
        remaining = valid & ~np.isnan(values)
        lost = int(np.count_nonzero(valid)) - int(np.count_nonzero(remaining))
        if not remaining.any():
            raise NothingThereError(f"{name} has no value in any cell of the study area.")
        if lost:
            self.monitor.warn(f"{lost:,} cells were left out because {name} has no value there.")
        return remaining

    def _crs_of(self, layer: Layer) -> str | None:
        if self.grid.crs is None:
            if layer.crs:
                self.monitor.warn(
                    f"The study area has no CRS, so the coordinates of {layer.name} are used as they are."
                )
            return None
        return layer.crs or self.assumed_crs or self.grid.crs

    def _no_overlap(self, layer: Layer) -> InputError:
        theirs = describe_bounds(_bounds(layer) or (0, 0, 0, 0))
        return NothingThereError(
            f"{layer.name} does not overlap the study area. It covers {theirs} in {crs_name(layer.crs)}; the "
            f"study area covers {describe_bounds(self.grid.bounds)} in {crs_name(self.grid.crs)}. Check each "
            "layer's CRS."
        )


def _bounds(layer: Layer) -> Bounds | None:
    return layer.bounds if isinstance(layer, RasterLayer) else extent(layer)


def _borrow_crs(reference: Layer, bounds: Bounds, others: Iterable[object], monitor: Monitor) -> str | None:
    """The CRS of a layer whose coordinates are like the reference's, else none."""
    remedy = "Give its CRS (crs), for example EPSG:21781."
    placed = [other for other in others if isinstance(other, (RasterLayer, Features)) and other.crs]
    for other in placed:
        theirs = _bounds(other)
        if theirs and overlap(bounds, theirs):
            monitor.note(f"{reference.name} has no CRS. That of {other.name} is used: {crs_name(other.crs)}.")
            return other.crs
    if placed:
        raise InputError(
            f"{reference.name} has no CRS, and its coordinates are unlike those of {placed[0].name}. {remedy}"
        )
    if isinstance(reference, RasterLayer) and not reference.from_file:
        return None
    if looks_like_degrees(bounds):
        raise InputError(
            f"{reference.name} has no CRS, and its coordinates look like degrees. "
            f"{remedy.replace('21781', '4326')}"
        )
    monitor.warn(f"{reference.name} has no CRS. Its coordinates are taken to be metres.")
    return None
