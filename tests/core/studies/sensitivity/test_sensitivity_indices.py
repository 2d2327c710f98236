import numpy as np
import pytest

from faunascape.core import InputError
from faunascape.core.studies.sensitivity.indices import count_runs, sensitivity_indices

pytest.importorskip("SALib", reason="Debian does not package SALib, so it is tested on the PyPI stack")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

CUBE = dict.fromkeys("abc", (-np.pi, np.pi))
METHODS = ("morris", "sobol")


def ishigami(x):
    return np.sin(x[:, 0]) + 7 * np.sin(x[:, 1]) ** 2 + 0.1 * x[:, 2] ** 4 * np.sin(x[:, 0])


def test_sobol_gives_the_known_indices_of_the_ishigami_function():
    a, b, a_with_c = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 7**2 / 8, 8 * 0.1**2 * np.pi**8 / 225
    known = {"first_order": [a, b, 0], "total": [a + a_with_c, b, a_with_c]}
    found = sensitivity_indices(ishigami, CUBE, "sobol", 8192, seed=1)
    for name, variances in known.items():
        index, shares = found.indices[name], np.array(variances) / (a + b + a_with_c)
        assert index.value == pytest.approx(shares, abs=0.01)
        assert ((index.low < shares) & (shares < index.high)).all()


def test_morris_gives_slope_times_range_for_a_plane_also_with_whole_numbers():
    bounds = {"a": (0, 2), "b": (10, 15), "c": (2, 4), "d": (0, 1), "idle": (0, 1)}
    found = sensitivity_indices(lambda x: x @ [3, -2, 4, 1, 0], bounds, whole=["c", "d"])
    assert found.indices["mu"].value == pytest.approx([6, -10, 8, 1, 0])
    assert found.indices["mu_star"].low == pytest.approx([6, 10, 8, 1, 0])
    assert found.indices["sigma"].high == pytest.approx(0, abs=1e-12)
    assert set(found.points[:, 2]) <= {2, 3, 4}
    assert found.order == [1, 2, 0, 3, 4]


def test_morris_gives_the_closed_form_for_a_product():
    # The effect of a is b, which is 0, 1/3, 2/3 or 1 with equal chances.
    found = sensitivity_indices(lambda x: x.prod(axis=1), dict.fromkeys("ab", (0, 1)), samples=2000)
    assert found.indices["mu_star"].value == pytest.approx(0.5, abs=0.025)
    assert found.indices["sigma"].value == pytest.approx(5**0.5 / 6, abs=0.01)
    width = found.indices["mu_star"].high - found.indices["mu_star"].low
    assert width == pytest.approx(2 * 1.96 * 5**0.5 / 6 / 2000**0.5, rel=0.15)


def test_morris_agrees_with_the_analysis_in_salib():
    from SALib.analyze import morris

    found = sensitivity_indices(ishigami, CUBE, samples=30)
    problem = {"num_vars": 3, "names": list(CUBE), "bounds": list(CUBE.values())}
    theirs = morris.analyze(problem, found.points, found.results, seed=1)
    for name, index in found.indices.items():
        assert index.value == pytest.approx(np.asarray(theirs[name]))


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_of_zero_fixes_design_and_intervals(method):
    first, again, other = (sensitivity_indices(ishigami, CUBE, method, 12, seed=seed) for seed in (0, 0, 1))
    assert len(first.points) == count_runs(method, 3, 12)
    assert all(np.array_equal(index.low, again.indices[name].low) for name, index in first.indices.items())
    assert not np.array_equal(first.points, other.points)


@pytest.mark.parametrize("method", METHODS)
def test_constant_and_undefined_results(method):
    flat = sensitivity_indices(lambda x: np.full(len(x), 0.1), CUBE, method)
    assert flat.constant
    assert not any(index.high.any() for index in flat.indices.values())
    partly = sensitivity_indices(lambda x: np.where(x[:, 1] > 2, np.nan, x[:, 0]), CUBE, method, 64)
    assert 2 <= partly.samples_used < 64
    assert partly.order[0] == 0
    assert all(np.isfinite(index.high).all() for index in partly.indices.values())
    with pytest.raises(InputError, match="undefined in"):
        sensitivity_indices(lambda x: np.full(len(x), np.nan), CUBE, method)


def test_sobol_with_a_rare_event():
    with pytest.raises(InputError, match="too few runs"):
        sensitivity_indices(lambda x: np.arange(len(x)) == 1, CUBE, "sobol", 8)
    once = sensitivity_indices(lambda x: np.arange(len(x)) == 0, CUBE, "sobol", 8)
    assert np.isfinite(once.indices["total"].high).all()


@pytest.mark.parametrize("method", METHODS)
def test_one_parameter_alone(method):
    found = sensitivity_indices(lambda x: x[:, 0], {"a": (0, 1)}, method)
    assert next(iter(found.indices.values())).value == pytest.approx([1], abs=0.05)
