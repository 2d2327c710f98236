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
from ....layers.legends.own_names import code_of
from ....layers.placement import describe_bounds
from ....layers.projection import crs_name
from ....layers.records.survey_sites import Sites
from ....monitor import Monitor
from .downloads import Account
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
    cells: Indices | None = None
    classes: tuple[str, ...] = ()
    """The predictors that are."""

    def select(self, kept: Mask | Indices) -> Occurrences:
        places = None if self.places is None else self.places[kept]
        labels = None if self.labels is None else self.labels[kept]
        return replace(
            self,
            values=self.values[kept],
            present=self.present[kept],
            places=places,
            labels=labels,
            cells=None if self.cells is None else self.cells[kept],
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
            f"{', '.join(sites.columns) or 'none'}. Presences alone need predictor rasters, and "
            "coordinates (coordinate_columns)."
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


@dataclass(frozen=True, eq=False)
class Joining:
    """Finds the predictor values of sites, and accounts for those that have none."""

    names: Sequence[str]
    classes: Sequence[str]
    maps: PredictorMaps | None
    account: Account
    monitor: Monitor

    def records(
        self, sites: Sites, places: Floats | None, outcomes: Floats, response: str, thin: bool = False
    ) -> Occurrences:
        """Values are the sites' own if they have them all and hold absences. Else they are the maps'."""
        names, maps, labels = tuple(self.names), self.maps, _site_labels(sites)
        if maps is None or places is None or ((outcomes == 0).any() and all(map(sites.has, names))):
            self.monitor.note(f"Predictors, from the columns of {sites.name}: {', '.join(names)}.")
            values = np.column_stack(
                [_classes(sites, name) if name in self.classes else sites.numbers(name) for name in names]
            )
            kept = _complete(np.column_stack([outcomes, values]), [response, *names], sites, self.monitor)
            self.account.drop("missing values", ~kept)
            cells = (
                None if maps is None or places is None else maps.area.grid.cells_at(*np.nan_to_num(places).T)
            )
        else:
            self.monitor.note(f"Predictors, from the rasters at each site: {', '.join(names)}.")
            cells, values = self._on_maps(sites, places, maps)
            known = _complete(outcomes[:, None], [response], sites, self.monitor)
            self.account.drop("missing values", ~known & (cells >= 0))
            kept = known & (cells >= 0)
        records = Occurrences(names, values, outcomes > 0, places, labels=labels, cells=cells).select(kept)
        return self.thinned(records) if thin else records

    def thinned(self, records: Occurrences) -> Occurrences:
        if records.cells is None:
            raise InputError("Keeping one record a cell (thin) needs coordinates and predictor rasters.")
        first = np.argsort(~records.present, kind="stable")
        cells = np.where(records.cells < 0, -1 - np.arange(len(first)), records.cells)
        kept = first[np.unique(cells[first], return_index=True)[1]]
        if repeats := len(first) - len(kept):
            self.monitor.note(
                f"{repeats:,} {'presences' if records.present.all() else 'records'} share a cell with "
                "another, and count once."
            )
            self.account.drop("in a cell with another", repeats)
        return records.select(kept)

    def _on_maps(self, sites: Sites, places: Floats, maps: PredictorMaps) -> tuple[Indices, Floats]:
        """Each site's cell, or −1 if it has none with values; and those values."""
        grid, unplaced = (
            maps.area.grid,
            np.zeros(len(places), bool) if sites.places is None else np.isnan(sites.places).any(axis=1),
        )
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
        values = maps.values_at(cells)
        lost = inside & ~maps.valid.ravel()[cells]
        values[lost] = maps.original_values_at(places[lost])
        on_nodata = lost & np.isnan(values).any(axis=1)
        cells[on_nodata] = -1
        reasons = {
            "without coordinates": unplaced,
            "off the map": ~inside & ~unplaced,
            "on NoData": on_nodata,
        }
        for reason, dropped in reasons.items():
            self.account.drop(reason, dropped)
        if (cells < 0).any():
            first = f"{unplaced.sum():,} without coordinates, " * bool(unplaced.any())
            self.monitor.warn(
                f"Of {len(cells):,} sites in {sites.name}, {first}{reasons['off the map'].sum():,} off the map and "
                f"{on_nodata.sum():,} on NoData were left out."
            )
        return cells, values


def _classes(sites: Sites, column: str) -> Floats:
    if sites.table and sites.table.has(column) and not sites.table.is_mostly_numeric(column):
        return np.array([code_of(name) if name else np.nan for name in sites.texts(column)])
    return sites.numbers(column)


def random_background(maps: PredictorMaps, weights: Floats | None, count: int, rng: Generator) -> Occurrences:
    """Cells drawn evenly, or in proportion to `weights`."""
    available = np.flatnonzero(maps.valid if weights is None else maps.valid & (weights > 0))
    if not len(available):
        raise InputError(
            "No cell with predictors is left for the background. Check the bias layer, or the other species."
        )
    if weights is None or not np.ptp(weights.take(available)):
        cells = rng.choice(available, min(count, len(available)), replace=False)
    else:
        chances = weights.take(available).astype(np.float64)
        cells = rng.choice(available, count, p=chances / chances.sum())
    places = np.column_stack(maps.area.grid.centres(cells))
    return Occurrences(
        tuple(maps.layers), maps.values_at(cells), np.zeros(len(cells), bool), places, cells=cells
    )


def against_background(
    presences: Occurrences, background: Occurrences, maps: PredictorMaps | None, monitor: Monitor
) -> Occurrences:
    monitor.warn(
        f"The records are presences only, so {len(background.present):,} background points stand in for absences. "
        "Suitability is then a relative index, not a probability, and AUC and TSS cannot reach 1."
    )
    own = (
        presences.places
        if maps is None or presences.cells is None
        else np.column_stack(maps.area.grid.centres(presences.cells))
    )
    places = None if own is None or background.places is None else np.concatenate([own, background.places])
    values = np.concatenate([presences.values, background.values])
    return Occurrences(presences.names, values, np.arange(len(values)) < len(presences.values), places, True)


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
