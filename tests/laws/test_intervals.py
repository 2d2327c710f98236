"""Law 4: a 95 % interval holds the truth 95 times in 100, and says what it leaves out."""

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import norm, t

from faunascape.core import fit_suitability, sensitivity_indices
from faunascape.core.ensembles.differences import difference
from faunascape.core.ensembles.moments import central_interval
from faunascape.core.ensembles.viability import wilson_interval
from faunascape.core.preparation.suitability.parameters import SuitabilitySettings
from faunascape.core.studies.validate.verdict import auc_with_interval
from support import Log
from support.asking import Map, Shapes, ask, many, record
from support.surveys import SIDE, validate_squares
from support.worlds import HEATH, PASTURE, line, smooth_noise, square, world


def assert_covers(kind, held):
    """Nine in ten. The few truths of a quick run get three standard errors of room."""
    held = np.ravel(held)
    print(f"{kind}: {held.mean():.1%} of {held.size}")
    assert held.mean() >= (0.9 if held.size >= 200 else 0.9 - 3 * np.sqrt(0.09 / held.size))


def holds(reply, name, truth):
    return reply[f"{name}_low"] <= truth <= reply[f"{name}_high"]


def generators(quick, full=200):
    return map(np.random.default_rng, range(many(quick, full)))


@pytest.mark.parametrize("rate", [0.02, 0.1, 0.5, 5])
@pytest.mark.parametrize("replicates", [5, 10, 40])
def test_a_paired_difference(rate, replicates):
    held = []
    for rng in generators(200, 2000):
        before = rng.poisson(300, replicates)
        found = difference(before, before + rng.poisson(rate, replicates))
        held.append(found.low <= rate <= found.high)
    assert_covers(f"a paired difference of {rate} in {replicates} replicates", held)


@pytest.mark.parametrize("replicates", [4, 10, 100])
def test_the_band_of_runs_and_the_chance_of_extinction(replicates):
    rng = np.random.default_rng(0)
    runs = rng.poisson(rng.gamma(5, 20, (replicates + 1, 2000)))
    low, high = central_interval(runs[1:])
    assert_covers(f"the band of {replicates} runs", (low <= runs[0]) & (runs[0] <= high))
    risks = rng.random(2000) ** 2
    low, high = wilson_interval(rng.binomial(replicates, risks) / replicates, replicates)
    assert_covers(f"extinction in {replicates} runs", (low <= risks) & (risks <= high))


def test_rank_on_equal_hedges():
    given = {"landcover": Map(np.full((50, 50), HEATH, "u1"), 50), "guilds": "farmland_edge", "years": 2}
    baseline = record("foraging", **given, boundary="wrap", replicates=10)
    hedges = Shapes([line(100 + 450 * x, 125 + 300 * y, 200) for x, y in np.ndindex(5, 8)])
    ranked = [
        ask("rank", baseline=baseline, candidates=hedges, seed=seed).layer("ranked")
        for seed in range(many(2, 25))
    ]
    effect, low, high = (
        np.array([each[name] for each in ranked]) for name in ("effect", "effect_low", "effect_high")
    )
    assert (high > low).all()
    assert_covers("rank, 40 equal hedges", (low <= effect.mean()) & (effect.mean() <= high))


def test_compare_on_the_chance_of_extinction():
    given = {
        "patches": Shapes([square(0, 0, 600)]),
        "years": 12,
        "spin_up": 0,
        "warming": 0,
        "cell_size": 300,
    }
    plan = {
        "baseline": record("metapopulation", **given),
        "parameters": "survival_best=0.815",
        "measure": "extinction_probability",
    }
    truth = ask("compare", **plan, replicates=many(300, 6000), seed=1000)["difference"]
    replies = [ask("compare", **plan, seed=seed) for seed in range(many(10, 200))]
    assert all(reply["difference_high"] > reply["difference_low"] for reply in replies)
    assert_covers(
        f"compare, a change in extinction of {truth:.3f}",
        [holds(each, "difference", truth) for each in replies],
    )


def test_compare_says_what_it_leaves_out_and_can_draw_the_scores():
    cover = np.where(smooth_noise((40, 40), 3, np.random.default_rng(0)) < 0.4, HEATH, PASTURE).astype("u1")
    plan = {
        "baseline": record(
            "foraging", landcover=Map(cover, 100), guilds="farmland_edge", years=5, replicates=20
        ),
        "lines": Shapes([line(0, y, 4000) for y in range(50, 4000, 100)]),
    }
    fixed, drawn = ask("compare", **plan), ask("compare", **plan, draw_scores=True)
    assert "chance alone" in fixed.results.caveat and "draw_scores" in fixed.results.caveat
    width = drawn["drawn_difference_high"] - drawn["drawn_difference_low"]
    assert width > 3 * (fixed["difference_high"] - fixed["difference_low"])


