"""The scores of a prediction, beside those of its rivals."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...landscape.grid import Floats, Indices
from ...toolkit.declaration import Results
from .scores import Scores, excess_deviance, score

NO_CHANGE, GLM = "no change", "GLM on habitat"
_PREFIXES = {NO_CHANGE: "no_change_", GLM: "glm_"}


def add_scores(
    results: Results, counts: Floats, predicted: Floats, rivals: Mapping[str, Floats], sites: Indices
) -> None:
    found = {name: score(counts, values) for name, values in {"the model": predicted, **rivals}.items()}
    excess = {name: excess_deviance(counts, predicted, values, sites) for name, values in rivals.items()}
    for name, scores in found.items():
        results.numbers.update(
            {_PREFIXES.get(name, "") + key: value for key, value in scores._asdict().items()}
        )
    limits = [excess.get(name, (np.nan, np.nan)) for name in found]
    results.tables["scores"] = {
        "prediction": list(found),
        **dict(zip(Scores._fields, zip(*found.values()))),
        **dict(zip(("model_excess_low", "model_excess_high"), zip(*limits))),
    }
    results.facts["rivals"] = {name: (found[name].mean_deviance, *excess[name]) for name in rivals}
