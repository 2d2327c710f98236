from __future__ import annotations

from ....report.words import about, counted, listed, signed
from ....toolkit.declaration import Job, Results
from .regression import DateTrend

_PER = {("mean", "temperature"): "for each °C", ("mean", "year"): "each year"}


def answer(job: Job, results: Results) -> str:
    lines = results.facts["lines"]
    said = [_trend(lines[key], per) for key, per in _PER.items() if key in lines]
    sites = counted(round(results.number("site_count")), "site")
    return (
        f"At {sites}, breeding {listed(said)}." if said else f"The {sites} share no trend that can be fitted."
    )


def _trend(line: DateTrend, per: str) -> str:
    figures = f"{signed(line.slope)} days {per}, standard error {about(line.slope_se)}"
    if not line.p < 0.05:
        return f"shows no clear trend with {line.predictor} ({figures})"
    way = "earlier" if line.slope < 0 else "later"
    return f"comes {about(abs(line.slope))} days {way} {per} (standard error {about(line.slope_se)})"
