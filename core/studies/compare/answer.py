from __future__ import annotations

import math

from ...report.words import about, percent, sentence, signed
from ...toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    effect, measure, plan = (results.facts[name] for name in ("effect", "measure", "plan"))
    if not math.isfinite(effect.change):
        return f"The effect of {plan} on {measure} is not known, as one side has no such number."
    sides = f"from about {about(effect.baseline)} to about {about(effect.scenario)}"
    if not math.isfinite(effect.margin):
        return (
            sentence(f"{plan} takes {measure} {sides}")
            + " Without replicates, that cannot be told from chance."
        )
    interval = f"95 % interval {signed(effect.low)} to {signed(effect.high)}"
    if not (effect.change or effect.margin):
        return sentence(f"{plan} leaves {measure} at about {about(effect.baseline)}")
    if results.facts["is_exact"]:
        return (
            sentence(
                f"{plan} {'raises' if effect.change > 0 else 'lowers'} {measure} by "
                f"{about(abs(effect.change))}, {sides}"
            )
            + " That is the expected change, without chance."
        )
    if not effect.is_clear:
        needed = effect.replicates_to_settle(results.facts["replicates"])
        return (
            f"The effect of {plan} on {measure} cannot be told from zero: {signed(effect.change)} on about "
            f"{about(effect.baseline)} ({interval})."
            + f" About {needed or 0:,} replicates would settle it."
            * bool(needed)
        )
    share = (
        f"{'+' * (effect.change > 0)}{percent(effect.change / effect.baseline)}; "
        if effect.baseline > 0
        else ""
    )
    first = sentence(
        f"{plan} {'raises' if effect.change > 0 else 'lowers'} {measure} by "
        f"{about(abs(effect.change))}, {sides} ({share}{interval})"
    )
    low, high = (results.number(f"drawn_difference_{end}") for end in ("low", "high"))
    if math.isfinite(low):
        return (
            f"{first} Allowing for uncertain habitat scores, the effect lies between {signed(low)} and "
            f"{signed(high)}."
        )
    return f"{first} The interval covers chance alone."
