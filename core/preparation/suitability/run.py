from __future__ import annotations

from typing import Any

import numpy as np

from ...ensembles.moments import spread
from ...landscape.grid import Raster
from ...report.contents import Chart, Columns, Series
from ...toolkit.declaration import Job, Results
from ...toolkit.reporting import defined
from .curves import ResponseCurve
from .fit import SuitabilityResult, fit_suitability
from .parameters import RecordRules, SuitabilitySettings, Timeline
from .tool import STATISTICS

_MAX_CHARTS = 20
_ONLY_FOR = {
    "gam": {"basis_size"},
    "brt": {"trees", "learning_rate", "tree_depth", "bag_fraction", "leaf_size"},
}


def run(job: Job) -> Results:
    result = fit_suitability(
        job["table"],
        job["response"],
        job["predictors"],
        SuitabilitySettings.pick(job.values),
        points=job["points"],
        predictor_rasters=job["predictor_rasters"],
        future_rasters=job["future_rasters"],
        timeline=Timeline.pick(job.values),
        coordinate_columns=job["coordinate_columns"],
        rules=RecordRules.pick(job.values),
        background_table=job["background_table"],
        bias=job["bias"],
        test_table=job["test_table"],
        cell_size=job["cell_size"],
        crs=job["crs"],
        seed=job["seed"],
        workers=job["workers"],
        monitor=job.monitor,
    )
    results = Results(
        numbers={
            **result.split_scores,
            **{f"block_{name}": result.block_scores.get(name, np.nan) for name in ("auc", "tss")},
            **({} if result.test_auc is None else {"test_auc": result.test_auc}),
            "threshold": result.threshold,
            "presences": result.presences,
            "absences": result.absences,
        },
        tables={
            "records": dict(result.account),
            "evaluation": _evaluation(result),
            "split_scores": _each_split(result),
            "response_curves": _curve_table(result),
        },
        charts=[
            _chart(*item, result.threshold, item[0] in result.classes)
            for item in list(result.curves.items())[:_MAX_CHARTS]
        ],
        unused={name for method, names in _ONLY_FOR.items() if method != job["method"] for name in names},
    )
    if result.suitability is not None and result.extrapolation is not None:
        results.rasters = {"suitability": result.suitability, "extrapolation": result.extrapolation}
        results.tables["suitable_area"] = _areas(result.suitability, result.extrapolation, result.threshold)
    return results


def _evaluation(result: SuitabilityResult) -> Columns:
    columns: dict[str, Any] = {"statistic": [statistic.label for statistic in STATISTICS]}
    for scheme, scores in (("split", result.split_scores), ("block", result.block_scores)):
        if scores:
            values = [defined(scores[statistic.name]) for statistic in STATISTICS]
            columns[f"{scheme}_mean"] = [float(row.mean()) if row.size else None for row in values]
            columns[f"{scheme}_sd"] = [float(spread(row)) if row.size > 1 else None for row in values]
            columns[f"{scheme}_n"] = [row.size for row in values]
    return columns


def _each_split(result: SuitabilityResult) -> Columns:
    rows = [
        (scheme, number, *values)
        for scheme, scores in (("split", result.split_scores), ("block", result.block_scores))
        for number, values in enumerate(zip(*scores.values()), start=1)
    ]
    return dict(zip(("scheme", "number", *result.split_scores), zip(*rows)))


def _curve_table(result: SuitabilityResult) -> Columns:
    rows = [
        (name, *point)
        for name, curve in result.curves.items()
        for point in zip(curve.values, curve.suitability, curve.low, curve.high)
    ]
    return dict(zip(("predictor", "value", "suitability", "low", "high"), zip(*rows)))


def _areas(suitability: Raster, extrapolation: Raster, threshold: float) -> Columns:
    km2 = suitability.grid.cell_area / 1e6
    return {
        "year": list(suitability.band_names),
        "suitable_km2": [np.count_nonzero(band > threshold) * km2 for band in suitability.bands],
        "extrapolated_km2": [np.count_nonzero(band == 1) * km2 for band in extrapolation.bands],
        "mapped_km2": [np.count_nonzero(~np.isnan(band)) * km2 for band in suitability.bands],
    }


def _chart(name: str, curve: ResponseCurve, threshold: float, is_class: bool) -> Chart:
    return Chart(
        f"Response to {name}",
        name,
        "Suitability",
        [
            Series(
                "Model",
                curve.values,
                curve.suitability,
                curve.low,
                curve.high,
                "points" if is_class else "line",
            ),
            Series("Threshold", curve.values[[0, -1]], [threshold] * 2, kind="dashed"),
        ],
        caption="Other predictors stay at their medians over the presences. The band is a 95 % interval. It "
        "leaves out errors in the choice of method and predictors.",
    )
