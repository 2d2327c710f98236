from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...ensembles.differences import difference
from ...ensembles.parameters import Replication
from ...ensembles.viability import viability
from ...landscape.grid import Floats
from ...monitor import silenced
from ...report.contents import Chart, Columns, Series
from ...toolkit.declaration import Job, Results
from ...toolkit.narrowing import inside_cells
from ...toolkit.series import band_chart, series_table, trend_table
from ...toolkit.species import account, find_species, gaps
from .diagnosis import course_problem, realised_growth, share_without_room
from .inputs.interventions import read_interventions
from .inputs.range_landscape import RangeLandscape, read_range_landscape
from .inputs.range_tables import read_broods, read_parameter_sets
from .inputs.traits import NEVER_FILLED, fillings
from .life_history import nominal_growth
from .parameters import PAPER_CELL, SPIN_UP, RangeSettings, RangeSpecies
from .simulate import RangeResult, simulate_range

_PASSED_ON = (
    "suitability",
    "threshold",
    "landcover",
    "dem",
    "min_elevation",
    "max_elevation",
    "cell_size",
    "crs",
)


def reach(job: Job) -> float:
    """Two attempts at dispersal, and the widest gap that hens look across."""
    return 2 * job["max_distance"] + job["barrier"]


def run(job: Job) -> Results:
    species = RangeSpecies.pick(job.values)
    if job["brood_table"] is not None:
        species = replace(species, broods=read_broods(job["brood_table"]))
    sets = (
        {"parameters": species}
        if job["parameter_sets"] is None
        else read_parameter_sets(job["parameter_sets"], species)
    )
    land = _landscape(job)
    land = replace(land, inside=inside_cells(job, land.grid))
    if land.inside is not None and land.start is None:
        job.monitor.note(
            "The starting hens are spread over the study area and its buffer. Hens that have not "
            "settled to their own level by the end of the spin-up depend on that."
        )
    interventions = read_interventions(job, land)
    replication, settings = Replication.pick(job.values), RangeSettings.pick(job.values)
    changes = any(len(each.years) > 1 for each in land.suitability)
    wants_control = changes and not (job.in_study or job["skip_constant_climate"])
    monitor = job.monitor.part(0, 0.5 if wants_control else 1)
    result = simulate_range(
        land, sets, settings, replication, interventions=interventions, batches=job.batches, monitor=monitor
    )
    years, series = result.years, result.series
    control = None
    if wants_control:
        control = simulate_range(
            _held_at(land, int(years[0])),
            sets,
            replace(settings, years=len(years) - 1, map_interval=max(len(years) - 1, 1)),
            replication,
            interventions=interventions,
            monitor=silenced(job.monitor.part(0.5, 1)),
        ).series
    _diagnose(job, sets, result, None if interventions else control if changes else series, land)
    moved = {name: values - values[:, :1] for name, values in series.items()}
    numbers = {
        **viability(years, series["population"]),
        "occupied_km2": series["occupied_km2"][:, -1],
        "core_range_km2": result.core_range_km2,
        "suitable_km2": series["suitable_km2"][:, -1],
        "nominal_growth": np.mean([nominal_growth(each) for each in sets.values()]),
        "realised_growth": realised_growth(series),
        "dispersers_without_room": share_without_room(series),
        "elevation_change_m": moved["mean_elevation"][:, -1],
        "centre_shift_km": np.hypot(moved["centre_x"], moved["centre_y"])[:, -1] / 1000,
    }
    populations = {"population": series["population"]}
    if control:
        populations["under a constant climate"] = control["population"]
        numbers["constant_climate_population"] = control["population"][:, -1]
        effect = difference(control["population"][:, -1], series["population"][:, -1])
        numbers.update(
            climate_effect=effect.change, climate_effect_low=effect.low, climate_effect_high=effect.high
        )
    replicates = np.arange(len(series["population"])) % replication.replicates + 1
    results = Results(
        numbers,
        result.maps,
        facts={"years": years, "series": series},
        preset_values={"spin_up": SPIN_UP} if job["spin_up"] is None and land.start is None else {},
        tables={
            "series": series_table(years, series, {"replicate": replicates, **result.labels}),
            "trends": trend_table(years, series),
        },
        charts=[
            *band_chart("Population", "Hens", years, populations),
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
    if job["species"]:
        bird = find_species(job["species"])
        results.subject = bird.name
        if problem := gaps(fillings(bird), job.values, RangeSpecies()):
            job.monitor.warn(problem)
        results.tables["species_values"] = account(fillings(bird), job.values, NEVER_FILLED)
    if "consensus" in result.maps:
        results.tables.update(
            members=_members(result, numbers, replication.replicates), variance_shares=_shares(result)
        )
        shares = [
            Series(name.replace("_", " "), years, values) for name, values in result.variance_shares().items()
        ]
        if replication.replicates > 1:
            results.charts.append(
                Chart("What the spread in population comes from", "Year", "Share of variance", shares)
            )
        else:
            job.monitor.warn(
                "With one replicate, the members' differences cannot be told from chance, so the shares of "
                "variance are empty. Use 5 replicates or more."
            )
    return results


def _landscape(job: Job) -> RangeLandscape:
    options = {
        "years": job["suitability_years"] or (),
        "scale": job["suitability_scale"],
        "models": job["suitability_models"] or (),
        "scenarios": job["suitability_scenarios"] or (),
        "code_field": job["landcover_field"],
        "habitat_classes": job["habitat_classes"] or (),
        "start_raster": job["initial_raster"],
        "start_points": job["initial_points"],
        "count_field": job["initial_count_field"],
        **{name: job[name] for name in _PASSED_ON},
    }

    return job.shared(
        "range landscape",
        options,
        lambda monitor: read_range_landscape(**options, monitor=monitor, merge_to=PAPER_CELL),
    )


def _held_at(land: RangeLandscape, year: int) -> RangeLandscape:
    held = [replace(each, maps=[each.predicted(year)], years=[year]) for each in land.suitability]
    return replace(land, suitability=held)


def _diagnose(
    job: Job,
    sets: Mapping[str, RangeSpecies],
    result: RangeResult,
    unforced: Mapping[str, Floats] | None,
    land: RangeLandscape,
) -> None:
    for name, species in sets.items():
        runs = np.array(result.labels["parameter_set"]) == name
        own = unforced and {measure: values[runs] for measure, values in unforced.items()}
        problem = course_problem(species, own, land.start is not None, job["initial_population"] != 0)
        if problem:
            job.monitor.warn(f"{name}: {problem}" if len(sets) > 1 else problem)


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
