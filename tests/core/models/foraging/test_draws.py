import numpy as np
import pytest
from scipy import stats

from faunascape.core.models.foraging import draws

CELLS = np.arange(20_000)


def rng():
    return np.random.default_rng(5)


def test_uniforms_are_uniform_and_unrelated_between_neighbours_and_calls():
    source = rng()
    first, second = draws.uniforms(CELLS, source), draws.uniforms(CELLS, source)
    assert stats.kstest(first, "uniform").pvalue > 0.01
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.03
    assert abs(np.corrcoef(first[1:], first[:-1])[0, 1]) < 0.03


def test_a_cell_draws_the_same_whatever_else_is_drawn():
    assert np.array_equal(draws.uniforms(CELLS, rng())[::7], draws.uniforms(CELLS[::7], rng()))


def test_poisson_is_scipys_quantile():
    mean = np.geomspace(1e-3, 3000, len(CELLS))
    assert np.array_equal(
        draws.poisson(mean, CELLS, rng()), stats.poisson.ppf(draws.uniforms(CELLS, rng()), mean)
    )


@pytest.mark.parametrize("chance", [0.01, 0.5, 0.97])
def test_binomial_is_scipys_quantile(chance):
    trials = CELLS % 400 + 1
    expected = stats.binom.ppf(draws.uniforms(CELLS, rng()), trials, chance)
    assert np.array_equal(draws.binomial(trials, chance, CELLS, rng()), expected)


def test_certain_outcomes():
    trials = CELLS % 5
    assert not draws.binomial(trials, 0, CELLS, rng()).any()
    assert np.array_equal(draws.binomial(trials, 1, CELLS, rng()), trials)
    assert not draws.poisson(np.zeros(len(CELLS)), CELLS, rng()).any()


def test_rounding_keeps_the_mean():
    rounded = draws.round_without_bias(np.full(len(CELLS), 2.3), CELLS, rng())
    assert set(rounded) == {2, 3} and rounded.mean() == pytest.approx(2.3, abs=0.01)
