from __future__ import annotations

from ...report.words import about, listed, plain
from ...toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    table = results.tables["posterior"]
    rows = list(
        zip(table["parameter"], table["median"], table["low"], table["high"], results.facts["uninformed"])
    )
    learnt = [
        f"{plain(name)} at about {about(median)} (95 % interval {about(low)} to {about(high)})"
        for name, median, low, high, uninformed in rows
        if not uninformed
    ]
    idle = listed([plain(row[0]) for row in rows if row[-1]])
    if not learnt:
        return f"The observations say little about {idle}."
    return f"The observations put {listed(learnt)}." + f" They say little about {idle}." * bool(idle)
