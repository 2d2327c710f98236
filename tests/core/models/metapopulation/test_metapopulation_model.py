import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from faunascape.core import MovingClimate, PatchBird
from faunascape.core.models.metapopulation import rates
from faunascape.core.models.metapopulation.connectivity import Links, disc_links
from faunascape.core.models.metapopulation.model import MetapopulationModel

NO_LINKS = Links(np.empty(0, int), np.empty(0, int), np.empty(0))
STAYS = {
    f"{age}_leave_{corner}": 0
    for age in ("young", "adults")
    for corner in ("worst_full", "worst_empty", "best_full")
}


def rng():
    return np.random.default_rng(0)


def test_a1_and_a2_give_the_published_speeds_and_fluctuation():
    speeds = [rates.climate_speed(MovingClimate(warming=warming)) for warming in (0.01, 0.02, 0.04)]
    assert speeds == pytest.approx([2.38, 4.76, 9.52], abs=0.005)
    optima = rates.optimum(np.full(200_000, 10), MovingClimate(), rng())
    assert (optima.mean(), optima.std()) == pytest.approx((47.6, 140.5), abs=0.7)


def test_a3_is_a_half_at_the_tolerance():
    assert rates.quality(
        np.array([100.0, 500, -300]), 100, PatchBird(climate_tolerance=400)
    ) == pytest.approx([1, 0.5, 0.5], abs=0.001)


def test_a4_to_a6_return_their_reference_values_at_their_corners():
    bird = PatchBird(
        recruits_best_empty=2.2, recruits_best_full=0.7, recruits_worst_empty=0.3, survival_worst=0.35
    )
    assert rates.recruitment(np.array([1.0, 1, 0, 1]), np.array([0.0, 1, 0, 9]), bird) == pytest.approx(
        [2.2, 0.7, 0.3, 0]
    )
    assert rates.relative_density(np.array([5, 2]), np.array([50.0, 50]), bird) == pytest.approx([1, 0.4])
    assert rates.emigration(
        np.array([0.0, 0, 1, 0]), np.array([0.0, 1, 1, 9]), 0.2, 0.9, 0.45
    ) == pytest.approx([0.2, 0.9, 0.45, 1])
    assert rates.adult_survival(np.array([0, 0.5, 1]), bird) == pytest.approx([0.35, 0.575, 0.8])


@given(st.integers(0, 10**6), st.integers(1, 30), st.integers(1, 4), st.booleans())
def test_every_bird_is_accounted_for_in_every_year(seed, count, rounds, strict):
    source, bird = np.random.default_rng(seed), PatchBird(dispersal_rounds=rounds, die_on_first_miss=strict)
    centres, areas = source.uniform(0, 12_000, (count, 2)) @ [1, 1j], source.uniform(1, 150, count)
    model = MetapopulationModel(areas, source.normal(0, 200, count), disc_links(centres, areas, bird), bird)
    years = list(model.run(source.normal(0, 140, 15), source))
    for before, year in zip(years, years[1:]):
        assert before.birds.sum() + year.born == year.stayed + year.arrived + year.died_dispersing
        assert year.birds.sum() == year.stayed + year.arrived - year.died
        assert year.arrived <= len(year.flights) <= rounds * (year.arrived + year.died_dispersing)


def test_breeding_needs_both_sexes_and_a_territory():
    bird = PatchBird(survival_best=1, recruits_best_full=1.6, **STAYS)
    model = MetapopulationModel(np.array([1e6, 1e6, 9, 2e5]), np.zeros(4), NO_LINKS, bird)
    before = np.array([[0, 5000], [30_000, 10_000], [50, 50], [50_000, 50_000]])
    adults = np.add.outer(4 * np.arange(4), [0, 1]).ravel().repeat(before.ravel())
    after = np.bincount(model.next_year(adults, 0, rng())[0], minlength=16).reshape(4, 4)[:, :2]
    young = np.maximum(after - before, 0)
    np.testing.assert_allclose(young, 0.8 * np.array([[0, 0], [10_000] * 2, [0, 0], [20_000] * 2]), rtol=0.04)
    assert not after[2].any(), "Birds move on from a patch that is too small for a pair."


@pytest.mark.parametrize(("strict", "found"), [(False, 1 - 0.6**3), (True, 0.4)])
def test_birds_that_find_nothing_in_their_rounds_die(strict, found):
    links = Links(np.array([1, 1]), np.array([0, 2]), np.array([0.1, 0.3]))
    model = MetapopulationModel(np.ones(3), np.zeros(3), links, PatchBird(die_on_first_miss=strict))
    settled, _ = model.disperse(np.full(100_000, 1 * 4 + 3), np.zeros(6), rng())
    np.testing.assert_allclose(
        np.bincount(settled, minlength=12)[[3, 11]] / 100_000, [found / 4, found * 3 / 4], atol=0.005
    )


def test_restless_birds_move_three_patches_and_then_stay():
    chain = Links(np.arange(5), np.arange(1, 6), np.ones(5))
    settled, flights = MetapopulationModel(np.ones(6), np.zeros(6), chain, PatchBird()).disperse(
        np.array([0, 1]), np.ones(12), rng()
    )
    assert settled.tolist() == [12, 13] and flights.tolist() == [0, 0, 1, 1, 2, 2]
