"""Delayed breeding, releases, removals, barriers and patches from fields."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import LineString, Point, box

from faunascape.core import InputError, RangeSpecies
from faunascape.core.ensembles.interventions import Interventions, Removal
from faunascape.core.models.rangedynamics.life_history import nominal_growth
from faunascape.core.toolkit.registry import find_tool
from faunascape.core.toolkit.species import library
from support.asking import Map, Shapes, ask, record
from support.files import NORTH, WEST


def at(x, y):
    return Point(WEST + x, NORTH - y)


def area(x, y, width, height):
    return box(WEST + x, NORTH - y - height, WEST + x + width, NORTH - y)


def series(reply, name):
    table = reply.tables["series"]
    return np.reshape(table[name], (-1, len(set(table["year"]))))


LAND = {"suitability": Map(np.ones((12, 12), "f4"), 1000), "threshold": 0.1, "spin_up": 0, "survival": 0.6}
WOODS = Shapes([area(x, y, 900, 900) for x in (0, 1500, 3000) for y in (0, 1500)])
BIRDS = {"patches": WOODS, "warming": 0, "spin_up": 5, "cell_size": 200}
MODELS = pytest.mark.parametrize(
    ("model", "base"), [("rangedynamics", {**LAND, "initial_population": 500}), ("metapopulation", BIRDS)]
)


@pytest.mark.parametrize(("age", "first", "lost"), [(1, 0.3, 0), (2, 0.5, 0), (3, 0.6, 0.3), (5, 0.4, 0.1)])
def test_growth_with_delayed_breeding_is_that_of_the_leslie_matrix(age, first, lost):
    adult, daughters, arriving = 0.8, 0.6 * 3 * 0.5, 1 - 0.81 * lost
    leslie = np.zeros((age, age))
    leslie[0, -1] = daughters * first * (arriving if age == 1 else 1)
    for young in range(age - 1):
        leslie[young + 1, young] = adult * (arriving if young == age - 2 else 1)
    leslie[-1, -1] += adult
    expected = max(np.linalg.eigvals(leslie).real)
    rates = {
        "first_breeding_age": age,
        "juvenile_survival": first,
        "dispersal_mortality": lost,
        "survival": adult,
    }
    run = ask(
        "rangedynamics",
        **{**LAND, **rates},
        brood_size=3,
        max_density=1e5,
        initial_population=20_000,
        years=15,
        replicates=2,
    )
    assert run["nominal_growth"] == pytest.approx(expected, rel=1e-6)
    assert run["realised_growth"] == pytest.approx(expected, abs=0.004)


@MODELS
def test_releases_and_removals_balance_in_the_yearly_account(model, base):
    releases = Shapes([at(400, 400), at(1900, 400)], {"number": [40, 7], "year": [2, 4]})
    removals = Shapes([area(0, 0, 2500, 2500)], {"quota": [5], "first_year": [3]})
    run = ask(model, **base, releases=releases, removals=removals, years=6, replicates=3)
    count, gained = (
        series(run, "population"),
        series(run, "released") - series(run, "removed") - series(run, "died"),
    )
    gained += (
        series(run, "recruits")
        if model == "rangedynamics"
        else series(run, "born") - series(run, "died_dispersing")
    )
    assert (np.diff(count) == gained[:, 1:]).all()
    assert (series(run, "released") == [0, 0, 40, 0, 7, 0, 0]).all()
    assert (series(run, "removed") == [0, 0, 0, 5, 5, 5, 5]).all()


@MODELS
def test_a_rate_takes_its_share_however_the_area_is_drawn(model, base):
    whole = [area(-100, -100, 13_000, 13_000)]
    pieces = [area(-100, -100, 1850, 13_000), area(1750, -100, 11_150, 13_000), area(0, 0, 700, 700)]
    one, other = (
        ask(model, **base, removals=Shapes(each), removal_rate=0.25, years=2, replicates=60)
        for each in (whole, pieces)
    )
    removed = series(one, "removed")[:, 1:].sum()
    assert removed / (removed + series(one, "population")[:, 1:].sum()) == pytest.approx(0.25, abs=0.015)
    assert (series(one, "population") == series(other, "population")).all()


def test_a_removal_takes_its_share_of_a_square_of_fine_cells():
    fine = {**LAND, "suitability": Map(np.ones((8, 8), "f4"), 250), "cell_size": 250, "max_density": 2000}
    run = ask(
        "rangedynamics",
        **fine,
        removals=Shapes([area(0, 0, 500, 2000)]),
        removal_rate=1,
        years=1,
        replicates=4,
    )
    assert series(run, "removed")[:, 1].mean() == pytest.approx(8000 / 4, rel=0.04)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.integers(0, 50), min_size=3, max_size=3), st.integers(0, 200), st.floats(0, 1))
def test_no_more_are_removed_than_the_quota_or_than_live_there(animals, quota, rate):
    twice = [Removal(np.array([0, 2]), np.array([1, 0.5]), rate, quota)] * 2
    taken = Interventions((), twice).removed(1, np.array(animals), np.random.default_rng(1))
    assert (taken >= 0).all() and (taken <= animals).all() and taken[1] == 0 and taken.sum() <= 2 * quota


@MODELS
def test_years_outside_the_run_and_a_missing_number_are_named(model, base):
    points = Shapes([at(400, 400)])
    assert ask(
        model, **base, releases=points, release_number=9, release_year=2030, years=2, replicates=1
    ).warned("outside the run")
    with pytest.raises(InputError, match="release_number"):
        ask(model, **base, releases=points)


def test_a_barrier_cuts_the_links_across_it_by_its_chance_however_it_is_drawn():
    def chances(lines):
        given = {"barriers": Shapes(lines), "crossing_chance": 0.25} if lines else {}
        links = ask("metapopulation", **BIRDS, **given, years=1, replicates=1).layer("links")
        return links["probability"], (links["source"] <= 2) != (links["target"] <= 2)

    road = [at(1200, y).coords[0] for y in (-500, 450, 1200, 4000)]
    (free, crossing), once = chances([]), chances([LineString(road)])[0]
    assert once == pytest.approx(free * np.where(crossing, 0.25, 1)) and crossing.any()
    assert chances([LineString(road[:2]), LineString(road[1:]), LineString(road[::-1])])[0] == pytest.approx(
        once
    )


def test_points_take_capacity_quality_and_birds_from_fields(tmp_path):
    (tmp_path / "patches.csv").write_text(
        "patch;x;y;pairs;q;adults\n7;1000;1000;20;1;30\n9;50000;1000;20;0;30\n"
    )
    fields = {"capacity_field": "pairs", "quality_field": "q", "initial_field": "adults", "optimum_offset": 0}
    run = ask(
        "metapopulation", patches=tmp_path / "patches.csv", **fields, warming=0, first_year=2000, years=10
    )
    table = run.tables["patch_series"]
    assert table["patch"][:2] == [7, 9] and table["year"][0] == 2000
    assert table["abundance"][:2] == pytest.approx([30, 30]) and table["capacity"][:2].tolist() == [20, 20]
    assert table["abundance"][-2] > 5 and table["abundance"][-1] < 0.1


def test_a_felled_half_of_a_patch_takes_half_its_stated_capacity():
    woods = Shapes([area(0, 0, 1000, 1000)], {"pairs": [200]})
    base = record("metapopulation", patches=woods, capacity_field="pairs", spin_up=0, years=0, replicates=2)
    plan = ask("compare", baseline=base, polygons=Shapes([area(0, 0, 500, 1000)]), polygon_action="remove")
    assert (plan["baseline_value"], plan["scenario_value"]) == pytest.approx((400, 200), abs=2)


def test_immigrants_arrive_at_their_rate():
    run = ask("metapopulation", **BIRDS, immigration=12, years=20, replicates=10)
    assert series(run, "immigrated").mean() == pytest.approx(12, abs=0.7)


def test_one_run_says_where_to_release():
    habitat = np.zeros((12, 40), "f4")
    habitat[:, :12], habitat[5, 35] = 1, 1
    base = record(
        "rangedynamics",
        **{**LAND, "suitability": Map(habitat, 1000)},
        initial_population=0,
        years=8,
        replicates=10,
    )
    ranking = ask(
        "rank", baseline=base, candidates=Shapes([at(35_500, 5500), at(6500, 5500)]), release_number=40
    )
    assert ranking.tables["ranking"]["feature"].tolist() == [2, 1]
    assert (
        ranking.tables["ranking"]["effect_low"][0] > 40 and "Releasing at number 2" in ranking.results.answer
    )


def test_a_road_and_a_cull_are_plans():
    base = record("metapopulation", **BIRDS, years=15, replicates=30)
    road = Shapes([LineString([at(x, -500).coords[0], at(x, 4000).coords[0]]) for x in (1200, 2700)])
    assert ask("compare", baseline=base, barriers=road, crossing_chance=0)["difference_high"] < 0
    assert (
        ask("compare", baseline=base, removals=Shapes([area(0, 0, 4000, 4000)]), removal_rate=0.2)[
            "difference_high"
        ]
        < 0
    )


@MODELS
def test_a_species_fills_what_is_not_set_and_lists_what_it_cannot(model, base):
    table = ask(model, **base, species="Sitta europaea", years=1, replicates=1).tables["species_values"]
    kinds = dict(zip(table["parameter"], table["kind"]))
    assert {"derived", "not filled"} <= set(kinds.values())
    assert kinds.get("survival", "yours") == "yours" and kinds.get("survival_best", "measured") == "measured"


def test_a_quota_is_shared_between_rates_and_a_year_limits_a_removal():
    halves = Shapes(
        [area(0, 0, 6000, 12_000), area(6000, 0, 6000, 12_000)], {"rate": [0.5, 0.6], "year": [2, 2]}
    )
    run = ask(
        "rangedynamics",
        **LAND,
        initial_population=500,
        removals=halves,
        removal_quota=10,
        years=3,
        replicates=2,
    )
    assert (series(run, "removed") == [0, 0, 10, 0]).all()


def test_releases_and_removals_meet_points_and_not_their_discs():
    points = {
        "patches": Shapes([at(0, 0), at(1500, 0)], {"pairs": [200, 10], "adults": [400, 0]}),
        "capacity_field": "pairs",
        "initial_field": "adults",
    }
    run = ask(
        "metapopulation",
        **points,
        releases=Shapes([at(1500, 0)]),
        release_number=20,
        removals=Shapes([at(0, 0).buffer(500)]),
        removal_rate=1,
        years=1,
        replicates=2,
    )
    assert run.tables["patch_series"]["abundance"][:3].tolist() == [400, 20, 0]


def test_every_bird_of_the_library_can_grow_and_none_explodes_for_want_of_a_value():
    for bird in library():
        on_patches = find_tool("metapopulation").accept({"patches": "x", "species": bird.latin})
        assert on_patches["recruits_best_empty"] > on_patches["recruits_best_full"]
        rates = RangeSpecies.pick(
            find_tool("rangedynamics").accept({"suitability": "x", "species": bird.latin})
        )
        assert "first_year_survival" in bird.traits or nominal_growth(rates) <= bird.highest_growth() * 1.001
    assert ask("rangedynamics", **LAND, species="red kite", years=1, replicates=1).warned(
        "nothing for", "max_density"
    )
