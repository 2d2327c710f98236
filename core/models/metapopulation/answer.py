from __future__ import annotations

from ...report.words import about, counted
from ...toolkit.declaration import Job, Results
from ...toolkit.stories import climb, course, moved_by_people, spread_of_runs


def answer(job: Job, results: Results) -> str:
    years, series = results.facts["years"], results.facts["series"]
    first = course(
        f"{results.subject} adults".capitalize() if results.subject else "Birds", years, series["population"]
    ) + climb(series["mean_elevation"])
    patches = (
        f"{about(results.number('occupied_patches'), 2)} of "
        f"{counted(results.facts['patches'], 'patch', 'patches')}"
    )
    first += f", with {about(100 * job['warming'])} °C of warming a century"
    lag = results.number("lag_km")
    behind = f", {about(lag, 2)} km behind their climate" if lag > 0 else ""
    return (
        f"{first}. {spread_of_runs(series['population'][:, -1])}; they occupy "
        f"{patches}{behind}{moved_by_people(series)}."
    )
