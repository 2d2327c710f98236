from __future__ import annotations

from ...report.words import about, counted, listed, percent, plain
from ...toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    found, measure = results.facts["found"], results.facts["measure"]
    if found.constant:
        return f"No parameter changes {measure} within its range."
    index, (top, *others) = next(iter(found.indices.values())), found.order
    form = about if job["method"] == "morris" else percent
    size = f"{form(index.value[top])} (95 % interval {form(index.low[top])} to {form(index.high[top])})"
    does = (
        f"over its range it moves the result by about {size}"
        if job["method"] == "morris"
        else f"it accounts for {size} of the variance"
    )
    first = (
        f"Of {counted(len(found.names), 'parameter')}, {plain(found.names[top])} matters most for "
        f"{measure}: {does}."
    )
    rivals = [plain(found.names[each]) for each in others[:3] if index.high[each] >= index.low[top]]
    return f"{first} It cannot be told apart from {listed(rivals)}." if rivals else first
