from __future__ import annotations

import math

from ...report.words import about, counted, plain, signed
from ...toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    table, measure, unit = results.tables["ranking"], results.facts["measure"], results.facts["cost_unit"]
    count, clear = len(table["rank"]), round(results.number("clear_effects"))
    if not clear:
        first = f"No effect of the {counted(count, 'candidate')} on {measure} can be told from zero"
    else:
        first = (
            f"Of {counted(count, 'candidate')}, {clear:,} clearly {'changes' if clear == 1 else 'change'} {measure}. "
            f"{'Losing' if job['action'] == 'remove' else 'Adding'} number {table['feature'][0]} does "
            "most for its cost: "
            f"{_effect(*(table[name][0] for name in ('effect', 'effect_low', 'effect_high')))}"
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
    return signed(change) + (
        f" (95 % interval {signed(low)} to {signed(high)})" if math.isfinite(low) else ""
    )
