import numpy as np
import pytest
from scipy import stats

from faunascape.core.models.trophic.births import LARGE_MEAN, draw_births, poisson_quantile


@pytest.mark.parametrize("mean", [LARGE_MEAN, LARGE_MEAN + 0.5, 100, 5000, 1e9])
def test_the_expansion_gives_scipys_cumulative_probabilities(mean):
    z = np.linspace(-7, 7, 100_001)
    counts, share = poisson_quantile(np.full(len(z), float(mean)), z), stats.norm.cdf(z)
    assert (np.diff(counts) >= 0).all() and counts.min() >= 0
    assert (share < stats.poisson.cdf(counts, mean) + 1e-4).all()
    assert (share > stats.poisson.cdf(counts - 1, mean) - 1e-4).all()


def test_each_cell_gets_a_poisson_number_with_its_own_mean():
    means = np.array([0, 700, 0.2, LARGE_MEAN, LARGE_MEAN - 0.1, 5])
    born = draw_births(np.tile(means, 40_000), np.random.default_rng(1)).reshape(-1, len(means))
    for column, mean in zip(born.T, means):
        counts, times = np.unique(column, return_counts=True)
        assert np.abs(times.cumsum() / len(column) - stats.poisson.cdf(counts, mean)).max() < 0.01
