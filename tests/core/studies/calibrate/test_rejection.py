import numpy as np
import pytest
from scipy import stats

from faunascape.core.studies.calibrate.rejection import (
    Posterior,
    latin_hypercube,
    reject_samples,
    sightings,
    site_groups,
)


def test_rejection_gives_the_known_posterior_of_a_binomial_chance():
    samples = latin_hypercube(100_000, [0, 0], [1, 1], seed=1)
    successes = np.random.default_rng(2).binomial(20, samples[:, :1])
    posterior = reject_samples(samples, successes, [6], keep=4000)
    assert posterior.interval[:, 0] == pytest.approx(stats.beta(7, 15).interval(0.95), abs=0.012)
    assert posterior.is_uninformed == [False, True]
    assert posterior.pressed_bounds == [None, None]
    assert reject_samples(samples, successes, [20], keep=4000).pressed_bounds == ["upper", None]


def test_units_do_not_matter_and_undefined_samples_are_rejected():
    samples = latin_hypercube(200, [0, 0], [1, 1], seed=1)
    kept = reject_samples(samples, samples, [0.3, 0.6], 10).kept
    summaries = samples * [1, 1e6]
    assert reject_samples(samples, summaries, [0.3, 6e5], 10).kept.tolist() == kept.tolist()
    summaries[kept[0], 0] = np.nan
    assert kept[0] not in reject_samples(samples, summaries, [0.3, 6e5], 10).kept


def test_sightings_are_unbiased_for_fractions_of_animals():
    assert sightings(np.full(100_000, 1.5), 0.6, np.random.default_rng(1)).mean() == pytest.approx(
        0.9, abs=0.01
    )


def test_sites_with_one_prediction_share_a_class():
    groups = site_groups(np.repeat([0.0, 2.0], [30, 10]), np.arange(40.0), np.zeros(40))
    assert [len(sites) for name, sites in groups.items() if "class" in name] == [30, 10]


@pytest.mark.parametrize("kept", [10, 25, 39, 100])
def test_the_interval_holds_95_percent_of_the_posterior(kept):
    studies = np.random.default_rng(1).normal(size=(kept, 5000))
    low, high = Posterior(studies, np.zeros(kept), np.arange(kept)).interval
    assert (stats.norm.cdf(high) - stats.norm.cdf(low)).mean() == pytest.approx(0.955, abs=0.01)
