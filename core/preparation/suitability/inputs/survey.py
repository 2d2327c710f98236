"""Reading the records and the predictor maps of a suitability model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ....errors import InputError
from ....layers.bands import Band, open_bands
from ....layers.rasters import RasterLayer, RasterSource, open_reference, open_unless_array
from ....layers.records.survey_sites import Sites, sites_from_points, sites_from_table
from ....layers.study_area import SMALLER_MAP, StudyArea
from ....layers.vectors import VectorSource
from ....monitor import Monitor
from ....tables.cells import column_key
from ....tables.reading import TableSource
from ..parameters import Timeline
from .occurrences import Occurrences, choose_response, columns_for_bands, join
from .predictors import PredictorMaps, future_sets, name_bands

_FEWEST_RECORDS = 5
_RECORDS_PER_PREDICTOR = 10
_BYTES_PER_CELL = 40
_BYTES_PER_LAYER_CELL = 8
_BYTES_PER_YEAR_CELL = 16


def read_records(
    *,
    table: TableSource | None,
    points: VectorSource | None,
    response: str | None,
    names: Sequence[str],
    coordinates: Sequence[str],
    rasters: Sequence[RasterSource],
    later: Sequence[RasterSource],
    timeline: Timeline,
    background_points: int,
    rng: Generator,
    cell_size: float | None,
    crs: str | None,
    monitor: Monitor,
) -> tuple[Occurrences, PredictorMaps | None, list[dict[str, Band]]]:
    """The complete records, the present maps if there are rasters, and the bands of each future year."""
    if (later or timeline.future_years) and not rasters:
        raise InputError("A projection needs the present predictor rasters too (predictor_rasters).")
    sites = _read_sites(table, points, response, [] if rasters else names, coordinates, monitor)
    response = choose_response(sites, response, bool(rasters), monitor)
    _check_names(names, response)

    maps = None
    futures: list[dict[str, Band]] = []
    if rasters:
        reference = open_reference(rasters[0], cell_size, crs)
        present, future = ([open_unless_array(source) for source in group] for group in (rasters[1:], later))
        others = [*present, *future, sites.outline()]
        area = StudyArea.around(reference, others, crs=crs, cell_size=cell_size, monitor=monitor)
        maps, futures = _read_maps(area, [rasters[0], *present], future, names, sites, timeline)
        names = list(maps.layers)
    elif not (names := names or sites.likely_predictors(response or "", monitor)):
        raise InputError(f"{sites.name} has no columns of numbers to predict from. Give predictor rasters.")
    places = sites.places_in_metres(maps.area if maps else None, crs, monitor)
    records = join(sites, places, response, names, maps, background_points, rng, monitor)
    return _checked(records, sites.name, monitor), maps, futures


def _read_sites(
    table: TableSource | None,
    points: VectorSource | None,
    response: str | None,
    names: Sequence[str],
    coordinates: Sequence[str],
    monitor: Monitor,
) -> Sites:
    if table is not None and points is None:
        return sites_from_table(table, [response, *names] if response else names, coordinates)
    if points is not None and table is None:
        return sites_from_points(points, monitor)
    raise InputError("Give the records either as points (points) or as a table (table), and not as both.")


def _check_names(names: Sequence[str], response: str | None) -> None:
    seen = {column_key(response or "")}
    for name in names:
        if column_key(name) in seen:
            raise InputError(f"{name} is named twice among the response and the predictors.")
        seen.add(column_key(name))


def _read_maps(
    area: StudyArea,
    rasters: Sequence[RasterSource | RasterLayer],
    later: Sequence[RasterSource | RasterLayer],
    names: Sequence[str],
    sites: Sites,
    timeline: Timeline,
) -> tuple[PredictorMaps, list[dict[str, Band]]]:
    """The present maps, and the bands of each future year, which are read when their turn comes."""
    bands = open_bands(rasters, area.grid)
    if not names and sites.places is None:
        names = columns_for_bands(sites, bands)
    present = name_bands(bands, names)
    futures = future_sets(
        open_bands(later, area.grid), timeline.years[1:], present, timeline.changing_predictors or ()
    )
    layers = len(present) + max(map(len, futures), default=0)
    area.require_memory(
        _BYTES_PER_CELL + layers * _BYTES_PER_LAYER_CELL + len(timeline.years) * _BYTES_PER_YEAR_CELL,
        f"{SMALLER_MAP} Fewer predictors or years also need less.",
    )
    for year, chosen in zip(timeline.years, [present, *futures]):
        pairs = (f"{name} is {band.layer.name}" for name, band in chosen.items())
        area.monitor.note(f"In {year}, {'; '.join(pairs)}.")
    return PredictorMaps.blank(area).with_bands(present), futures


def _checked(records: Occurrences, source: str, monitor: Monitor) -> Occurrences:
    """Refuses too few records, and drops predictors that do not vary."""
    presences, absences = int(records.present.sum()), int((~records.present).sum())
    counts = f"{source} gives {presences:,} usable presences and {absences:,} absences"
    if min(presences, absences) < _FEWEST_RECORDS:
        advice = "" if absences else " Presences alone need coordinates and predictor rasters."
        raise InputError(f"{counts}. A model needs at least {_FEWEST_RECORDS} of each.{advice}")
    varies = np.ptp(records.values, axis=0) > 0
    constant = [name for name, kept in zip(records.names, varies) if not kept]
    if not varies.any():
        raise InputError(f"No predictor varies between the records: {', '.join(constant)}.")
    if constant:
        monitor.warn(
            f"These predictors are the same in every record, and were left out: {', '.join(constant)}."
        )
    names = tuple(name for name in records.names if name not in constant)
    if min(presences, absences) < _RECORDS_PER_PREDICTOR * len(names):
        monitor.warn(
            f"{counts}: under {_RECORDS_PER_PREDICTOR} for each predictor, so the model may fit noise."
        )
    return replace(records, names=names, values=records.values[:, varies])