@pytest.mark.parametrize("vary", [None, 1.0], ids=["Poisson", "overdispersed"])
def test_the_slope_of_validate(vary):
    held = []
    for rng in generators(10):
        prediction = rng.random((SIDE // 5, SIDE // 5)).repeat(5, 0).repeat(5, 1)
        reply = validate_squares(prediction, np.exp(prediction), rng, vary=vary)
        held.append(abs(reply["slope"] - 0.25) <= 1.96 * reply["slope_se"])
    assert_covers(f"validate, slope, extra variation {vary}", held)


@pytest.mark.parametrize("apart", [0, 1, 3])
def test_the_auc_of_validate(apart):
    held, present = [], np.arange(60) < 15
    for rng in generators(200):
        predicted, ones = rng.normal(apart * present), np.ones(60)
        _, low, high = auc_with_interval(predicted, present, ones, ones / 4, rng.random((60, 2)))
        held.append(low <= norm.cdf(apart / np.sqrt(2)) <= high)
    assert_covers(f"validate, AUC, means {apart} apart", held)


def test_the_posterior_of_calibrate():
    given = {**world("foraging"), "edge_lines": None, "years": 1}
    baseline, held = record("foraging", **given), []
    squares = [square(500 * x, 500 * y, 500) for x, y in np.ndindex(8, 8)]
    for rng in generators(2):
        truth = rng.uniform(0.3, 1)
        real = ask("foraging", **{**given, "replicates": 1}, max_nest_density=truth, seed=rng.integers(10**6))
        pairs = real.map("pairs").reshape(8, 5, 8, 5).sum(axis=(1, 3)).T.ravel()
        seen = Shapes(squares, {"count": rng.binomial(pairs.astype(int), 0.3)})
        posterior = ask(
            "calibrate",
            baseline=baseline,
            observations=seen,
            detection_probability=0.3,
            ranges="max_nest_density=0.3:1",
            samples=many(60, 150),
            keep=15,
            seed=rng.integers(10**6),
        ).tables["posterior"]
        held.append(posterior["low"][0] <= truth <= posterior["high"][0])
    assert_covers("calibrate", held)


@pytest.mark.parametrize(("method", "enough"), [("morris", 2000), ("sobol", 2**13)])
def test_the_indices_of_sensitivity(method, enough):
    pytest.importorskip("SALib")

    def skewed(x):
        return np.exp(x[:, 0] / 3) * (x[:, 1] + 4) * (x[:, 2] + 4)

    bounds = dict.fromkeys("abc", (-3, 3))
    truth = sensitivity_indices(skewed, bounds, method, enough, seed=1000).indices
    found = [sensitivity_indices(skewed, bounds, method, seed=seed).indices for seed in range(many(5, 200))]
    for name, index in truth.items():
        held = [(each[name].low <= index.value) & (index.value <= each[name].high) for each in found]
        assert_covers(f"sensitivity, {name}", held)


def test_the_response_curve_of_suitability():
    pytest.importorskip("sklearn")
    held = []
    for rng in generators(10):
        warmth = rng.uniform(-2, 2, 200)
        table = {"warmth": warmth, "presence": (rng.random(200) < expit(warmth)).astype(int)}
        settings = SuitabilitySettings(splits=20)
        curve = fit_suitability(table, settings=settings, seed=1, workers=1, monitor=Log().monitor).curves[
            "warmth"
        ]
        point = rng.integers(len(curve.values))
        held.append(curve.low[point] <= expit(curve.values[point]) <= curve.high[point])
    assert_covers("suitability, response curve", held)


def test_the_slope_of_sites_that_share_their_weather():
    held, years = [], np.tile(np.arange(12), 5)
    for rng in generators(20):
        temperature, shared = rng.normal(12, 1, 12)[years], rng.normal(0, 3, 12)[years]
        dates = 240 - 4 * temperature + shared + rng.normal(0, 1, 60)
        table = {
            "site": np.repeat(list("abcde"), 12),
            "year": 2000 + years,
            "temperature": temperature,
            "mean": dates,
        }
        lines = ask("phenologytrends", table=table, day_zero="1 January").tables["trends"]
        held.append(abs(lines["slope"][-1] + 4) <= t.ppf(0.975, 10) * lines["slope_se"][-1])
    assert_covers("phenologytrends, shared slope", held)


def test_the_risk_of_phenologymap():
    given = {**world("phenologymap"), "warming": 2, "years": 2}
    truth = ask("phenologymap", **{**given, "trajectories": many(5000, 100_000)}, seed=1000)
    replies = [ask("phenologymap", **given, seed=seed) for seed in range(many(4, 200))]
    for name in ("extinction_probability", "extinction_probability_change"):
        assert_covers(f"phenologymap, {name}", [holds(reply, name, truth[name]) for reply in replies])
