"""A suitability model, from survey records to maps of the present and the future."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from ...ensembles.parameters import Replication
from ...ensembles.replicates import generator
from ...errors import InputError
from ...landscape.grid import Floats, Raster
from ...layers.bands import Band
from ...layers.rasters import RasterSource, as_list
from ...layers.tags import THRESHOLD
from ...layers.vectors import VectorSource
from ...memory import require_memory
from ...monitor import QUIET, Monitor
from ...packages import require
from ...tables.reading import TableSource
from .curves import ResponseCurve, Transects
from .evaluation import Scores, chance_auc, spatial_blocks, split_sample
from .inputs.occurrences import Occurrences
from .inputs.predictors import PredictorMaps
from .inputs.survey import read_records
from .methods import LogOdds, fit, term_count
from .parameters import RecordRules, SuitabilitySettings, Timeline
from .prediction import project
from .sample import Sample
from .splits import repeated_sites
from .statistics import auc, separates

_MUCH_EXTRAPOLATION = 0.1
_BYTES_PER_TERM = 48
_REMEMBERED = 0.15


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
    test_auc: float | None = None
    """On an independent survey."""
    account: Mapping[str, Sequence[object]] = field(default_factory=dict)
    """Of the rows read, dropped and used."""
    classes: tuple[str, ...] = ()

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
    rules: RecordRules | None = None,
    background_table: TableSource | None = None,
    bias: RasterSource | None = None,
    test_table: TableSource | None = None,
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
    records, maps, futures, account, test = read_records(
        table=table,
        points=points,
        response=response,
        names=[predictors] if isinstance(predictors, str) else list(predictors or ()),
        coordinates=coordinate_columns or (),
        rasters=as_list(predictor_rasters),
        later=as_list(future_rasters),
        timeline=timeline,
        rules=rules or RecordRules(),
        background_table=background_table,
        bias=bias,
        test_table=test_table,
        background_points=settings.background_points,
        rng=generator(replication.seed, 0, "background"),
        cell_size=cell_size,
        crs=crs,
        monitor=monitor,
    )
    sample = Sample.of(records.values, records.present, records.background)
    sample = replace(
        sample,
        sites=repeated_sites(records.values, records.places, records.labels),
        classes=tuple(column for column, name in enumerate(records.names) if name in records.classes),
    )
    if sample.sites is not None:
        monitor.note(
            f"The {len(sample.sites):,} records come from {sample.sites.max() + 1:,} sites, so whole sites are held "
            "back for testing."
        )

    result = _fit_and_test(records, sample, settings, replication, monitor.part(0.05, 0.75 if maps else 1))
    result = replace(result, account=account.columns(), classes=records.classes)
    if test:
        predicted = result.predict(dict(zip(test.names, test.values.T)))
        result = replace(result, test_auc=auc(predicted, test.present))
    if maps is None:
        return result
    return _with_maps(result, sample, maps, futures, timeline.years, monitor.part(0.75, 1))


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
    if scores["auc"].mean() < chance_auc(sample):
        monitor.warn(
            f"The AUC of {scores['auc'].mean():.2f} is within chance: with so many sites, noise reaches "
            f"{min(chance_auc(sample), 1):.2f}. Do not use the map. Add sites, or other predictors."
        )
    in_blocks = _block_scores(records.places, sample, settings, replication, monitor.part(split, 1))
    if in_blocks and scores["auc"].mean() - in_blocks["auc"].mean() > _REMEMBERED:
        monitor.warn(
            f"The AUC is {scores['auc'].mean():.2f} beside known records, but {in_blocks['auc'].mean():.2f} in "
            "other parts of the map: the model remembers places. Quote block_auc. If rows repeat a site, give them "
            "one name in a column called site."
        )
    return SuitabilityResult(
        predictors=records.names,
        threshold=0.5 if records.background else sample.prevalence,
        presences=int(sample.present.sum()),
        absences=int((~sample.present).sum()),
        split_scores=scores,
        block_scores=in_blocks,
        curves=dict(zip(records.names, transects.curves(model, traces, settings.test_share))),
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
        result,
        suitability=Raster(suitability, grid, names, {THRESHOLD: repr(result.threshold)}),
        extrapolation=Raster(outside, grid, names),
    )
