"""A user's life cycle."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....errors import InputError
from ....tables.reading import TableSource, read_table
from ..parameters import LIFE_CYCLES, LifeCycle


def read_life_table(source: TableSource, base: LifeCycle = LIFE_CYCLES["short"]) -> LifeCycle:
    """Columns age, survival and fecundity. Founders are of the first breeding age; the rest is from `base`."""
    table = read_table(source, ["age", "survival", "fecundity"])
    table.require_unique("age")
    ages = table.numbers("age", 0, 200, whole=True)
    order = np.argsort(ages)
    if ages.max() != len(ages) - 1:
        raise InputError(f"{table.name} needs one row for each age from 0 to {ages.max():.0f}.")
    survival, fecundity = table.numbers("survival", 0, 1)[order], table.numbers("fecundity", 0, 1e4)[order]
    try:
        return replace(
            base,
            survival=tuple(survival),
            fecundity=tuple(fecundity),
            founder_age=max(1, int(np.argmax(fecundity > 0))),
            ages="seasons",
        )
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
