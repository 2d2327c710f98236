from __future__ import annotations

from ....report.words import about, counted, percent, signed
from ....toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    if not results.number("habitat_ha"):
        return "The map has no habitat, so there is no risk to give."
    before, after = (results.number(f"{side}extinction_probability") for side in ("baseline_", ""))
    low, high = (100 * results.number(f"extinction_probability_change_{end}") for end in ("low", "high"))
    risk = f"the chance that a small, isolated population dies out within {counted(job['years'], 'year')}"
    if not job["warming"]:
        first = f"Without warming, {risk} is {percent(after)} on average over the map"
    else:
        verb = "cannot be told from today's" if low <= 0 <= high else "rises" if low > 0 else "falls"
        first = (
            f"With {about(job['warming'])} °C of warming, {risk} {verb}: {percent(before)} before and {percent(after)} "
            f"after, on average over the map (95 % interval of the change {signed(low)} to {signed(high)} points)"
        )
    beyond = results.number("extrapolated_share")
    return f"{first}." + f" On {percent(beyond)} of the habitat this is extrapolated." * bool(beyond)
