from __future__ import annotations

import numpy as np

from ...ensembles.parameters import Replication
from ...ensembles.viability import viability, wilson_interval
from ...report.contents import Chart, Series
from ...toolkit.declaration import Job, Results
from ...toolkit.series import band_chart, series_table, trend_table
from .calendar import resource
from .capacity import implied_capacity, with_capacity
from .diagnosis import diagnose
from .inputs.life_cycles import borrows_crowding, choose_life_cycle
from .matrix import analyse_life_cycle
from .parameters import DAYS, BreedingDates, PhenologySettings, crowding_name
from .simulate import simulate_phenology


def run(job: Job) -> Results:
    cycle, settings = choose_life_cycle(job), PhenologySettings.pick(job.values)
    dates = BreedingDates.pick(job.values)
    left = job.left_to([cycle])
    if settings.carrying_capacity is not None:
        left.pop(crowding_name(settings.environment))
    cycle = with_capacity(cycle, dates, settings)
    for problem in diagnose(cycle, dates, settings, job["life_table"] is not None and borrows_crowding(job)):
        job.monitor.warn(problem)
    result = simulate_phenology(cycle, dates, settings, Replication.pick(job.values), monitor=job.monitor)
    analysis = analyse_life_cycle(cycle)
    years, days, females = np.arange(settings.years + 1), np.arange(DAYS), {"population": result.population}
    curve = result.extinction_curve
    low, high = wilson_interval(curve, len(result.population))
    cyclic = settings.environment == "cyclic"
    return Results(
        numbers={
            **viability(years, result.population),
            "growth_rate": analysis.growth_rate,
            "implied_capacity": implied_capacity(cycle, dates, settings),
            "generation_time": analysis.generation_time,
        },
        tables={
            "life_cycle_table": {
                "age": np.arange(len(cycle.survival)),
                "survival": cycle.survival,
                "fecundity": cycle.fecundity,
                "survival_sensitivity": analysis.survival_sensitivity,
                "fecundity_sensitivity": analysis.fecundity_sensitivity,
            },
            "extinction_curve": {"year": years, "extinct": curve, "low": low, "high": high},
            "through_year": {
                "day": days,
                "population": result.through_year,
                "resource": resource(days, settings) if cyclic else np.ones(DAYS),
            },
            "series": series_table(years, females),
            "trends": trend_table(years, females),
        },
        charts=[
            Chart(
                "Extinction",
                "Year",
                "Share of trajectories",
                [Series("extinct", years, curve, low, high)],
                caption="With its 95 % interval.",
            ),
            *band_chart("Population by year", "Females", years, females),
            Chart(
                "Population through the year",
                "Day of the year",
                "Females",
                [Series("females", days, result.through_year)],
                caption="The mean over all years that began with females.",
            ),
        ],
        preset_values=left,
        unused={"crowding"}
        if cyclic
        else {"cyclic_crowding", "resource_peak", "resource_width", "lowest_resource"},
    )
