import numpy as np
import pytest
from scipy import stats

from faunascape.core.ensembles.differences import difference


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
