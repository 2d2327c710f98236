"""Choosing a raster's bands by name or by year."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError
from ..landscape.grid import Grid
from ..tables.cells import column_key
from .rasters import RasterLayer, RasterSource, open_raster

_YEAR_AMONG_WORDS = re.compile(r"(?<!\d)(?:1[6-9]|2[0-4])\d\d(?!\d)")


@dataclass(frozen=True, eq=False)
class Band:
    label: str
    """The band's own name, or else its file's."""
    stem: str
    """The file's name, with the band's number if it has several."""
    layer: RasterLayer

    def is_called(self, name: str) -> bool:
        return column_key(name) in (column_key(self.label), column_key(self.stem))

    def mentions(self, name: str) -> bool:
        """elev_1km.tif mentions elev."""
        words = re.split(r"[\W_]+", f"{self.label} {self.stem}")
        return self.is_called(name) or column_key(name) in map(column_key, words)


def open_bands(sources: Sequence[RasterSource | RasterLayer], grid: Grid) -> list[Band]:
    bands: list[Band] = []
    for source in sources:
        layer = open_raster(source, grid)
        for index, name in enumerate(layer.band_names):
            stem = Path(layer.name).stem if layer.from_file else f"array{len(bands) - index + 1}"
            stem += f"_{index + 1}" if len(layer.band_names) > 1 else ""
            bands.append(Band(name or stem, stem, one_band(layer, index)))
    return bands


def one_band(layer: RasterLayer, index: int) -> RasterLayer:
    name = layer.name if len(layer.band_names) == 1 else f"{layer.name} (band {index + 1})"
    return replace(layer, name=name, band_names=("",), read=lambda _, window: layer.read(index, window))


def are_years(names: Sequence[str]) -> bool:
    return all(re.fullmatch(r"-?[0-9]+", name.strip()) for name in names)


def year_in_name(layer: RasterLayer, band: int) -> int | None:
    """The one year in the band's name, or else in the name of a file that has no other band."""
    name = layer.band_names[band]
    found = [name] if are_years([name]) else _YEAR_AMONG_WORDS.findall(name)
    if not found and len(layer.band_names) == 1:
        found = _YEAR_AMONG_WORDS.findall(layer.name)
    return int(found[0]) if len(set(found)) == 1 else None


def band_labels(names: Sequence[str]) -> list[str]:
    """A band without a name goes by its number."""
    return [name or str(number) for number, name in enumerate(names, start=1)]


def choose_bands(names: Sequence[str], wanted: str | None, owner: str = "The prediction") -> list[int]:
    """The band of that name, or else the last year, or else all, such as guilds.

    >>> choose_bands(["2020", "2030"], None), choose_bands(["robin", "skylark"], None)
    ([1], [0, 1])
    >>> choose_bands(["", ""], "2"), choose_bands(["", ""], "Band 2")
    ([1], [1])
    """
    labels = band_labels(names)
    if not wanted:
        return [labels.index(max(labels, key=int))] if are_years(names) else list(range(len(names)))
    if wanted in labels:
        return [labels.index(wanted)]
    for index, label in enumerate(labels):
        if column_key(wanted) in (column_key(label), column_key(f"band {label}")):
            return [index]
    raise InputError(f"{owner} has no band {wanted}. Its bands: {', '.join(labels)}.")


def bands_in_year(layer: RasterLayer, year: str | None, grid: Grid) -> list[Band]:
    """Of a raster through time, that year's band under the file's name. Of any other, all bands."""
    bands = open_bands([layer], grid)
    if not are_years(layer.band_names):
        return bands
    stem = Path(layer.name).stem if layer.from_file else "array"
    (index,) = choose_bands(layer.band_names, year if len(bands) > 1 else None, layer.name)
    return [Band(stem, stem, bands[index].layer)]
