import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from faunascape.core.analysis.budget import fill_budget
from faunascape.core.analysis.differences import difference


def test_intervals_are_students():
    before, change = np.random.default_rng(0).normal([[100], [3]], [[20], [1]], (2, 12))
    found = difference(before, before + change)
    assert (found.low, found.high) == pytest.approx(
        tuple(stats.ttest_rel(before + change, before).confidence_interval())
    )
    unpaired = stats.ttest_ind(before + change, before)
    assert found.unpaired_margin == pytest.approx(found.change / unpaired.statistic * stats.t.ppf(0.975, 22))


def test_undefined_pairs_are_left_out_and_one_pair_has_no_interval():
    found = difference([1, np.nan, 5], [3, 9, np.nan])
    assert found.change == 2 and np.isnan(found.margin)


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
