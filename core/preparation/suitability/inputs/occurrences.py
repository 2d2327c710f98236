"""Sites and predictor maps, joined into complete records of presence and absence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from ....errors import InputError
from ....landscape.grid import Floats, Indices, Mask
from ....layers.bands import Band
from ....layers.placement import describe_bounds
from ....layers.projection import crs_name
from ....layers.records.survey_sites import Sites
from ....monitor import Monitor
from .predictors import PredictorMaps

PRESENCE = "presence"
_SITE_COLUMNS = tuple(
    place + ending
    for place in ("site", "plot", "square", "station", "transect")
    for ending in ("", "_id", "_name")
)


@dataclass(frozen=True, eq=False)
class Occurrences:
    names: tuple[str, ...]
    values: Floats
    """Records × predictors."""
    present: Mask
    places: Floats | None
    background: bool = False
    """The absences are random cells."""
    labels: Floats | None = None
    """Records × 1: a number for each name of a site, and NaN where there is none."""

    def select(self, kept: Mask | Indices) -> Occurrences:
        places = None if self.places is None else self.places[kept]
        labels = None if self.labels is None else self.labels[kept]
        return replace(
            self, values=self.values[kept], present=self.present[kept], places=places, labels=labels
        )


def choose_response(sites: Sites, named: str | None, mapped: bool, monitor: Monitor) -> str | None:
    """The column of outcomes, or None where every site is a presence."""
    if named:
        return named
    binary = [PRESENCE] if sites.has(PRESENCE) else sites.binary_columns()
    if mapped and sites.places is not None and not sites.has(PRESENCE):
        if binary:
            monitor.warn(
                f"Every site counts as a presence. If {binary[0]} marks absences, name it as response."
            )
        return None
    if len(binary) != 1:
        raise InputError(
            f"Name the column of {sites.name} that holds presence and absence (response). Its columns: "
            f"{', '.join(sites.columns) or 'none'}. Presences alone need coordinates and predictor rasters."
        )
    monitor.note(f"The response is the column {binary[0]}.")
    return binary[0]


def columns_for_bands(sites: Sites, bands: Sequence[Band]) -> list[str]:
    """For sites without places, the column that each band stands for: elev for elev_1km.tif."""
    columns = []
    for band in bands:
        found = list(filter(band.is_called, sites.columns)) or list(filter(band.mentions, sites.columns))
        if len(found) != 1 or found[0] in columns:
            raise InputError(
                f"{sites.name} has no coordinates, and no column of its own for the raster {band.label}. "
                f"Name a column for each raster, in their order (predictors): {', '.join(sites.columns)}."
            )
        columns.append(found[0])
    return columns


def join(
    sites: Sites,
    places: Floats | None,
    response: str | None,
    names: Sequence[str],
    maps: PredictorMaps | None,
    background_points: int,
    rng: Generator,
    monitor: Monitor,
) -> Occurrences:
    """Predictor values are the sites' own if they have them all and hold absences. Else they are the maps'."""
    outcomes = sites.outcomes(response) if response else np.ones(len(sites.rows))
    if (outcomes > 1).any():
        monitor.note(f"{response} holds counts. Any above 0 is a presence.")
    presence_only, labels = not (outcomes == 0).any(), _site_labels(sites)
    if maps is None or places is None or (not presence_only and all(map(sites.has, names))):
        monitor.note(f"Predictors, from the columns of {sites.name}: {', '.join(names)}.")
        values = np.column_stack([sites.numbers(name) for name in names])
        kept = _complete(np.column_stack([outcomes, values]), [response or "", *names], sites, monitor)
        return Occurrences(tuple(names), values, outcomes > 0, places, labels=labels).select(kept)

    monitor.note(f"Predictors, from the rasters at each site: {', '.join(names)}.")
    cells = _cells(sites, places, maps, monitor)
    kept = _complete(outcomes[:, None], [response or ""], sites, monitor) & (cells >= 0)
    cells, present, places = cells[kept], outcomes[kept] > 0, places[kept]
    if presence_only:
        cells, present = _with_background(cells, maps, background_points, rng, monitor)
        places = np.column_stack(maps.area.grid.centres(cells))
    values = np.column_stack([maps.layers[name].ravel()[cells] for name in names]).astype(np.float64)
    return Occurrences(
        tuple(names), values, present, places, presence_only, None if presence_only else labels[kept]
    )


def _site_labels(sites: Sites) -> Floats:
    column = next(filter(sites.has, _SITE_COLUMNS), None)
    if column is None or sites.table is None:
        return np.full((len(sites.rows), 1), np.nan)
    names = np.array(sites.table.texts(column, optional=True))[sites.rows]
    return np.where(names == "", np.nan, np.unique(names, return_inverse=True)[1])[:, None]


def _complete(values: Floats, names: Sequence[str], sites: Sites, monitor: Monitor) -> Mask:
    missing: Any = np.isnan(values)
    for name, empty in zip(names, missing.all(axis=0)):
        if empty:
            raise InputError(f"The column {name} of {sites.name} has no values.")
    kept = ~missing.any(axis=1)
    if not kept.all():
        gaps = ", ".join(f"{name} {count:,}" for name, count in zip(names, missing.sum(axis=0)) if count)
        monitor.warn(
            f"{(~kept).sum():,} of {len(kept):,} records in {sites.name} were left out for missing values "
            f"({gaps})."
        )
    return np.asarray(kept)


def _cells(sites: Sites, places: Floats, maps: PredictorMaps, monitor: Monitor) -> Indices:
    """Each site's cell, or −1 if it is off the map or on NoData."""
    grid = maps.area.grid
    rows, columns = grid.position(*places.T)
    inside = (rows >= 0) & (rows < grid.rows) & (columns >= 0) & (columns < grid.columns)
    if not inside.any():
        raise InputError(
            f"No site of {sites.name} lies on the predictor rasters. The sites cover "
            f"{describe_bounds(sites.outline().geometries[0].bounds)} in {crs_name(sites.crs)}; the rasters "
            f"cover {describe_bounds(grid.bounds)} in {crs_name(grid.crs)}. Check each layer's CRS (crs)."
        )
    cells = np.full(len(places), -1, np.intp)
    cells[inside] = rows[inside].astype(np.intp) * grid.columns + columns[inside].astype(np.intp)
    on_nodata = inside & ~maps.valid.ravel()[cells]
    cells[on_nodata] = -1
    if (cells < 0).any():
        monitor.warn(
            f"Of {len(cells):,} sites in {sites.name}, {(~inside).sum():,} off the map and "
            f"{on_nodata.sum():,} on NoData were left out."
        )
    return cells


def _with_background(
    cells: Indices, maps: PredictorMaps, count: int, rng: Generator, monitor: Monitor
) -> tuple[Indices, Mask]:
    occupied, available = np.unique(cells), np.flatnonzero(maps.valid)
    if len(occupied) < len(cells):
        monitor.note(f"{len(cells) - len(occupied):,} presences share a cell with another, and count once.")
    drawn = rng.choice(available, min(count, len(available)), replace=False)
    monitor.warn(
        f"The records are presences only, so {len(drawn):,} background points stand in for absences. "
        "Suitability is then a relative index, not a probability, and AUC and TSS cannot reach 1."
    )
    return np.concatenate([occupied, drawn]), np.arange(len(occupied) + len(drawn)) < len(occupied)
