from __future__ import annotations

import math

import numpy as np

from ...report.words import about, counted, percent
from ...toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    sites = counted(round(results.number("site_count")), "site")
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
    return f"At {sites}, {verdict} ({figures})." + f" For presence alone: {ranking}." * math.isfinite(p + auc)
