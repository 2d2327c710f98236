import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from faunascape.core import Grid, InputError, RangeSpecies
from faunascape.core.models.rangedynamics.flight import Flyways, Frame
from faunascape.core.models.rangedynamics.habitat import SuitabilitySeries, remembered_suitability
from faunascape.core.models.rangedynamics.life_history import (
    SumOfDraws,
    breeding_success,
    daughter_chances,
    step_quantiles,
)
from faunascape.core.models.rangedynamics.model import RangeModel
from faunascape.core.models.rangedynamics.settlement import move_to_neighbours
from support import plain_grouse


def rng(seed=0):
    return np.random.default_rng(seed)


def model_on(ceiling, years=1, cell=1000, **species):
    return RangeModel(
        Grid(*ceiling.shape, cell), [ceiling.astype(np.int32)] * (years + 1), RangeSpecies(**species), True
    )


def maps(model, start, seed=0):
    for cells, hens, *_ in model.run(start, 0, rng(seed)):
        yield np.bincount(cells, hens, start.size).reshape(start.shape)


def unframed(frame, values):
    return values.reshape(frame.shape)[1:-1, 1:-1]


def cut_exponential(mean, low, high):
    def with_scale(scale):
        return stats.truncexpon((high - low) / scale, low, scale)

    return with_scale(optimize.brentq(lambda scale: with_scale(scale).mean() - mean, mean / 100, mean * 100))


@pytest.mark.parametrize(("survival", "growth"), [(0.5, 0.994), (0.51, 1.014)])
def test_growth_far_below_capacity(survival, growth):
    totals = np.array(
        [
            year.sum()
            for year in maps(
                model_on(np.full((40, 40), 10**6), 20, survival=survival), np.full((40, 40), 100)
            )
        ]
    )
    rates = totals[1:] / totals[:-1]
    error = rates.std(ddof=1) / np.sqrt(len(rates))
    assert error < 0.001 and abs(rates.mean() - growth) < 3 * error


