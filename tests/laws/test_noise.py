"""Law 3: noise is not a finding."""

import numpy as np
import pytest
from shapely.geometry import Point

from support.asking import Map, Shapes, ask, many, record
from support.files import NORTH, WEST
from support.surveys import SIDE, validate_squares
from support.worlds import ARABLE, WOOD, line, smooth_noise, square, world

SHAPE = (SIDE, SIDE)
NOISE = {
    "unequal areas": lambda rng: validate_squares(
        rng.random(SHAPE), np.full(SHAPE, 0.3), rng, sizes=(1, 2, 5)
    ),
    "extra variation": lambda rng: validate_squares(rng.random(SHAPE), np.full(SHAPE, 2), rng, vary=0.7),
    "unrelated smooth maps": lambda rng: validate_squares(
        smooth_noise(SHAPE, 6, rng), 3 * smooth_noise(SHAPE, 6, rng), rng
    ),
}


@pytest.mark.parametrize("kind", NOISE)
def test_validate_does_not_endorse_noise(kind):
    replies = [NOISE[kind](np.random.default_rng(seed)) for seed in range(many(25, 400))]
    found = [reply["slope_p"] < 0.05 for reply in replies]
    print(f"validate, {kind}: a relation in {sum(found)} of {len(found)} runs")
    assert sum(found) <= 0.08 * len(found) + many(2, 0)
    assert np.nanmean([reply["auc"] for reply in replies]) == pytest.approx(0.5, abs=0.08)
    assert all(reply.warned("within chance") for reply, endorsed in zip(replies, found) if not endorsed)


def test_validate_allows_for_effort_and_visits():
    rng = np.random.default_rng(0)
    keen = np.arange(200) % 2
    points = [Point(WEST + 100 * x + 50, NORTH - 100 * y - 50) for x, y in np.ndindex(20, 10)]
    prediction = Map((2 + keen.reshape(20, 10).T + rng.random((10, 20))).astype("f4"), 100)
    hours = Shapes(points, {"count": rng.poisson(2 + 6 * keen), "hours": 1 + 3 * keen})
    assert ask("validate", prediction=prediction, observations=hours)["slope_p"] < 1e-9
    assert ask("validate", prediction=prediction, observations=hours, effort_field="hours")["slope_p"] > 0.05
    rows = points + 4 * [point for point, more in zip(points, keen) if more]
    visits = Shapes(rows, {"count": rng.poisson(2, len(rows))})
    assert ask("validate", prediction=prediction, observations=visits)["slope_p"] > 0.05


@pytest.mark.parametrize(("sites", "year_field"), [(300, "year"), (48, None)], ids=["years", "visits"])
def test_more_surveys_where_more_is_predicted_do_not_raise_the_auc(sites, year_field):
    rng, found = np.random.default_rng(0), []
    for _ in range(6):
        prediction = rng.random((1, sites)).astype("f4")
        rows = [(x, year) for x in range(sites) for year in range(6 if prediction[0, x] > 0.5 else 1)]
        points = [Point(WEST + 1000 * x + 500, NORTH - 500) for x, _ in rows]
        seen = Shapes(
            points, {"presence": 1 * (rng.random(len(rows)) < 0.25), "year": [year for _, year in rows]}
        )
        found.append(
            ask("validate", prediction=Map(prediction, 1000), observations=seen, year_field=year_field)["auc"]
        )
    assert np.mean(found) == pytest.approx(0.5, abs=0.1)


def test_a_perfect_prediction_leaves_level_residuals():
    rng = np.random.default_rng(1)
    truth = 8 * smooth_noise(SHAPE, 2, rng) ** 3
    reply = validate_squares(truth, truth, rng, spacing=2)
    sites = reply.layer("residuals")
    by_level = [part.mean() for part in np.array_split(sites["residual"][sites["predicted"].argsort()], 5)]
    assert reply["dispersion"] == pytest.approx(1, abs=0.2) and by_level == pytest.approx([0] * 5, abs=0.25)
    assert reply["slope_p"] < 1e-9 and reply.warnings == []


