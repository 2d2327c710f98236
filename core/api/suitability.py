"""A suitability model, from survey records to maps of the present and the future."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from ..analysis.replicates import generator
from ..analysis.suitability.curves import ResponseCurve, Transects
from ..analysis.suitability.evaluation import Scores, spatial_blocks, split_sample
from ..analysis.suitability.fitting import LogOdds, fit, term_count
from ..analysis.suitability.parameters import SuitabilitySettings, Timeline
from ..analysis.suitability.projection import project
from ..analysis.suitability.sample import Sample
from ..analysis.suitability.statistics import separates
from ..errors import InputError
from ..io.occurrences import Occurrences, choose_response, columns_for_bands, join
from ..io.predictors import Band, PredictorMaps, future_sets, name_bands, open_bands
from ..io.rasters import RasterSource, open_reference, open_unless_array
from ..io.sites import Sites, sites_from_points, sites_from_table
from ..io.study_area import SMALLER_MAP, StudyArea
from ..io.table_cells import column_key
from ..io.tables import TableSource
from ..io.vectors import VectorSource
from ..landscape.grid import Floats, Raster
from ..memory import require_memory
from ..monitor import QUIET, Monitor
from ..packages import require
from ..replication import Replication

_FEWEST_RECORDS = 5
_RECORDS_PER_PREDICTOR = 10
_MUCH_EXTRAPOLATION = 0.1
_BYTES_PER_CELL = 40
_BYTES_PER_LAYER_CELL = 8
_BYTES_PER_YEAR_CELL = 16
_BYTES_PER_TERM = 48


@dataclass(frozen=True, eq=False)
class SuitabilityResult:
    """The model is fitted to all records. The scores come from refits, tested on records they had not seen."""

    predictors: tuple[str, ...]
    threshold: float
    """The prevalence. Land above it counts as suitable."""
    presences: int
    absences: int
    """Or background points."""
    split_scores: Scores
    block_scores: Scores
    """Empty without coordinates."""
    curves: dict[str, ResponseCurve]
    seed: int
    log_odds: LogOdds = field(repr=False)
    suitability: Raster | None = None
    """A band for each year, named by it. None without predictor rasters."""
    extrapolation: Raster | None = None

    def predict(self, values: Mapping[str, ArrayLike]) -> Floats:
        """Suitability for values of each predictor, by name. NaN where one is NaN."""
        if missing := [name for name in self.predictors if name not in values]:
            raise InputError(f"A prediction needs values of {', '.join(missing)}.")
        layers = np.broadcast_arrays(*(np.asarray(values[name], dtype=float) for name in self.predictors))
        stacked = np.stack(layers, axis=-1)
        known = np.isfinite(stacked).all(axis=-1)
        predicted = np.full(known.shape, np.nan)
        if known.any():
            predicted[known] = expit(self.log_odds(stacked[known]))
        return predicted


def fit_suitability(
    table: TableSource | None = None,
    response: str | None = None,
    predictors: Sequence[str] | None = None,
    settings: SuitabilitySettings | None = None,
    *,
    points: VectorSource | None = None,
    predictor_rasters: Sequence[RasterSource] | None = None,
    future_rasters: Sequence[RasterSource] | None = None,
    timeline: Timeline | None = None,
    coordinate_columns: Sequence[str] | None = None,
    cell_size: float | None = None,
    crs: str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    monitor: Monitor = QUIET,
) -> SuitabilityResult:
    """Fits and evaluates a model of the records in `table` or `points`, and maps it if there are rasters.

    A table is a path or a mapping of arrays. Rasters are paths, `Raster`s, or arrays with a `cell_size`.
    """
    require(["sklearn"])
    settings, timeline = settings or SuitabilitySettings(), timeline or Timeline()
    replication = Replication.pick({"replicates": settings.splits, "seed": seed, "workers": workers})
    rasters, later = _listed(predictor_rasters), _listed(future_rasters)
    names = [predictors] if isinstance(predictors, str) else list(predictors or ())
    if (later or timeline.future_years) and not rasters:
        raise InputError("A projection needs the present predictor rasters too (predictor_rasters).")
    sites = _read_sites(table, points, response, [] if rasters else names, coordinate_columns or (), monitor)
    response = choose_response(sites, response, bool(rasters), monitor)
    _check_names(names, response)

    maps = None
    futures: list[Any] = []
    if rasters:
        reference = open_reference(rasters[0], cell_size, crs)
        others = [*map(open_unless_array, [*rasters[1:], *later]), sites.outline()]
        area = StudyArea.around(reference, others, crs=crs, cell_size=cell_size, monitor=monitor)
        maps, futures = _read_maps(area, [*rasters], later, names, sites, timeline)
        names = list(maps.layers)
    elif not (names := names or sites.likely_predictors(response or "", monitor)):
        raise InputError(f"{sites.name} has no columns of numbers to predict from. Give predictor rasters.")
    places = sites.places_in_metres(maps.area if maps else None, crs, monitor)
    rng = generator(replication.seed, 0, "background")
    records = join(sites, places, response, names, maps, settings.background_points, rng, monitor)
    records = _checked(records, sites.name, monitor)
    sample = Sample.of(records.values, records.present, records.background)

    result = _fit_and_test(records, sample, settings, replication, monitor.part(0.05, 0.75 if maps else 1))
    if maps is None:
        return result
    return _with_maps(result, sample, maps, futures, timeline.years, monitor.part(0.75, 1))


def _listed(rasters: Sequence[RasterSource] | None) -> list[RasterSource]:
    if isinstance(rasters, (str, os.PathLike, Raster, np.ndarray)):
        return [rasters]
    return list(rasters or ())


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
    rasters: Sequence[RasterSource],
    later: Sequence[RasterSource],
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


def _fit_and_test(
    records: Occurrences,
    sample: Sample,
    settings: SuitabilitySettings,
    replication: Replication,
    monitor: Monitor,
) -> SuitabilityResult:
    count, terms = len(sample.present), term_count(len(records.names), settings)
    require_memory(
        (count + terms) * terms * _BYTES_PER_TERM * replication.threads,
        f"A model of {count:,} records and {len(records.names):,} predictors",
        "Use fewer records, predictors or workers.",
    )
    folds = 0 if records.places is None else settings.block_folds
    fitted, split = np.array([1, 1 + settings.splits]) / (1 + settings.splits + folds)
    model = fit(sample, settings, generator(replication.seed, 0, "model"), monitor.part(0, fitted).tick)
    if separates(model(sample.values), sample.present):
        monitor.warn(
            "The model separates presences from absences perfectly, so values near 0 and 1 are "
            "overconfident. "
            "Check that no predictor restates the response, or use fewer predictors."
        )
    transects = Transects(sample)
    scores, traces = split_sample(sample, transects, settings, replication, monitor.part(fitted, split))
    return SuitabilityResult(
        predictors=records.names,
        threshold=0.5 if records.background else sample.prevalence,
        presences=int(sample.present.sum()),
        absences=int((~sample.present).sum()),
        split_scores=scores,
        block_scores=_block_scores(records.places, sample, settings, replication, monitor.part(split, 1)),
        curves=dict(zip(records.names, transects.curves(model, traces))),
        seed=replication.seed,
        log_odds=model,
    )


def _block_scores(
    places: Floats | None,
    sample: Sample,
    settings: SuitabilitySettings,
    replication: Replication,
    monitor: Monitor,
) -> Scores:
    placed = np.zeros(1, bool) if places is None else np.asarray(np.isfinite(places).all(axis=1))
    if places is None or not placed.any():
        monitor.note("The records have no coordinates, so there is no spatial-block evaluation.")
        return {}
    if not placed.all():
        monitor.warn(f"{(~placed).sum():,} records without coordinates are in no spatial block.")
    return spatial_blocks(sample.select(placed), places[placed], settings, replication, monitor)


def _with_maps(
    result: SuitabilityResult,
    sample: Sample,
    maps: PredictorMaps,
    futures: Sequence[dict[str, Band]],
    years: Sequence[int],
    monitor: Monitor,
) -> SuitabilityResult:
    grid = maps.area.grid
    suitability, outside = np.empty((2, len(years), *grid.shape), np.float32)
    for index, bands in enumerate([{}, *futures]):
        maps = maps.with_bands(bands)
        layers = [maps.layers[name] for name in result.predictors]
        tick = monitor.step(index, len(years)).tick
        suitability[index], outside[index] = project(result.log_odds, sample, layers, tick)
    suitability[:, ~maps.valid] = outside[:, ~maps.valid] = np.nan
    shares = [np.count_nonzero(band == 1) / np.count_nonzero(maps.valid) for band in outside]
    if max(shares) > _MUCH_EXTRAPOLATION:
        monitor.warn(
            f"In {years[int(np.argmax(shares))]}, {100 * max(shares):.0f} % of the map lies outside the "
            "records' range of some predictor. See the extrapolation map, and check that the units agree."
        )
    names = tuple(map(str, years))
    return replace(
        result, suitability=Raster(suitability, grid, names), extrapolation=Raster(outside, grid, names)
    )
