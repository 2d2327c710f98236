import numpy as np
import pytest
from scipy import stats

from faunascape.core.ensembles.occupancy import OccupancyRecord
from faunascape.core.ensembles.viability import viability, wilson_interval
from faunascape.core.models.rangedynamics.variance import variance_shares


def test_years_of_gain_and_loss_ignore_brief_visits():
    histories = ["111111111111", "111000000000", "010001111111", "000110000000", "001111110100"]
    record = OccupancyRecord(range(2000, 2012), 5, len(histories))
    for year in range(12):
        places = np.flatnonzero([history[year] == "1" for history in histories])
        record.add(year, places, np.full(len(places), 3))
    changes, nan = record.changes(), np.nan
    np.testing.assert_array_equal(changes["range_change"], [2, 1, 3, nan, nan])
    np.testing.assert_array_equal(changes["colonisation_year"], [nan, nan, 2005, nan, 2002])
    np.testing.assert_array_equal(changes["loss_year"], [nan, 2003, nan, nan, 2008])
    assert record.mapped == [2000, 2005, 2010, 2011] and record.abundance()[1].tolist() == [3, 0, 3, 0, 3]


def test_variance_is_shared_out_as_it_was_put_in():
    a, b, noise = (axis.ravel() for axis in np.meshgrid([-1, 1], [-1, 1], [-1, 1] * 500))
    shares = variance_shares(
        (3 * a + 2 * b + a * b + noise + 7.0)[:, None], {"a": list(map(str, a)), "b": list(map(str, b))}
    )
    assert {name: share[0] * 15 for name, share in shares.items()} == pytest.approx(
        {"a": 9, "b": 4, "interactions": 1, "chance": 1}, abs=0.005
    )


def test_wilsons_interval_is_scipys():
    assert wilson_interval(7 / 40, 40) == pytest.approx(
        tuple(stats.binomtest(7, 40).proportion_ci(method="wilson")), rel=1e-5
    )


def test_viability_of_known_runs():
    found = viability(np.arange(2000, 2004), np.array([[5, 3, 0, 0], [5, 2, 6, 9]]))
    assert np.mean(found["extinction_probability"]) == 0.5 and np.nanmean(found["extinction_year"]) == 2002
    assert np.mean(found["expected_minimum_abundance"]) == 1
