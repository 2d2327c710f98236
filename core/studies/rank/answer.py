from __future__ import annotations

import math

from ...report.words import about, counted, plain, signed
from ...toolkit.declaration import Job, Results

_DOING = {"releases": "Releasing at", "removals": "Removing in"}


def answer(job: Job, results: Results) -> str:
    table, measure, unit = results.tables["ranking"], results.facts["measure"], results.facts["cost_unit"]
    count, clear = len(table["rank"]), round(results.number("clear_effects"))
    best = _effect(*(table[name][0] for name in ("effect", "effect_low", "effect_high")))
    candidates, number = counted(count, "candidate"), table["feature"][0]
    is_removal = job["action"] == "remove"
    gain = table["effect"][0] * (-1 if job["lower_is_better"] else 1)
    if is_removal:
        leader = (
            f"Losing number {number} harms most for its cost"
            if gain < 0
            else f"No loss harms, and number {number} comes nearest"
        )
    else:
        leader = (
            f"{_DOING.get(results.facts['role'], 'Adding')} number {number} does most for its cost"
            if gain > 0
            else f"None helps, and number {number} harms least for its cost"
        )
    if not math.isfinite(table["effect_low"][0]):
        first = (
            f"Without replicates, the effects of the {candidates} on {measure} cannot be told from chance. "
            f"{leader}: {best}"
        )
    elif not clear:
        first = f"No effect of the {candidates} on {measure} can be told from zero"
    else:
        first = (
            f"Of {candidates}, {clear:,} clearly {'changes' if clear == 1 else 'change'} {measure}. "
            f"{leader}: {best}"
        )
    if job["budget"] is None:
        return f"{first}."
    chosen = round(results.number("chosen_count"))
    if not chosen:
        return f"{first}; nothing that helps fits the budget."
    together = _effect(*(results.number(f"chosen_effect{end}") for end in ("", "_low", "_high")))
    return (
        f"{first}; the budget buys {chosen:,} for {about(results.number('chosen_cost'))} {plain(unit)}, "
        f"which give {together}."
    )


def _effect(change: float, low: float, high: float) -> str:
    return signed(change) + (f" (95 % interval {signed(low)} to {signed(high)})" if high > low else "")
