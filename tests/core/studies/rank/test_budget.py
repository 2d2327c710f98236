import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from faunascape.core.studies.rank.budget import fill_budget


@given(st.integers(0, 10**6), st.floats(0, 12))
def test_the_lazy_choice_is_the_plain_greedy_one_where_effects_overlap(seed, budget):
    source = np.random.default_rng(seed)
    covers, worth, costs = source.random((12, 30)) < 0.25, source.random(30), source.uniform(0.5, 3, 12)

    def gain(members):
        return worth[covers[list(members)].any(axis=0)].sum()

    plain = []
    while options := [
        i for i in range(12) if costs[[*plain, i]].sum() <= budget and gain([*plain, i]) > gain(plain)
    ]:
        plain.append(max(options, key=lambda i: (gain([*plain, i]) - gain(plain)) / costs[i]))
    alone = np.array([gain([index]) for index in range(12)])
    chosen = fill_budget(alone, costs, budget, lambda sets: [gain(members) for members in sets])
    members = [index for index, _ in chosen]
    assert costs[members].sum() <= budget and sum(added for _, added in chosen) == pytest.approx(
        gain(members)
    )
    assert gain(members) == pytest.approx(max(gain(plain), alone[costs <= budget].max(initial=0)))
