"""What a finished run puts on the canvas, read from its folder off the main thread."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.landscape.grid import Floats
from ..core.layers.placement import Window
from ..core.layers.rasters import RasterLayer, open_raster
from ..core.layers.vectors import open_features
from ..core.report.scales import band_limits, colour_limits
from ..core.report.styles import Style
from ..core.toolkit.declaration import MapOutput, TableOutput, Tool, VectorOutput
from ..core.toolkit.illustration import coloured_field

_MOST_CELLS = 4_000_000
_STRIP = 256


@dataclass(frozen=True)
class Look:
    output: MapOutput | TableOutput
    source: str
    name: str
    limits: list[tuple[float, float]]
    """For each band."""
    band_names: tuple[str, ...] = ()
    field: int = -1
    """The one to colour by, counted from the end: a shapefile cuts names, and a GeoPackage puts an id first."""

    @property
    def style(self) -> Style:
        return getattr(self.output, "style", Style())


@dataclass(frozen=True)
class FinishedRun:
    tool: Tool
    folder: Path
    name: str
    """Empty if the user gave none."""
    answer: str
    looks: list[Look]
    """From the top of the layer tree down."""
    warnings: int = 0


def look_of(output: MapOutput | TableOutput, folder: Path, source: str = "", name: str = "") -> Look:
    """`source` is a copy to show in place of the folder's file."""
    path = folder / output.file_name
    source, name = source or str(path), name or output.caption
    if isinstance(output, TableOutput):
        return Look(output, source, name, [])
    if isinstance(output, VectorOutput):
        fields = open_features(path, "any").attributes
        field = coloured_field(output, list(fields))
        limits = colour_limits(np.array(fields[field], dtype=np.float64), output.style)
        return Look(output, source, name, [limits], field=list(fields).index(field) - len(fields))
    layer = open_raster(path)
    bands = np.array([_sample(layer, band) for band in range(len(layer.band_names))])
    limits_by_band = band_limits(bands, output.style, getattr(output, "temporal", False))
    return Look(output, source, name, limits_by_band, layer.band_names)


def _sample(layer: RasterLayer, band: int) -> Floats:
    rows, columns = layer.placement.rows, layer.placement.columns
    if rows * columns <= _MOST_CELLS or rows <= _STRIP:
        return layer.read(band, Window(0, 0, rows, columns))
    tops = np.linspace(0, rows - _STRIP, max(_MOST_CELLS // (_STRIP * columns), 8)).astype(np.intp).tolist()
    return np.concatenate([layer.read(band, Window(top, 0, _STRIP, columns))[::4] for top in tops])
