"""A life cycle without density or chance, as a pre-breeding Leslie matrix (Caswell 2001)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...landscape.grid import Floats
from .parameters import LifeCycle


@dataclass(frozen=True, eq=False)
class LifeCycleAnalysis:
    growth_rate: float
    generation_time: float
    """The mean age of mothers at the stable age distribution, in years."""
    survival_sensitivity: Floats
    """The change in λ for a change in each age's survival."""
    fecundity_sensitivity: Floats


def leslie_matrix(survival: Floats, daughters: Floats) -> Floats:
    """For ages 1 and up."""
    matrix = np.diag(survival[1:-1], -1)
    matrix[0] += survival[0] * daughters[1:]
    matrix[-1, -1] += survival[-1]
    return matrix


def analyse_life_cycle(cycle: LifeCycle) -> LifeCycleAnalysis:
    survival, fecundity = np.array(cycle.survival, float), np.array(cycle.fecundity, float)
    matrix = leslie_matrix(survival, cycle.female_share * fecundity)
    growth, ages = _dominant(matrix)
    values = _dominant(matrix.T)[1]
    overlap = values @ ages
    by_entry = np.outer(values, ages) / (overlap if overlap > 1e-12 else np.nan)
    to_survival = np.concatenate(
        [[by_entry[0] @ (cycle.female_share * fecundity[1:])], np.diag(by_entry, -1), [by_entry[-1, -1]]]
    )
    to_fecundity = np.concatenate([[0], by_entry[0] * survival[0] * cycle.female_share])
    # Generation time is 1 over the summed elasticities of births (Bienvenu and Legendre 2015).
    births = to_fecundity @ fecundity
    return LifeCycleAnalysis(
        growth, float(growth / births) if births > 0 else np.nan, to_survival, to_fecundity
    )


def _dominant(matrix: Floats) -> tuple[float, Floats]:
    roots, vectors = np.linalg.eig(matrix)
    largest = int(np.argmax(roots.real))
    return float(roots[largest].real), np.abs(vectors[:, largest].real)
