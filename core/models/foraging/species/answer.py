from __future__ import annotations

from ....report.words import counted
from ....toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    classes, filled = (round(results.number(name)) for name in ("class_count", "filled_count"))
    total = len(results.tables["guild_table"]["parameter"])
    scores = (
        "are the bundled ones: check them"
        if results.facts["scored"]
        else "are all 0: fill in nesting and foraging"
    )
    return (
        f"The tables for {results.subject} list {counted(classes, 'class', 'classes')}, and the library "
        f"fills {filled} of "
        f"{total} values. The habitat scores {scores}, then run the foraging model with both tables."
    )
