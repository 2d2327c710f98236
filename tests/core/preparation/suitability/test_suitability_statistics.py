import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import mannwhitneyu

from faunascape.core.preparation.suitability.logistic import penalised_logistic
from faunascape.core.preparation.suitability.methods import fit
from faunascape.core.preparation.suitability.parameters import SuitabilitySettings
from faunascape.core.preparation.suitability.prediction import project
from faunascape.core.preparation.suitability.sample import Sample
from faunascape.core.preparation.suitability.splits import block_folds, stratified_test
from faunascape.core.preparation.suitability.statistics import auc, calibration, score

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def draw(truth, count, predictors=2):
    rng = np.random.default_rng(0)
    values = rng.uniform(-2, 2, (count, predictors))
    return Sample.of(values, rng.random(count) < expit(truth(values)))


def fitted(sample, **settings):
    return fit(sample, SuitabilitySettings(**settings), np.random.default_rng(1))


def plain_irls(terms, present):
    coefficients = np.zeros(terms.shape[1])
    for _ in range(25):
        chance = expit(terms @ coefficients)
        root = np.sqrt(chance * (1 - chance))
        working = terms @ coefficients + (present - chance) / root**2
        coefficients = np.linalg.lstsq(terms * root[:, None], working * root, rcond=None)[0]
    return coefficients


def hump(values):
    return 1 + values[:, 0] - 1.5 * values[:, 0] ** 2 + 0.5 * values[:, 1]


def test_auc_is_the_mann_whitney_statistic_with_ties():
    sample = draw(hump, 300)
    predicted, present = np.round(hump(sample.values)), sample.present
    pairs = present.sum() * (~present).sum()
    assert auc(predicted, present) == pytest.approx(
        mannwhitneyu(predicted[present], predicted[~present])[0] / pairs
    )


def test_scores_by_hand():
    chances = np.array([0.8, 0.6, 0.2, 0.5, 0.3, 0.1, 0.1])
    present = np.arange(7) < 3
    scores = score(np.log(chances / (1 - chances)), Sample.of(chances[:, None], present), 0.4)
    likelihood, null = 0.8 * 0.6 * 0.2 * 0.5 * 0.7 * 0.9 * 0.9, 0.4**3 * 0.6**4
    expected = {
        "auc": 10 / 12,
        "sensitivity": 2 / 3,
        "specificity": 3 / 4,
        "tss": 2 / 3 + 3 / 4 - 1,
        "explained_deviance": 1 - np.log(likelihood) / np.log(null),
    }
    assert {name: scores[name] for name in expected} == pytest.approx(expected)


def test_calibration_matches_plain_irls_and_finds_overconfidence():
    sample = draw(hump, 20_000)
    overconfident = 2 * hump(sample.values) - 1
    found = calibration(overconfident, sample)
    assert found == pytest.approx(plain_irls(np.vander(overconfident, 2, True), sample.present), abs=1e-6)
    assert found == pytest.approx((0.5, 0.5), abs=0.05)


def test_calibration_is_undefined_under_separation():
    log_odds = np.arange(6.0)
    assert np.isnan(calibration(log_odds, Sample.of(log_odds[:, None], log_odds > 2))).all()


def test_the_penalised_fit_matches_scikit_learn():
    from sklearn.linear_model import LogisticRegression

    sample = draw(hump, 200)
    weights = np.linspace(0.1, 2, 200)
    theirs = LogisticRegression(C=0.2, fit_intercept=False, tol=1e-10).fit(
        sample.values, sample.present, weights
    )
    ours = penalised_logistic(sample.values, sample.present, weights, np.full(2, 5.0))[0]
    assert ours == pytest.approx(theirs.coef_[0], abs=1e-5)


def test_the_glm_is_the_quadratic_maximum_likelihood_fit():
    sample = draw(hump, 1000)
    terms = np.hstack([np.ones((1000, 1)), sample.values, sample.values**2])
    assert fitted(sample)(sample.values) == pytest.approx(terms @ plain_irls(terms, sample.present), abs=1e-3)


@pytest.mark.parametrize("method", ["glm", "gam", "brt"])
def test_a_known_niche_is_recovered(method):
    sample = draw(hump, 4000)
    error = expit(fitted(sample, method=method)(sample.values)) - expit(hump(sample.values))
    assert np.abs(error).mean() < 0.05


@pytest.mark.parametrize("method", ["glm", "gam"])
def test_separated_skewed_records_fit_without_a_warning(method):
    values = np.exp(4 * np.random.default_rng(0).normal(size=(1500, 6)))
    present = values[:, 0] > np.quantile(values[:, 0], 0.99)
    log_odds = fitted(Sample.of(values, present), method=method)(values)
    assert np.isfinite(log_odds).all() and auc(log_odds, present) > 0.999


def test_the_gam_bends_only_where_the_truth_does():
    sample = draw(lambda values: 2 * np.sin(3 * values[:, 0]) + values[:, 1], 4000)
    model, steps = fitted(sample, method="gam"), np.linspace(-1.8, 1.8, 50)
    assert np.abs(model(np.outer(steps, [1, 0])) - 2 * np.sin(3 * steps)).mean() < 0.2
    straight = model(np.outer(steps, [0, 1]))
    assert np.abs(straight - np.polyval(np.polyfit(steps, straight, 1), steps)).max() < 0.1


def test_trees_find_an_interaction_that_the_glm_cannot():
    sample = draw(lambda values: np.where((values > 0).all(axis=1), 3, -3), 2000)
    truth = np.where((sample.values > 0).all(axis=1), expit(3), expit(-3))
    errors = [np.abs(expit(fitted(sample, method=m)(sample.values)) - truth).mean() for m in ("brt", "glm")]
    assert errors[0] < errors[1] / 3


def test_splits_keep_the_prevalence():
    present = np.arange(200) < 30
    tested = stratified_test(present, 0.3, np.random.default_rng(0))
    assert (tested[present].sum(), tested[~present].sum()) == (9, 51)


def test_blocks_stay_whole_and_share_out_the_presences():
    places = np.indices((40, 40)).reshape(2, -1).T * 100.0
    present = places[:, 0] < 1000
    folds = block_folds(places, present, 1000, 4, np.random.default_rng(0))
    assert (np.ptp(folds.reshape(4, 10, 4, 10), axis=(1, 3)) == 0).all()
    assert np.bincount(folds, present).tolist() == [100] * 4
    assert np.bincount(folds).tolist() == [400] * 4


def test_a_map_of_many_chunks_equals_one_prediction():
    sample = draw(hump, 500)
    layers = np.random.default_rng(2).uniform(-3, 3, (2, 400, 400))
    layers[0, :130] = np.nan
    ticks = []
    suitability, outside = project(hump, sample, list(layers), ticks.append)
    cells = layers.reshape(2, -1).T
    np.testing.assert_allclose(suitability.ravel(), expit(hump(cells)), rtol=1e-6)
    beyond = ((cells < sample.values.min(axis=0)) | (cells > sample.values.max(axis=0))).any(axis=1)
    assert (outside[130:] == beyond.reshape(400, 400)[130:]).all()
    assert np.isnan(outside[:130]).all() and len(ticks) > 2
