from __future__ import annotations

import numpy as np

from ...report.words import about, counted, listed, plain
from ...toolkit.declaration import Job, Results
from ...toolkit.stories import spread_of_runs

_MOST_NAMED = 5


def answer(job: Job, results: Results) -> str:
    totals, pairs = results.tables["guild_totals"], np.asarray(results.numbers["total_pairs"])
    names, land = [plain(name) for name in totals["guild"]], f"These {about(results.facts['km2'])} km²"
    when = "once numbers are steady" if job["years"] is None else f"after {counted(job['years'], 'year')}"
    if results.facts["unsteady"]:
        when = f"after {counted(round(results.number('years')), 'year')}, when numbers are still changing"
    if not pairs.any():
        return (
            f"{land} hold no {listed(names)} pairs {when}, on about "
            f"{about(results.number('nest_sites'))} nest sites."
        )
    held = f"{land} hold about {about(pairs.mean())} pairs of {names[0]} {when}"
    if len(names) > 1:
        each = listed([f"{about(count)} {name}" for name, count in zip(names[:_MOST_NAMED], totals["pairs"])])
        lead = ", among them" if len(names) > _MOST_NAMED else ":"
        held = f"{land} hold about {about(pairs.mean())} breeding pairs {when}{lead} {each}"
    scores = "; the habitat scores are untested" if results.illustrative else ""
    is_exact = job["method"] == "expected" and not job["draw_scores"]
    return f"{held}. {'That is the expected number, without chance' if is_exact else spread_of_runs(pairs)}{scores}."
