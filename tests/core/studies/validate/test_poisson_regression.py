import numpy as np
import pytest

from faunascape.core import InputError
from faunascape.core.studies.validate.regression import fit_poisson


@pytest.mark.parametrize(("scale", "years"), [(1, 1), (1e-3, 5), (1e4, 3)])
def test_the_poisson_fit_matches_statsmodels(scale, years):
    api = pytest.importorskip("statsmodels.api")
    rng = np.random.default_rng(1)
    x = rng.gamma(1, 1, 400)
    counts = rng.poisson(np.exp(0.6 * x - 0.5), (years, 400)).mean(axis=0)
    ours = fit_poisson(x * scale, counts)
    theirs = api.GLM(counts, api.add_constant(x * scale), family=api.families.Poisson()).fit(tol=1e-13)
    for found, expected in (
        (ours.coefficients, theirs.params),
        (ours.standard_errors, theirs.bse),
        (ours.p_values, theirs.pvalues),
        (ours.residuals, theirs.resid_deviance),
        (ours.explained_deviance, 1 - theirs.deviance / theirs.null_deviance),
        (ours.dispersion, theirs.pearson_chi2 / theirs.df_resid),
    ):
        np.testing.assert_allclose(found, expected, rtol=1e-7)


def test_two_groups_give_the_closed_form():
    fit = fit_poisson([0, 0, 1, 1], [1, 3, 6, 10])
    assert fit.coefficients == pytest.approx(np.log([2, 4]))
    assert fit.standard_errors == pytest.approx(np.sqrt([1 / 4, 1 / 4 + 1 / 16]))


@pytest.mark.parametrize(
    ("x", "counts", "words"),
    [
        ([1, 2], [1, 2], "at least 3"),
        ([1, 2, 3], [0, 0, 0], "Nothing was counted"),
        ([2, 2, 2], [0, 1, 2], "at every site"),
        ([1, 2, 3], [0, 0, 4], "no finite slope"),
        ([1, np.nan, 3], [1, 1, 4], "finite prediction"),
    ],
)
def test_a_fit_that_does_not_exist_is_refused(x, counts, words):
    with pytest.raises(InputError, match=words):
        fit_poisson(x, counts)
