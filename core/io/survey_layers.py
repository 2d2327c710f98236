"""The bands that a survey reads: one of the abundance, and those of the same year in other rasters."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..errors import InputError
from ..landscape.grid import Grid
from .predictors import Band, open_bands
from .rasters import RasterLayer
from .table_cells import column_key


def is_year(name: str) -> bool:
    return re.fullmatch(r"-?[0-9]+", name) is not None


def holds_years(layer: RasterLayer) -> bool:
    return all(map(is_year, layer.band_names))


def find_band(layer: RasterLayer, name: str | None) -> int:
    """The index of the band of that name. Without a name, the last year or else the first band."""
    names = band_labels(layer)
    if name is None:
        return names.index(max(names, key=int)) if holds_years(layer) else 0
    for spelling in (str, column_key):
        if spelling(name) in (spellings := [spelling(label) for label in names]):
            return spellings.index(spelling(name))
    raise InputError(f"{layer.name} has no band {name}. Its bands: {', '.join(names)}.")


def band_labels(layer: RasterLayer) -> list[str]:
    """A band without a name goes by its number."""
    return [name or str(number) for number, name in enumerate(layer.band_names, start=1)]


def bands_in_year(layer: RasterLayer, year: str | None, grid: Grid) -> list[Band]:
    """Of a raster through time, that year's band under the file's name. Of any other, all bands."""
    bands = open_bands([layer], grid)
    if not holds_years(layer):
        return bands
    stem = Path(layer.name).stem if layer.from_file else "array"
    return [Band(stem, stem, bands[find_band(layer, year) if len(bands) > 1 else 0].layer)]


def field_names(labels: Iterable[str], reserved: Sequence[str]) -> list[str]:
    """In lower case, and numbered where a table's reader would take two for the same."""
    taken, names = set(map(column_key, reserved)), []
    for label in labels:
        name = base = re.sub(r"\W+", "_", label.lower()).strip("_") or "predictor"
        number = 1
        while column_key(name) in taken:
            number += 1
            name = f"{base}_{number}"
        taken.add(column_key(name))
        names.append(name)
    return names
