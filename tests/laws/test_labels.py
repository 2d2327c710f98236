"""Law 5: a number means what its label says."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import Point

from support.asking import Map, Shapes, ask, many, record
from support.baselines import run
from support.files import NORTH, WEST
from support.worlds import smooth_noise, square, world


def life_table(survival, fecundity):
    return {"age": range(len(survival)), "survival": survival, "fecundity": fecundity}


def realised_growth(table, sd_date):
    """Over whole cycles of any life of up to four years, once the founders' ages are forgotten."""
    given = {"crowding": 0, "trajectories": 1, "years": 18, "founders": 20_000}
    reply = ask("phenology", life_table=table, sd_date=sd_date, **given)
    females = reply.tables["trends"]["population"]
    return reply["growth_rate"], (females[-1] / females[-13]) ** (1 / 12)


@pytest.mark.parametrize("sd_date", [0, 1, 20])
def test_a_life_table_grows_at_its_own_lambda(sd_date):
    printed, realised = realised_growth(life_table([0.4, 0.5, 0.5], [0, 0, 6]), sd_date)
    assert printed == pytest.approx(1.064, abs=1e-3) and realised == pytest.approx(printed, abs=0.006)


@settings(max_examples=many(4, 60))
@given(st.lists(st.floats(0.3, 0.7), min_size=1, max_size=3), st.sampled_from([0, 0.5]), st.integers(0, 40))
def test_so_does_any_other(young, old, sd_date):
    replacing = 2.2 * (1 - old) / np.prod(young)
    printed, realised = realised_growth(life_table([*young, old], [0] * len(young) + [replacing]), sd_date)
    assert realised == pytest.approx(printed, abs=0.012)


@pytest.mark.parametrize("environment", ["constant", "cyclic"])
def test_a_carrying_capacity_is_where_the_population_settles(environment):
    given = {
        "life_table": life_table([0.4, 0.5, 0.5], [0, 3, 6]),
        "founders": 3000,
        "trajectories": 4,
        "years": 26,
    }
    borrowed = ask("phenology", **given, environment=environment)
    assert borrowed.warned("carrying_capacity", f"{borrowed['implied_capacity']:.0f} females")
    own = ask("phenology", **given, environment=environment, carrying_capacity=3000)
    assert own["implied_capacity"] == pytest.approx(3000) and own.warnings == []
    assert own.tables["trends"]["population"][16:].mean() == pytest.approx(3000, rel=0.03)


def test_a_resource_that_peaks_far_from_the_births_is_named():
    assert ask("phenology", **world("phenology"), environment="cyclic", mean_date=120).warned("resource_peak")


def test_steady_means_no_trend(data):
    given = {
        "landcover": data / "rutland/landcover.tif",
        "class_scheme": "poll4pop",
        "guilds": "farmland_edge",
        "cell_size": many(100, 25),
        "replicates": many(4, 10),
    }
    steady, late = ask("foraging", **given), ask("foraging", **given, years=300)
    chance = 3 * np.hypot(steady.error("total_pairs"), late.error("total_pairs"))
    assert steady["total_pairs"] == pytest.approx(late["total_pairs"], abs=chance)
    assert ask("foraging", **given, years=20).warned("not steady")


def test_released_hens_are_there_in_the_first_year():
    hens = Shapes([Point(WEST + 8500, NORTH - 8500)] * 20)
    series = ask("rangedynamics", **{**world("rangedynamics"), "spin_up": None}, initial_points=hens).tables[
        "series"
    ]
    assert set(series["population"][series["year"] == 0]) == {20}


@pytest.fixture(scope="module")
def swiss(data):
    maps = sorted((data / "switzerland").glob("BlackGrouse*.asc"))
    return ask("rangedynamics", suitability=maps, crs="EPSG:21781", replicates=many(4, 10))


def test_the_swiss_fall_is_not_blamed_on_the_climate(swiss):
    assert (
        swiss["final_population"] < swiss.tables["trends"]["population"][0] / 2
        and swiss["climate_effect"] > 0
    )
    assert swiss["nominal_growth"] == pytest.approx(0.994, abs=1e-3)
    assert 0.97 < swiss["realised_growth"] < 0.99 and 0 < swiss["dispersers_without_room"] < 0.1
    assert swiss.warned("0.994", "constant climate", "from the start")


