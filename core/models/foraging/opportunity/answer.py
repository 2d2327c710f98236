from __future__ import annotations

import math

from ....report.words import about, percent, signed
from ....toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    unit, what, number = results.facts["unit"], results.facts["what"], results.number
    if job["action"] == "remove":
        return (
            f"Losing one {unit} of {what} changes pairs of {results.subject} by "
            f"{signed(number('median_gain'))} in a typical place, "
            f"and by {signed(number('top_gain'))} or more in the twentieth that is most worth protecting."
        )
    harm = (
        f"; it harms on {percent(number('harmful_share'))} of the land"
        if number("harmful_share") >= 0.01
        else ""
    )
    first = (
        f"One more {unit} of {what} changes pairs of {results.subject} by "
        f"{signed(number('median_gain'))} in a typical place, "
        f"and by {signed(number('top_gain'))} or more in the best twentieth{harm}."
    )
    if job["budget"] is None:
        return first
    if not math.isfinite(number("plan_effect")):
        return f"{first} Nothing that helps fits the budget."
    if not math.isfinite(number("lead_low")):
        return f"{first} With one replicate, the plan's effect cannot be told from chance."
    verdict = (
        "more than"
        if number("lead_low") > 0
        else "less than"
        if number("lead_high") < 0
        else "not clearly different from"
    )
    return (
        f"{first} The plan of {about(number('plan_size'))} {unit} for {about(number('plan_cost'))} "
        f"gives {signed(number('plan_effect'))} pairs in simulations "
        f"(95 % interval {signed(number('plan_effect_low'))} to {signed(number('plan_effect_high'))}), "
        f"which is {verdict} the {signed(number('random_effect'))} of a random plan."
    )
