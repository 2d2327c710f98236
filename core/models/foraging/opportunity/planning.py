"""Spending a budget on candidates, while their gains change with what has been chosen."""

from __future__ import annotations

from typing import Callable

import numpy as np
from numpy.random import Generator

from ....landscape.grid import Floats

ROUNDS = 6


def propose(
    first_gains: Floats, gains_after: Callable[[list[int]], Floats], costs: Floats, budget: float
) -> dict[int, float]:
    """The chosen in order, each with its gain when it was taken. Each round spends a share of the budget."""
    chosen: dict[int, float] = {}
    gains, spent, known_for = first_gains, 0.0, 0
    for turn in range(1, ROUNDS + 1):
        if len(chosen) > known_for:
            gains, known_for = gains_after(list(chosen)), len(chosen)
        for index in np.argsort(-gains / np.maximum(costs, 1e-300), kind="stable").tolist():
            if gains[index] <= 0 or (spent >= budget * turn / ROUNDS and costs[index]):
                break
            if index not in chosen and spent + costs[index] <= budget:
                chosen[index], spent = float(gains[index]), spent + costs[index]
    return chosen


def at_random(costs: Floats, budget: float, rng: Generator) -> list[int]:
    """Candidates in random order, as long as they fit."""
    chosen, left = [], budget * (1 + 1e-9)
    for index in rng.permutation(len(costs)).tolist():
        if costs[index] <= left:
            chosen.append(index)
            left -= costs[index]
    return chosen
