from __future__ import annotations

import math

from ...report.words import about, counted, in_year, signed
from ...toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    auc, apart = results.number("auc"), results.number("block_auc")
    elsewhere = f", and {apart:.2f} in other parts of the map" if math.isfinite(apart) else ""
    if math.isfinite(tested := results.number("test_auc")):
        elsewhere += f", and {tested:.2f} on the independent survey"
    skill = (
        f"From {counted(round(results.number('presences')), 'presence')}, the model has an AUC of {auc:.2f} on records "
        f"that it has not seen{elsewhere}, where 0.5 is chance."
    )
    if "suitable_area" not in results.tables:
        return skill
    years, areas = (results.tables["suitable_area"][name] for name in ("year", "suitable_km2"))
    if len(years) == 1:
        return f"About {about(areas[0])} km² are suitable. {skill}"
    share = f" ({signed(round(100 * (areas[-1] / areas[0] - 1)))} %)" if areas[0] else ""
    start, end = (in_year(int(years[index])) for index in (0, -1))
    return (
        f"The suitable area goes from about {about(areas[0])} km² {start} to {about(areas[-1])} km² "
        f"{end}{share}. {skill}"
    )
