from __future__ import annotations

import math

import numpy as np

from ...report.words import about, counted, percent
from ...toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    sites = counted(round(results.number("site_count")), "site")
    if job["match_years"]:
        years = results.facts["years"]
        return (
            f"Over {counted(results.facts['counts'], 'count')} at {sites} in {years[0]} to {years[-1]}, "
            "the model predicts "
            f"{about(results.number('predicted_over_observed'))} times as many as were seen, with a "
            f"c-index of {results.number('c_index'):.2f}.{_rivals(results)}"
        )
    auc, low, high = (results.number(f"auc{end}") for end in ("", "_low", "_high"))
    ranking = f"AUC {auc:.2f}, 95 % interval {low:.2f} to {high:.2f}"
    p = results.number("slope_p")
    if math.isfinite(p):
        way = np.sign(results.number("slope")) * (p < 0.05)
        chance = "p < 0.001" if p < 0.001 else f"p = {about(p, 2)}"
        figures = f"{chance}; it explains {percent(results.number('explained_deviance'))} of the deviance"
    else:
        way, figures = (low > 0.5) - (high < 0.5), ranking
    verdict = (
        "the prediction's relation to what was seen cannot be told from chance",
        "more was seen where more is predicted",
        "more was seen where less is predicted",
    )[int(way)]
    return (
        f"At {sites}, {verdict} ({figures})."
        + f" For presence alone: {ranking}." * math.isfinite(p + auc)
        + _rivals(results)
    )


def _rivals(results: Results) -> str:
    verdicts = [
        f"{'beats' if high < 0 else 'loses to' if low > 0 else 'cannot be told from'} "
        f"{'a ' * name.startswith('GLM')}{name} ({about(deviance)})"
        for name, (deviance, low, high) in results.facts.get("rivals", {}).items()
    ]
    return (
        f" With a mean deviance of {about(results.number('mean_deviance'))}, it {' and '.join(verdicts)}."
        if verdicts
        else ""
    )
