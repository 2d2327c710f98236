"""Counts through the years, against closed forms, the published rivals and planted truths."""

import numpy as np
import pytest
from shapely.geometry import Point

from faunascape.core import InputError
from faunascape.core.studies.calibrate.sequential import sample_in_rounds
from faunascape.core.studies.validate.scores import c_index, excess_deviance
from support.asking import Map, Shapes, ask, many, record
from support.files import NORTH, WEST

SUITABILITY = Map(np.tile(np.linspace(0.15, 1, 16, dtype="f4"), (16, 1)), 1000)
HENS = {
    "suitability": SUITABILITY,
    "suitability_years": 2000,
    "threshold": 0.1,
    "spin_up": 0,
    "initial_population": 250,
    "years": 14,
    "mean_distance": 3000,
}


def survey(seed, detection=1.0, effort=1.0, **truth):
    hens = ask("rangedynamics", **HENS, **truth, replicates=1, map_interval=1, seed=seed).map("abundance")
    year, row, column = (each.ravel() for each in np.indices(hens.shape)[:, :, ::2])
    counts = np.random.default_rng(seed).binomial(hens[year, row, column].astype(int), detection * effort)
    points = [Point(WEST + 1000 * x + 500, NORTH - 1000 * y - 500) for x, y in zip(column, row)]
    return Shapes(points, {"year": 2000 + year, "count": counts})


def test_the_c_index_is_the_share_of_concordant_pairs():
    counts, predicted = np.random.default_rng(1).poisson(2, (2, 80)).astype(float)
    higher = np.greater.outer(counts, counts)
    agreement = np.greater.outer(predicted, predicted) + np.equal.outer(predicted, predicted) / 2
    assert c_index(counts, predicted) == pytest.approx(agreement[higher].mean())


def test_equal_predictions_are_told_apart_at_most_by_chance_however_counts_vary():
    rng, sites, told = np.random.default_rng(2), np.arange(60).repeat(10), 0
    for _ in range(300):
        truth = rng.gamma(2, 1, 60)[sites]
        counts = rng.poisson(truth * rng.gamma(1, 1, 600)).astype(float)
        low, high = excess_deviance(
            counts, *(truth * rng.lognormal(0, 0.3, 60)[sites] for _ in range(2)), sites
        )
        told += low > 0 or high < 0
    assert told <= 0.08 * 300


def test_the_true_model_beats_no_change_and_a_wrong_one_loses():
    counts, given = survey(5, survival=0.6), {"match_years": True, "from_year": 2006}
    right, wrong = (
        ask("validate", baseline=record("rangedynamics", **HENS, survival=each), observations=counts, **given)
        for each in (0.6, 0.4)
    )
    assert right["predicted_over_observed"] == pytest.approx(1, abs=0.15)
    assert "beats no change" in right.results.answer and "loses to no change" in wrong.results.answer
    assert right["glm_mean_deviance"] == wrong["glm_mean_deviance"] > right["mean_deviance"]


def test_years_that_the_run_lacks_are_refused():
    with pytest.raises(InputError, match="calendar years"):
        ask(
            "validate",
            baseline=record("rangedynamics", **{**HENS, "suitability_years": 0}, replicates=1),
            observations=survey(1),
            match_years=True,
        )


def test_the_rivals_on_patches_give_the_published_scores(data):
    patches = {"patches": data / "pika/patches.csv", "capacity_field": "territories", "territory_area": 0.02}
    base = record(
        "metapopulation", **patches, first_year=2001, years=9, replicates=1, spin_up=0, cell_size=100
    )
    found = ask(
        "validate", baseline=base, observations=data / "pika/counts.csv", match_years=True, from_year=2003
    )
    names = ("c_index", "mean_deviance", "predicted_over_observed")
    assert [found[f"no_change_{name}"] for name in names] == pytest.approx([0.900, 1.567, 0.57], abs=0.005)
    assert found["glm_c_index"] == pytest.approx(0.789, abs=0.001)


def test_a_planted_truth_is_recovered_from_a_series_of_counts():
    truth = {"survival": 0.6, "max_density": 8}
    found = ask(
        "calibrate",
        baseline=record("rangedynamics", **HENS),
        observations=survey(7, 0.7, **truth),
        match_years=True,
        counted="females",
        detection_probability=0.7,
        ranges="survival=0.4:0.8 max_density=3:20",
        samples=200,
        keep=40,
    ).tables["posterior"]
    assert (found["low"] < list(truth.values())).all() and (list(truth.values()) < found["high"]).all()
    assert (found["sd_over_prior_sd"] < 0.4).all()


def test_sequential_intervals_of_five_parameters_cover_the_truth():
    rng, held, narrowing = np.random.default_rng(3), [], []
    mixing = rng.normal(size=(5, 14))

    def simulate(points):
        return rng.poisson(
            40 * np.exp((points - 0.5) @ mixing + 0.5 * points[:, :1] * points[:, 1:2])
        ).astype(float)

    for seed in range(many(80, 400)):
        truth = rng.random((1, 5))
        posterior, _ = sample_in_rounds(simulate, simulate(truth)[0], 5, 500, 25, seed)
        held.append((posterior.interval[0] <= truth[0]) & (truth[0] <= posterior.interval[1]))
        narrowing.append(posterior.spread_ratio)
    print("coverage", np.mean(held, axis=0), "spread", np.mean(narrowing))
    assert np.mean(held) >= 0.9 and np.mean(narrowing) < 0.3


def test_effort_in_years_that_are_not_used_does_not_move_the_level():
    counts, base = survey(5, survival=0.6), record("rangedynamics", **HENS, survival=0.6, replicates=3)
    hours = Shapes(
        counts.geometries, {**counts.fields, "hours": np.where(counts.fields["year"] < 2006, 4, 1)}
    )
    given = {"baseline": base, "observations": hours, "match_years": True, "from_year": 2006}
    assert (
        ask("validate", **given, effort_field="hours")["mean_deviance"]
        == ask("validate", **given)["mean_deviance"]
    )
