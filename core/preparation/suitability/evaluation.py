"""Fitting to some records and testing on the others, many times."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.random import Generator

from ...ensembles.parameters import Replication
from ...ensembles.replicates import generator, run_in_order, run_replicates
from ...landscape.grid import Floats, Mask
from ...monitor import Monitor, Tick
from .curves import Transects
from .methods import LogOdds, fit
from .parameters import SuitabilitySettings
from .sample import Sample
from .splits import block_folds, default_block_size, held_back_sites, stratified_test
from .statistics import score

Scores = dict[str, Floats]
"""For each statistic, a value for each split or fold. NaN where it is undefined."""

_FEWEST_TO_TRAIN = 3


def split_sample(
    sample: Sample,
    transects: Transects,
    settings: SuitabilitySettings,
    replication: Replication,
    monitor: Monitor,
) -> tuple[Scores, list[Floats]]:
    """The scores and the response curves of each random split."""

    def one(rng: Generator, tick: Tick) -> tuple[dict[str, float], Floats]:
        if sample.sites is None:
            tested = stratified_test(sample.present, settings.test_share, rng)
        else:
            tested = held_back_sites(sample.present, sample.sites, settings.test_share, rng)
        model, scores = _hold_out(sample, tested, settings, rng, tick)
        return scores, transects.trace(model)

    rows, traces = zip(*run_replicates(one, replication, monitor, "splits"))
    scores = _by_statistic(rows)
    if undefined := int(np.isnan(scores["calibration_slope"]).sum()):
        monitor.note(
            f"Calibration is undefined in {undefined} of {len(rows)} splits, where the predictions for "
            "presences and absences do not overlap. Its means leave those out."
        )
    return scores, list(traces)


def spatial_blocks(
    sample: Sample, places: Floats, settings: SuitabilitySettings, replication: Replication, monitor: Monitor
) -> Scores:
    """The scores of each fold of blocks that can be tested. Empty if none can."""
    size = settings.block_size or default_block_size(places)
    folds = block_folds(
        places, sample.present, size, settings.block_folds, generator(replication.seed, 0, "blocks")
    )
    usable = [
        fold
        for fold in range(settings.block_folds)
        if sample.select(folds == fold).rarer_count
        and sample.select(folds != fold).rarer_count >= _FEWEST_TO_TRAIN
    ]
    monitor.note(f"Spatial blocks are {size:,.0f} m wide, in {settings.block_folds} folds.")
    if len(usable) < settings.block_folds:
        monitor.warn(
            f"{settings.block_folds - len(usable)} of {settings.block_folds} spatial folds were not tested, "
            "for lack of presences or absences. Try smaller blocks (block_size) or fewer folds (block_folds)."
        )

    def one(index: int, tick: Tick) -> dict[str, float]:
        rng = generator(replication.seed, index, "folds")
        return _hold_out(sample, folds == usable[index], settings, rng, tick)[1]

    return _by_statistic(run_in_order(one, len(usable), replication.threads, monitor))


def _hold_out(
    sample: Sample, tested: Mask, settings: SuitabilitySettings, rng: Generator, tick: Tick
) -> tuple[LogOdds, dict[str, float]]:
    training, test = sample.select(~tested), sample.select(tested)
    model = fit(training, settings, rng, tick)
    return model, score(model(test.values), test, training.prevalence)


def _by_statistic(scores: Iterable[dict[str, float]]) -> Scores:
    rows = list(scores)
    return {name: np.array([row[name] for row in rows]) for name in (rows[0] if rows else ())}


def chance_auc(sample: Sample) -> float:
    """What a model of noise stays under 39 times in 40. Cross-validation spreads √2 times as wide as one AUC."""
    sites = np.arange(len(sample.present)) if sample.sites is None else sample.sites
    presences, absences = (len(np.unique(sites[each])) for each in (sample.present, ~sample.present))
    return 0.5 + 1.96 * float(np.sqrt(2 * (presences + absences + 1) / (12 * presences * absences)))
