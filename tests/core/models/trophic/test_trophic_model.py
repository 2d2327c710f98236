import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from faunascape.core import ClimateTrend, Community, Grid, InputError, TrophicLandscape
from faunascape.core.models.trophic.climate import Climate
from faunascape.core.models.trophic.dispersal import Dispersal, weibull_kernel
from faunascape.core.models.trophic.model import TrophicModel
from faunascape.core.models.trophic.plants import host_cover
from faunascape.core.models.trophic.reproduction import growth_rate, next_generation

QUIET = {"cover_sd": 0, "demographic_noise": False, "leaving_share": 0, "competitor_width": 0}


def generations(butterflies, parasitoids, count, capacity=5000.0, km2=1, **community):
    state, path = (np.array([float(butterflies)]), np.array([float(parasitoids)])), []
    for _ in range(count):
        state = next_generation(
            *state, np.array([16.5]), np.array([capacity]), km2, Community(**QUIET, **community), None
        )
        path.append([values[0] for values in state])
    return np.array(path)


def test_one_cell_reaches_its_capacity_at_a_stable_growth_rate():
    assert generations(60, 0, 60, max_growth_rate=3)[-1, 0] == pytest.approx(5000)


def test_without_density_dependence_one_cell_follows_nicholson_and_bailey():
    settings = {"max_growth_rate": 2, "density_dependence": False, "critical_population": 0}
    hosts, parasitoids, expected = 150, 60, []
    for _ in range(12):
        escaping = math.exp(-0.01 * parasitoids)
        hosts, parasitoids = 2 * hosts * escaping, hosts * (1 - escaping)
        expected.append([hosts, parasitoids])
    np.testing.assert_allclose(generations(150, 60, 12, **settings), expected, rtol=1e-9)
    balance = [2 * math.log(2) / 0.01, math.log(2) / 0.01]
    np.testing.assert_allclose(generations(*balance, 5, **settings)[-1], balance, rtol=1e-9)


def test_below_the_critical_population_or_without_plants_a_cell_dies():
    assert not generations(49.9, 5, 1).any() and generations(50, 0, 1)[0, 0] > 50
    assert not generations(900, 5, 1, capacity=1e-9, max_growth_rate=0.9).any()


def test_dynamics_are_the_same_per_km2_on_any_cell():
    np.testing.assert_allclose(generations(4 * 300, 4 * 20, 4, 4 * 5000, km2=4), 4 * generations(300, 20, 4))


def test_crowding_never_helps_a_shrinking_population():
    assert generations(50_000, 0, 1, max_growth_rate=0.5)[0, 0] == pytest.approx(25_000)


def test_runaway_growth_stops_clearly():
    with pytest.raises(InputError, match="grew past"):
        generations(100, 0, 30, density_dependence=False)


def test_growth_falls_faster_in_heat_than_in_cold():
    cold, hot = growth_rate(np.array([16.5 - 1.4, 16.5 + 1.4]), Community())
    assert (cold, hot) == pytest.approx((35 * math.exp(-1 / math.e), 35 * math.exp(2 - math.e)))


def test_the_competitor_takes_its_own_niche():
    cover = host_cover(np.array([15.5, 12.0]), np.array([5.5, 7.0]), Community(cover_sd=0), None)
    assert cover == pytest.approx([1 - math.exp(-7.25), 0])


def test_the_kernel_is_equation_4_on_kilometre_cells():
    rings = np.maximum(*np.abs(np.indices((11, 11)) - 5))
    weights = np.exp(-0.5 * rings**1.5) * (rings > 0)
    np.testing.assert_allclose(
        weibull_kernel(0.5, 1.5, Grid(50, 50, 1000)), weights / weights.sum(), atol=1e-15
    )


@pytest.mark.parametrize("cell", [100, 250, 333, 2000])
def test_the_kernel_keeps_its_distances_on_other_cells(cell):
    def moments(size):
        kernel = weibull_kernel(0.5, 1.5, Grid(500, 500, size))
        east = (np.arange(len(kernel)) - len(kernel) // 2) * size
        return kernel.sum(), math.sqrt(kernel.sum(axis=0) @ east**2)

    assert moments(cell)[0] == pytest.approx(1)
    # Whole cells of 2 km add their own spread.
    assert moments(cell)[1] == pytest.approx(moments(1000)[1], rel=0.1 if cell > 1000 else 0.02)


@given(st.integers(1, 25), st.integers(1, 25), st.floats(0.05, 8), st.sampled_from([400, 1000, 2500]))
def test_dispersal_conserves_animals_less_those_that_leave_the_map(rows, columns, alpha, cell):
    source = np.random.default_rng(rows)
    valid = source.random((rows, columns)) < 0.8
    animals = source.integers(0, 1000, valid.shape) * valid.astype(float)
    after = Dispersal(alpha, 1.5, 0.75, Grid(rows, columns, cell), valid)(animals)
    whole = weibull_kernel(alpha, 1.5, Grid(1000, 1000, cell))
    everywhere = signal.fftconvolve(0.75 * animals, whole)
    lost = everywhere[~np.pad(valid, len(whole) // 2)].sum()
    assert after.sum() + lost == pytest.approx(animals.sum(), abs=1e-6) and not after[~valid].any()


def test_alpha_zero_spreads_dispersers_evenly():
    after = Dispersal(0, 1.5, 0.75, Grid(1, 4, 1000), np.array([[True, True, True, False]]))(
        np.array([[400.0, 0, 0, 0]])
    )
    assert after.tolist() == [[200, 100, 100, 0]]


def test_capacity_closes_half_the_gap_to_the_plants_each_year():
    one = np.ones((1, 1), np.float32)
    land = TrophicLandscape(Grid(1, 1, 1000), one > 0, one, 15.5 * one, 21, 5.5 * one, one)
    years = TrophicModel(land, Community(**QUIET)).run(
        np.array([21.0, 99, 99]), np.full(3, 500.0), np.random.default_rng(0)
    )
    assert [year.capacity[0, 0] for year in years] == pytest.approx([5000, 2500, 1250])


def test_the_published_climate():
    climate = Climate.from_trend(ClimateTrend(), 21)
    temperature, rain = (
        values.reshape(4, -1)
        for values in climate.weather(np.repeat([50, 125, 150, 200], 4000), np.random.default_rng(0))
    )
    np.testing.assert_allclose(
        [temperature.mean(axis=1), temperature.std(axis=1)], [[21, 22.5, 24, 24], [0.5] * 4], atol=0.03
    )
    np.testing.assert_allclose(
        [rain.mean(axis=1), rain.std(axis=1)], [[640, 615, 590, 590], [30] * 4], atol=2
    )
