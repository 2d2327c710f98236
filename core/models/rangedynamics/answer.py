from __future__ import annotations

import math

from ...report.words import about
from ...toolkit.declaration import Job, Results
from ...toolkit.stories import climb, course, moved_by_people, spread_of_runs


def answer(job: Job, results: Results) -> str:
    years, series = results.facts["years"], results.facts["series"]
    hens = f"{results.subject} hens".strip().capitalize()
    first = f"{course(hens, years, series['population'])}{climb(series['mean_elevation'])}."
    second = spread_of_runs(series["population"][:, -1])
    if math.isfinite(steady := results.number("constant_climate_population")):
        second += f"; under a constant climate there would be about {about(steady)}"
    return f"{first} {second}{moved_by_people(series)}."
