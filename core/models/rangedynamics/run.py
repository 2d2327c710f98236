from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...ensembles.parameters import Replication
from ...ensembles.viability import viability
from ...report.contents import Chart, Columns, Series
from ...toolkit.declaration import Job, Results
from ...toolkit.series import band_chart, series_table, trend_table
from .inputs.range_landscape import read_range_landscape
from .inputs.range_tables import read_broods, read_parameter_sets
from .parameters import RangeSettings, RangeSpecies
from .simulate import FEWEST_HENS_A_CELL, RangeResult, simulate_range


def run(job: Job) -> Results:
    species = RangeSpecies.pick(job.values)
    if job["brood_table"] is not None:
        species = replace(species, broods=read_broods(job["brood_table"]))
    sets = (
        {"parameters": species}
        if job["parameter_sets"] is None
        else read_parameter_sets(job["parameter_sets"], species)
    )
    land = read_range_landscape(
        job["suitability"],
        job["suitability_years"] or (),
        threshold=job["threshold"],
        scale=job["suitability_scale"],
        models=job["suitability_models"] or (),
        scenarios=job["suitability_scenarios"] or (),
        landcover=job["landcover"],
        code_field=job["landcover_field"],
        habitat_classes=job["habitat_classes"] or (),
        dem=job["dem"],
        min_elevation=job["min_elevation"],
        max_elevation=job["max_elevation"],
        start_raster=job["initial_raster"],
        start_points=job["initial_points"],
        count_field=job["initial_count_field"],
        cell_size=job["cell_size"],
        crs=job["crs"],
        monitor=job.monitor,
        min_cell_size=1000 * math.sqrt(FEWEST_HENS_A_CELL / min(each.max_density for each in sets.values())),
    )
    replication = Replication.pick(job.values)
    result = simulate_range(land, sets, RangeSettings.pick(job.values), replication, monitor=job.monitor)
    years, series = result.years, result.series
    moved = {name: values - values[:, :1] for name, values in series.items()}
    numbers = {
        **viability(years, series["population"]),
        "occupied_km2": series["occupied_km2"][:, -1],
        "suitable_km2": series["suitable_km2"][:, -1],
        "elevation_change_m": moved["mean_elevation"][:, -1],
        "centre_shift_km": np.hypot(moved["centre_x"], moved["centre_y"])[:, -1] / 1000,
    }
    replicates = np.arange(len(series["population"])) % replication.replicates + 1
    results = Results(
        numbers,
        result.maps,
        tables={
            "series": series_table(years, series, {"replicate": replicates, **result.labels}),
            "trends": trend_table(years, series),
        },
        charts=[
            *band_chart("Population", "Hens", years, {"population": series["population"]}),
            *band_chart(
                "Area", "km²", years, {"occupied": series["occupied_km2"], "suitable": series["suitable_km2"]}
            ),
            *band_chart(
                "Mean elevation of the hens",
                "m",
                years,
                {"elevation": series["mean_elevation"]},
                from_zero=False,
            ),
            *band_chart(
                "Shift of the range centre",
                "km",
                years,
                {"east": moved["centre_x"] / 1000, "north": moved["centre_y"] / 1000},
                from_zero=False,
            ),
        ],
    )
    if "consensus" in result.maps:
        results.tables.update(
            members=_members(result, numbers, replication.replicates), variance_shares=_shares(result)
        )
        shares = [
            Series(name.replace("_", " "), years, values) for name, values in result.variance_shares().items()
        ]
        results.charts.append(
            Chart("What the spread in population comes from", "Year", "Share of variance", shares)
        )
    return results


def _members(result: RangeResult, numbers: dict[str, Any], replicates: int) -> Columns:
    names = (
        "final_population",
        "extinction_probability",
        "occupied_km2",
        "suitable_km2",
        "elevation_change_m",
    )
    return {
        **{factor: labels[::replicates] for factor, labels in result.labels.items()},
        **{name: np.reshape(numbers[name], (-1, replicates)).mean(axis=1) for name in names},
    }


def _shares(result: RangeResult) -> Columns:
    measures = ("population", "occupied_km2")
    shares = [result.variance_shares(measure) for measure in measures]
    return {
        "measure": np.repeat(measures, len(result.years)),
        "year": np.tile(result.years, len(measures)),
        **{factor: np.concatenate([each[factor] for each in shares]) for factor in shares[0]},
    }
