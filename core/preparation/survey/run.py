from __future__ import annotations

from ...report.contents import Chart, Columns, Series
from ...toolkit.declaration import Job, Results
from .parameters import SurveyDesign
from .simulate import simulate_survey


def run(job: Job) -> Results:
    result = simulate_survey(
        job["abundance"],
        SurveyDesign.pick(job.values),
        band=job["band"],
        strata=job["strata"],
        predictor_rasters=job["predictor_rasters"],
        crs=job["crs"],
        seed=job["seed"],
        monitor=job.monitor,
    )
    return Results(
        numbers={
            "site_count": len(result.table["site"]),
            "observed_prevalence": result.observed_prevalence,
            "site_prevalence": result.site_prevalence,
            "true_prevalence": result.true_prevalence,
            "false_absences": result.false_absences,
        },
        rasters={} if result.predictors is None else {"predictor_maps": result.predictors},
        vectors={"points": result.points},
        tables={"records": result.table, "stratum_totals": result.strata},
        charts=[_chart(result.strata)] if len(result.strata["stratum"]) > 1 else [],
    )


def _chart(strata: Columns) -> Chart:
    return Chart(
        "Prevalence by stratum",
        "Stratum, from low values to high",
        "Prevalence",
        [
            Series("True, in all cells", strata["stratum"], strata["true_prevalence"]),
            Series("Observed at the sites", strata["stratum"], strata["observed_prevalence"], kind="points"),
        ],
        caption="The two differ by the chance of sampling, and by the animals that were overlooked.",
    )
