from __future__ import annotations

from dataclasses import asdict

from ....ensembles.parameters import Replication
from ....ensembles.viability import Z_95
from ....errors import InputError
from ....landscape.grid import Floats
from ....report.contents import Chart, Series
from ....toolkit.declaration import Job, Results
from ..capacity import implied_capacity, with_capacity
from ..diagnosis import diagnose
from ..inputs.calendar_dates import describe_day
from ..inputs.life_cycles import borrows_crowding, choose_life_cycle
from ..parameters import PhenologySettings
from ..thermal import LIZARD_RESPONSE, RiskMapSettings, Station, ThermalResponse
from ..trends.inputs import read_thermal_response
from .inputs import read_june_landscape
from .simulate import PhenologyMap, map_phenology, typical_dates


def run(job: Job) -> Results:
    response, cycle, station = _choose_response(job), choose_life_cycle(job), Station.pick(job.values)
    land = read_june_landscape(
        job["temperature"],
        dem=job["dem"],
        station=station,
        landcover=job["landcover"],
        code_field=job["landcover_field"],
        habitat_classes=job["habitat_classes"] or (),
        cell_size=job["cell_size"],
        crs=job["crs"],
        monitor=job.monitor.part(0, 0.05),
    )
    if job["dem"] is not None and station == Station():
        job.monitor.note(
            "Temperatures are those of the lizard study's sites on Mont Lozère, carried to each height. For "
            "your own region, set station_temperature and station_elevation."
        )
    settings, capacity = PhenologySettings.pick(job.values), {}
    if land.temperature.size:
        dates = typical_dates(land, response)
        crowded = with_capacity(cycle, dates, settings)
        capacity["implied_capacity"] = implied_capacity(crowded, dates, settings)
        for problem in diagnose(
            crowded, dates, settings, job["life_table"] is not None and borrows_crowding(job)
        ):
            job.monitor.warn(problem)
    result = map_phenology(
        land,
        cycle,
        response,
        RiskMapSettings.pick(job.values),
        settings,
        Replication.pick(job.values),
        batches=job.batches,
        monitor=job.monitor.part(0.05, 1),
    )
    tables = {"checks": result.checks, "simulated_grid": result.nodes, "risk_curve": result.curve}
    return Results(
        numbers={**result.numbers, **result.by_trajectory, **capacity},
        rasters=result.maps,
        tables={name: table for name, table in tables.items() if table},
        charts=[_risk_chart(result)] if result.curve else [],
    )


def _choose_response(job: Job) -> ThermalResponse:
    if job["trends"] is not None:
        response, origin = (
            read_thermal_response(job["trends"], job["site"], monitor=job.monitor),
            "from your table",
        )
    elif job["site"] is not None:
        raise InputError("A site (site) needs a table of trends (trends) to choose it from.")
    else:
        response = ThermalResponse(**job.preset("thermal response", asdict(LIZARD_RESPONSE)))
        origin = "inferred: the mean of the five lizard sites' published lines"
    job.monitor.note(
        f"At T °C, the mean date is {response.mean_intercept:.2f} {response.mean_slope:+.3f} T days after "
        f"{describe_day(int(response.origin_day))}, and its s.d. {response.sd_intercept:.2f} "
        f"{response.sd_slope:+.3f} T ({origin})."
    )
    return response


def _risk_chart(result: PhenologyMap) -> Chart:
    def series(label: str, x: Floats, risk: Floats, error: Floats, kind: str) -> Series:
        low, high = ((risk + side * Z_95 * error).clip(0, 1) for side in (-1, 1))
        return Series(label, x, risk, low, high, kind)

    curve, checks = result.curve, result.checks
    return Chart(
        "Extinction risk by June temperature (our extension)",
        "June temperature (°C)",
        "Extinction probability",
        [
            series("interpolated", curve["temperature"], curve["risk"], curve["risk_se"], "line"),
            series(
                "check points", checks["temperature"], checks["simulated"], checks["simulated_se"], "points"
            ),
        ],
        caption="With 95 % Monte Carlo intervals. They leave out the uncertainty of the trends.",
    )
