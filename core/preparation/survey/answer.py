from __future__ import annotations

from ...report.words import counted, percent
from ...toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    sites, missed = (round(results.number(name)) for name in ("site_count", "false_absences"))
    return (
        f"The survey finds animals at {percent(results.number('observed_prevalence'))} of "
        f"{counted(sites, 'site')}, and "
        f"overlooks them at {missed:,}. In truth they live in "
        f"{percent(results.number('true_prevalence'))} of all cells."
    )
