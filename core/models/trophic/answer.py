from __future__ import annotations

import numpy as np

from ...report.words import percent
from ...toolkit.declaration import Job, Results
from ...toolkit.stories import climb, course, spread_of_runs


def answer(job: Job, results: Results) -> str:
    years, series = results.facts["years"], results.facts["series"]
    # The community first settles from its start, which is no doing of the climate.
    if job["climate_table"] is None and job["steady_years"] < len(years) - 1:
        years, series = (
            years[job["steady_years"] :],
            {name: each[:, job["steady_years"] :] for name, each in series.items()},
        )
    first = (
        f"{course('Butterflies', years, np.floor(series['population']))}{climb(series['mean_elevation'])}."
    )
    start, end = (percent(series["prevalence"][:, year].mean()) for year in (0, -1))
    spread = spread_of_runs(np.floor(series["population"][:, -1]))
    return f"{first} {spread}; they occupy {end} of the cells, against {start} before."