def test_the_range_on_the_map_is_the_core_range(swiss):
    assert swiss["core_range_km2"] == np.isin(swiss.map("range_change"), [2, 3]).sum() < swiss["occupied_km2"]


def test_hens_with_room_grow_at_the_nominal_rate():
    given = {"suitability": [Map(np.ones((40, 40), "f4"), 1000)], "threshold": 0.5, "max_density": 1000}
    reply = ask("rangedynamics", **given, survival=0.55, years=5, spin_up=0)
    assert reply["realised_growth"] == pytest.approx(reply["nominal_growth"], abs=0.005)


def test_a_suitability_map_carries_its_threshold(tmp_path):
    pytest.importorskip("sklearn")
    warmth = smooth_noise((30, 30), 3, np.random.default_rng(0)).astype("f4")
    points = [Point(WEST + 1000 * x + 500, NORTH - 1000 * y - 500) for y, x in np.argwhere(warmth > 0.8)]
    fit = run(
        "suitability",
        tmp_path,
        points=Shapes(points).save(),
        predictor_rasters=[Map(warmth, 1000).save()],
        splits=2,
    )
    given = {"suitability": [fit.files["suitability"]], "years": 0, "replicates": 1}
    carried = ask("rangedynamics", **given)
    assert carried["suitable_km2"] == ask("rangedynamics", **given, threshold=0.5)["suitable_km2"]
    assert not carried.warned("threshold")
    assert ask("rangedynamics", **{**given, "suitability": [Map(warmth, 1000)]}).warned("threshold", "grouse")


def test_a_short_map_has_no_lag():
    reply = ask("metapopulation", **{**world("metapopulation"), "warming": 0.02})
    assert np.isnan([reply["lag_km"], reply["range_speed"]]).all() and reply.warned(
        "as the best", "optimum_latitude"
    )


def test_calibrate_asks_what_was_counted():
    given = {**world("foraging"), "edge_lines": None, "years": 1, "replicates": 1}
    pairs = ask("foraging", **given, seed=9).map("pairs").reshape(4, 10, 4, 10).sum(axis=(1, 3)).T.ravel()
    adults = Shapes([square(1000 * x, 1000 * y, 1000) for x, y in np.ndindex(4, 4)], {"count": 2 * pairs})
    study = {
        "baseline": record("foraging", **given),
        "observations": adults,
        "ranges": "max_nest_density=0.2:2",
    }
    assert ask("calibrate", **study, samples=10, keep=5).warned("counted")
    told = ask("calibrate", **study, samples=60, keep=6, counted="adults")
    assert told.tables["posterior"]["median"][0] == pytest.approx(0.687, rel=0.15)


def test_a_survey_meets_one_population(tmp_path):
    given = {**world("trophic"), "discovery_area": 0.01, "initial_parasitoid_share": 0.02, "years": 12}
    given.update({name: given[name].save() for name in ("dem", "landcover")})
    model = run("trophic", tmp_path, **given, seed=1)
    first = ask("trophic", **{**given, "replicates": 1})["prevalence"]
    assert ask("survey", abundance=model.files["butterflies"], sites=20)["true_prevalence"] == pytest.approx(
        first
    )
    model.files["one_run"].unlink()
    assert ask("survey", abundance=model.files["butterflies"], sites=20).warned("mean of replicates")


def test_a_lowland_is_outside_the_butterflys_niche():
    lowland = Map((100 * smooth_noise((24, 24), 4, np.random.default_rng(0))).astype("f4"), 1000)
    given = {"dem": lowland, "years": 3, "replicates": 1}
    assert ask("trophic", **given).warned("No cell is within", "sea_level_temperature")
    moved = ask("trophic", **given, sea_level_temperature=16.5)
    assert moved["prevalence"] > 0.3 and moved.warnings == []


@pytest.mark.parametrize(
    ("crs", "towards_sun"), [("EPSG:32755", -1), ("EPSG:32655", 1)], ids=["36° S", "54° N"]
)
def test_slopes_that_face_the_equator_are_warm(crs, towards_sun):
    ridge = np.tile(500 - 30.0 * np.abs(np.arange(21) - 10)[:, None], 5)
    reply = ask("terrain", dem=Map(ridge, 100, 500_000, 6_000_000, crs))
    warmth = reply.map("temperature").reshape(ridge.shape)
    assert np.sign(warmth[15, 2] - warmth[5, 2]) == towards_sun and reply.warned("in shade", "solar_zenith")
