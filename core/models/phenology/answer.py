from __future__ import annotations

from ...report.words import about, counted, percent
from ...toolkit.declaration import Job, Results
from .inputs.calendar_dates import describe_day
from .parameters import DAYS


def answer(job: Job, results: Results) -> str:
    risk, low, high = (
        percent(results.number(f"extinction_probability{end}")) for end in ("", "_low", "_high")
    )
    growth, capacity = results.number("growth_rate"), results.number("implied_capacity")
    room = f", and there is room for about {about(capacity, 2)} females" if capacity > 0 else ""
    return (
        f"A population of {counted(job['founders'], 'female')} that breeds around "
        f"{describe_day(round(job['mean_date']) % DAYS)} "
        f"has a {risk} chance of dying out within {counted(job['years'], 'year')} (95 % interval {low} to {high}). "
        f"Without crowding it would {'grow' if growth >= 1 else 'shrink'} by {percent(abs(growth - 1))} a year{room}."
    )