@pytest.mark.parametrize("cell", [250, 1000])
def test_distances_follow_the_stated_distribution_in_eight_equal_directions(cell):
    middle = 31_000 // cell
    shape = (2 * middle + 1,) * 2
    frame, steps = Frame(np.ones(shape, bool)), step_quantiles(RangeSpecies(), cell)
    flyways = Flyways(frame.map_cells >= 0, frame, cell, 10_000, int(steps.max()))
    landed = frame.map_cells[flyways.fly(np.full(200_000, frame.size // 2), steps, rng())]
    down, across = np.array(np.divmod(landed, shape[1])) - middle
    distance = np.hypot(down, across) * cell
    assert distance.mean() == pytest.approx(8000, rel=0.005)
    # Rounding at random to whole steps moves a quantile by less than a step.
    levels = np.linspace(0.05, 0.99, 20)
    np.testing.assert_allclose(
        np.quantile(distance, levels), cut_exponential(8000, 1000, 30_000).ppf(levels), atol=cell
    )
    _, counts = np.unique((np.sign(down) * 3 + np.sign(across))[distance > 0], return_counts=True)
    np.testing.assert_allclose(counts, [25_000] * 8, rtol=0.035)


@pytest.mark.parametrize("cell", [500, 1000])
@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(("width_km", "crossed"), [(9, True), (10, True), (11, False)])
def test_a_map_wide_barrier_stops_birds_only_if_over_10_km(cell, turned, width_km, crossed):
    per_km = 1000 // cell
    ceiling = np.full(((20 + width_km) * per_km, 20 * per_km), 10)
    ceiling[10 * per_km : -10 * per_km] = 0
    start = ceiling * (np.indices(ceiling.shape)[0] < 10 * per_km)
    turn = np.transpose if turned else np.asarray
    beyond = sum(
        turn(year)[-10 * per_km :].sum()
        for year in maps(model_on(turn(ceiling), 25, cell, survival=0.7), turn(start))
    )
    assert (beyond > 0) == crossed


def test_a_bird_goes_round_a_short_barrier_and_resumes_her_heading():
    habitat = np.ones((30, 15), bool)
    habitat[5:17, 5:9] = False
    frame = Frame(np.ones_like(habitat))
    flyways = Flyways(frame.around(habitat), frame, 1000, 10_000, 30)
    start = np.flatnonzero(frame.map_cells == 20 * 15 + 7).repeat(2)
    landed = frame.map_cells[flyways.follow(start, np.array([0, 8]), np.array([22, 22], np.int16))]
    assert [divmod(cell, 15) for cell in landed] == [(0, 9), (1, 4)]


@given(st.integers(0, 10**6), st.floats(0.05, 0.9), st.integers(0, 6), st.sampled_from([25, 90]))
def test_tabulated_flights_equal_flights_cell_by_cell(seed, cover, barrier, longest):
    source = rng(seed)
    habitat = np.kron(source.random((8, 9)) < cover, np.ones((3, 2), bool)) ^ (source.random((24, 18)) < 0.05)
    frame = Frame(np.ones_like(habitat))
    birds = source.choice(np.flatnonzero(frame.map_cells >= 0), 100)
    course, steps = source.integers(16, size=100), source.integers(longest + 1, size=100).astype(np.int16)
    landed = Flyways(frame.around(habitat), frame, 1, barrier, longest).follow(birds, course, steps)
    plain = [
        plain_grouse.fly(
            habitat, divmod(frame.map_cells[bird], 18), way % 8, -2 if way > 7 else 2, far, barrier
        )
        for bird, way, far in zip(birds, course, steps)
    ]
    assert [divmod(cell, 18) for cell in frame.map_cells[landed]] == plain


def assert_same_means(fast, plain):
    error = np.sqrt(fast.var(axis=0) / len(fast) + plain.var(axis=0) / len(plain))
    difference = fast.mean(axis=0) - plain.mean(axis=0)
    scores = difference[error > 0] / error[error > 0]
    assert not difference[error == 0].any()
    assert np.abs(scores).max() < 4.5 and stats.chi2.sf((scores**2).sum(), len(scores)) > 0.001


def test_dispersal_agrees_in_distribution_with_one_bird_at_a_time():
    ceiling = rng(1).integers(0, 4, (11, 12)).astype(np.int32)
    ceiling[3:8, 2:7] = 0
    residents = (rng(2).random(ceiling.shape) < 0.5).astype(np.int32) * (ceiling > 0)
    places = [(row, column) for row in (0, 1, 9) for column in (0, 5, 11)] * 9
    model = model_on(ceiling, mean_distance=3000, min_distance=500, max_distance=9000, barrier=3000)
    frame, source, chance = model.frame, rng(), random.Random(0)
    birds = np.array([(row + 1) * frame.shape[1] + column + 1 for row, column in places])
    fast = [
        unframed(
            frame, model.disperse(birds, *map(frame.around, (residents, ceiling, ceiling > 0)), source)[0]
        )
        for _ in range(1500)
    ]
    distances = iter(cut_exponential(3, 0.5, 9).rvs(300_000, random_state=0))
    plain = [
        plain_grouse.disperse(list(places), residents, ceiling, distances.__next__, 3, chance)
        for _ in range(600)
    ]
    assert {each.sum() for each in fast} == {residents.sum() + len(places)}
    assert_same_means(np.array(fast), np.array(plain))


def test_the_neighbour_search_is_a_queue_in_random_order():
    room = np.array([[1, -2, 1, 0, 1], [-1, 1, -3, 2, -1], [0, -1, 1, -2, 1]], np.int32)
    frame, source, chance = Frame(np.ones(room.shape, bool)), rng(), random.Random(0)
    fast, plain = [], []
    for _ in range(4000):
        framed = frame.around(room)
        move_to_neighbours(framed, frame, source)
        fast.append(unframed(frame, framed))
        hens, queue = 9 - room, [place for place, free in np.ndenumerate(room) for _ in range(-free)]
        for place in chance.sample(queue, len(queue)):
            if found := plain_grouse.search_neighbours(place, hens, np.full(room.shape, 9), chance):
                hens[place] -= 1
                hens[found] += 1
        plain.append(9 - hens)
    assert_same_means(np.array(fast), np.array(plain))


def test_crowded_settlement_favours_no_direction():
    start = np.zeros((41, 41), int)
    start[20, 20] = 1500
    model = model_on(np.ones((41, 41)), survival=1, max_distance=16_000, mean_distance=4000)
    offsets = np.indices(start.shape) - 20
    drift = np.array([(list(maps(model, start, seed))[1] * offsets).sum(axis=(1, 2)) for seed in range(200)])
    assert (np.abs(drift.mean(axis=0)) < 3.5 * drift.std(axis=0) / np.sqrt(200)).all()


@given(
    st.integers(0, 10**6), st.integers(1, 15), st.integers(1, 15), st.floats(0, 1), st.sampled_from([3, 200])
)
def test_no_cell_ends_a_year_over_its_ceiling(seed, rows, columns, survival, most):
    ceilings = (
        rng(seed).integers(0, most, (5, rows, columns)) * (rng(seed + 1).random((5, rows, columns)) < 0.6)
    ).astype(np.int32)
    start = rng(seed).integers(0, 2 * most, (rows, columns))
    model = RangeModel(Grid(rows, columns, 1000), list(ceilings), RangeSpecies(survival=survival), start > 0)
    assert (np.array(list(maps(model, start, seed)))[1:] <= ceilings[1:]).all()


def test_surplus_hens_spill_over_before_any_die():
    start = np.zeros((5, 5), int)
    start[2, 2] = 14
    model = model_on(np.full((5, 5), 2), survival=1, leading_young=0)
    assert list(maps(model, start))[1].sum() == 14
    assert list(maps(model, start * 3))[1].tolist() == np.pad(np.full((3, 3), 2), 1).tolist()


def test_suitability_is_interpolated_and_falls_with_a_memory():
    series = SuitabilitySeries([np.array([0.8, 0.2]), np.array([0.0, 1.0])], [2000, 2002], 0.1)
    remembered = list(remembered_suitability(series, range(2000, 2004)))
    np.testing.assert_allclose(remembered, [[0.8, 0.2], [0.6, 0.6], [0.3, 1], [0.15, 1]], rtol=1e-6)


@pytest.mark.parametrize("birds", [1, 48, 49, 1000])
def test_tabulated_sums_are_binomial(birds):
    drawn = SumOfDraws.binomial(0.3)(np.full(20_000, birds), rng())
    counts = np.arange(birds + 1)
    assert (
        np.abs(
            np.bincount(drawn, minlength=birds + 1).cumsum() / 20_000 - stats.binom.cdf(counts, birds, 0.3)
        ).max()
        < 0.012
    )


def test_broods_give_their_mean_of_daughters():
    default = daughter_chances(RangeSpecies())
    assert default @ np.arange(len(default)) == pytest.approx(1.646)
    assert daughter_chances(RangeSpecies(broods={0: 1, 2: 1})) == pytest.approx([0.625, 0.25, 0.125])


def test_yearly_noise_has_its_mean_and_deviation():
    species, source = RangeSpecies(leading_young_sd=0.15), rng()
    years = [breeding_success(species, source) for _ in range(5000)]
    assert (np.mean(years), np.std(years)) == pytest.approx((0.6, 0.15), abs=0.006)


def test_an_impossible_mean_distance_is_refused():
    with pytest.raises(InputError, match="cannot have a mean of 20000 m"):
        RangeSpecies(mean_distance=20_000)


def test_neighbours_far_apart_on_a_large_map_do_not_share_a_queue():
    frame = Frame(np.ones((300, 300), bool))
    room = np.zeros(frame.size, np.int32)
    crowded = np.array([1, 1 + 2**16]) + frame.shape[1] + 10  # alike in their lowest 16 bits
    room[crowded], room[crowded + 1] = -20, [3, 5]
    move_to_neighbours(room, frame, rng())
    assert room[crowded].tolist() == [-17, -15] and not room[crowded + 1].any()