def test_point_counts_against_small_cells_name_the_remedy():
    rng = np.random.default_rng(0)
    pairs = rng.poisson(0.02 * smooth_noise((400, 400), 15, rng) ** 3).astype("f4")
    spots = [(20 * x + 10, 20 * y + 10) for x, y in np.ndindex(20, 20)]
    counts = [int(pairs[y - 7 : y + 8, x - 7 : x + 8].sum()) for x, y in spots]
    points = Shapes([Point(WEST + 10 * x + 5, NORTH - 10 * y - 5) for x, y in spots], {"count": counts})
    given = {"prediction": Map(pairs + 1e-4 * rng.random(pairs.shape, "f4"), 10), "observations": points}
    assert ask("validate", **given).warned("square_size")
    squared = ask("validate", **given, square_size=150)
    assert squared["auc"] > 0.95 and squared.warnings == []


@pytest.mark.parametrize("named", [False, True], ids=["same predictors", "same name"])
def test_suitability_is_tested_on_sites_that_it_has_not_seen(named):
    pytest.importorskip("sklearn")
    rng = np.random.default_rng(0)
    table = {name: rng.random(120).repeat(5) + 1e-4 * named * rng.random(600) for name in ("a", "b", "c")}
    table.update(
        presence=rng.integers(2, size=120).repeat(5), **{"site": np.arange(120).repeat(5)} if named else {}
    )
    reply = ask("suitability", table=table, method="brt", trees=100, learning_rate=0.1, splits=6)
    assert reply["auc"] == pytest.approx(0.5, abs=0.12) and reply.warned("within chance")


@pytest.mark.parametrize("replicates", [1, 5])
def test_identical_members_differ_only_by_chance(replicates):
    given = world("rangedynamics")
    given.update(suitability=given["suitability"] * 6, replicates=replicates)
    reply = ask(
        "rangedynamics", **given, suitability_models="a,a,b,b,c,c", suitability_scenarios="x,y,x,y,x,y"
    )
    chance = reply.tables["variance_shares"]["chance"]
    if replicates == 1:
        assert np.isnan(chance).all() and reply.warned("cannot be told from chance")
    else:
        assert np.nanmedian(chance) == 1


def test_a_change_in_risk_within_chance_is_masked():
    given = {**world("phenologymap"), "warming": 0.2, "years": 3}
    replies = [ask("phenologymap", **given, seed=seed) for seed in range(many(2, 200))]
    masked = [reply.warned("within chance") and not reply.map("clear_risk_change").any() for reply in replies]
    assert np.mean(masked) >= 0.92 and all(reply.map("risk_change").any() for reply in replies)


def test_sites_of_other_climates_do_not_flatten_the_thermal_slope():
    rng = np.random.default_rng(0)
    usual, weather = np.repeat([10, 14, 18], 12), rng.normal(0, 1, 36)
    table = {
        "site": usual.astype(str),
        "year": np.tile(np.arange(2000, 2012), 3),
        "temperature": usual + weather,
        "mean": 200 - 4 * weather,
        "sd": 5 + rng.random(36),
    }
    reply = ask("phenologytrends", table=table, day_zero="1 January")
    assert reply["mean_temperature_slope"] == pytest.approx(-4)
    lines = reply.tables["trends"]
    slopes = dict(zip(zip(lines["site"], lines["response"], lines["predictor"]), lines["slope"]))
    pooled = np.polyfit(table["temperature"], table["mean"], 1)[0]
    assert slopes["all sites, one intercept", "mean", "temperature"] == pytest.approx(pooled) and pooled > -1


def test_one_nest_in_one_replicate_is_no_blob():
    cover = np.where(smooth_noise((60, 60), 3, np.random.default_rng(0)) < 0.3, WOOD, ARABLE).astype("u1")
    sparse = record("foraging", landcover=Map(cover, 50), guilds="yellowhammer", years=3)
    plan = {
        "lines": Shapes([line(500, y, 200) for y in (500, 900, 1300)]),
        "polygons": Shapes([square(2000, 2000, 50)]),
    }
    replies = [ask("compare", baseline=sparse, **plan, polygon_code=WOOD, seed=seed) for seed in range(8)]
    assert any(reply.map("difference_map").any() for reply in replies)
    for reply in replies:
        assert not reply.map("clear_difference_map").any() and reply.warned("within chance", "replicates")
