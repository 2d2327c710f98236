import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from faunascape.core import ForagingSettings, Grid, Guild, HabitatScore, InputError, Landscape
from faunascape.core.landscape.kernels import ExponentialKernel
from faunascape.core.models.foraging.model import ForagingModel
from faunascape.core.models.foraging.nest_sites import DispersalMesh, NestSites
from faunascape.core.models.foraging.population import breeding_season
from faunascape.core.models.foraging.resources import ForagingGround, draw_habitats, productivity

WOOD = {1: HabitatScore(1, 4), 0: HabitatScore(0, 0)}


@pytest.fixture(scope="module")
def reference(shared):
    return json.loads((shared / "reference/poll4pop_kernels.json").read_text())


def holed(shape, seed, cell=25):
    classes = np.random.default_rng(seed).choice([0, 1, np.nan], shape, p=[0.5, 0.3, 0.2])
    classes[: shape[0] // 2, : shape[1] // 3] = np.nan
    classes[-1, -1] = 1
    return Landscape(Grid(*shape, cell), classes)


def sites_on(land, range_m, wrap, exact=False):
    cells = np.flatnonzero(land.classes == 1)
    capacity = np.random.default_rng(1).integers(1, 4, len(cells))
    return NestSites(
        cells, capacity, np.full(len(cells), 3.0), DispersalMesh(land.grid, range_m, wrap, exact)
    )


def test_kernel_matches_poll4pop(reference):
    kernel = ExponentialKernel.for_map(reference["range_m"], reference["cell_m"], (24, 30), wrap=True)
    np.testing.assert_allclose(kernel.weights((24, 30)), reference["kernel"], rtol=1e-6, atol=0)


def test_foraging_matches_poll4pop(reference):
    forage, foragers = np.array(reference["resources"]), np.array(reference["foragers"], dtype=float)
    scores = {round(value * 10): HabitatScore(0, value) for value in np.unique(forage)}
    land = Landscape(Grid(*forage.shape, reference["cell_m"]), np.round(forage * 10))
    ground = ForagingGround(land, reference["range_m"], wrap=True)
    resources = ground.resources(land, Guild("any", scores), land.valid)
    np.testing.assert_allclose(resources.gathered * (foragers > 0), reference["forage_gathered"], rtol=1e-6)
    np.testing.assert_allclose(
        ground.foraging_rate(foragers, resources), reference["foraging_rate"], rtol=1e-6
    )


def test_growth_matches_poll4pop(reference):
    growth = reference["growth"]
    guild = Guild("any", {}, growth_a=growth["a"], growth_b=growth["b"], chicks_per_year=growth["max"])
    np.testing.assert_allclose(productivity(np.array(growth["resources"]), guild), growth["value"], rtol=1e-6)


@given(st.integers(1, 90), st.integers(1, 90), st.floats(5, 20_000), st.booleans())
def test_dispersal_conserves_birds_around_nodata(rows, columns, range_m, wrap):
    sites = sites_on(holed((rows, columns), rows), range_m, wrap)
    birds = np.random.default_rng(columns).integers(0, 9, len(sites.cells))
    arrivals = sites.disperse(birds)
    assert arrivals.min() >= 0 and arrivals.sum() == pytest.approx(birds.sum(), rel=1e-9)


@given(st.integers(1, 60), st.integers(1, 60), st.floats(5, 2000), st.booleans())
def test_foraging_conserves_foragers_and_keeps_them_off_nodata(rows, columns, range_m, wrap):
    land = holed((rows, columns), rows)
    ground = ForagingGround(land, range_m, wrap)
    foragers = 2.0 * (land.classes == 1)
    rate = ground.foraging_rate(foragers, ground.resources(land, Guild("any", WOOD), land.valid))
    assert rate.sum() == pytest.approx(foragers.sum(), rel=1e-9) and not rate[land.classes != 1].any()


@pytest.mark.parametrize("wrap", [False, True])
@pytest.mark.parametrize(("exact", "tolerance"), [(True, 1e-9), (False, 0.01)])
def test_dispersal_agrees_with_a_sum_over_every_pair_of_sites(wrap, exact, tolerance):
    shape = np.array([401, 450])
    classes = (np.random.default_rng(2).random(shape) < 0.004) * (np.indices(shape)[1] % 150 < 60)
    land = Landscape(Grid(*shape, 10), classes.astype(float))
    sites = sites_on(land, 500, wrap, exact)
    places = np.column_stack(np.divmod(sites.cells, shape[1]))
    apart = np.abs(places[:, None] - places)
    distance = np.linalg.norm(np.minimum(apart, shape - apart) if wrap else apart, axis=2)
    choice = np.exp(-distance / 50) * (distance <= (200 if wrap else 230)) * sites.capacity
    birds = np.random.default_rng(3).integers(0, 9, len(places))
    expected = birds @ (choice / choice.sum(axis=1, keepdims=True))
    np.testing.assert_allclose(sites.disperse(birds), expected, rtol=tolerance)


def test_no_bird_appears_out_of_reach():
    classes = np.zeros((20, 400))
    classes[:, :5] = classes[:, -5:] = 1
    sites = sites_on(Landscape(Grid(20, 400, 10), classes), 100, wrap=False)
    west = sites.cells % 400 < 5
    assert not sites.disperse(west * 10**6)[~west].any()


def test_borders_and_holes_do_not_starve_nests():
    land = holed((40, 50), 4)
    even = {0: HabitatScore(1, 3), 1: HabitatScore(1, 3)}
    gathered = ForagingGround(land, 250, wrap=False).resources(land, Guild("any", even), land.valid).gathered
    np.testing.assert_allclose(gathered[land.valid], 3)


def test_growth_below_capacity_is_survival_plus_recruits():
    cells = np.arange(10_000)
    sites = NestSites(
        cells, np.full(10_000, 1000), np.full(10_000, 3.0), DispersalMesh(Grid(100, 100, 100), 500, True)
    )
    guild = Guild("any", WOOD, adult_survival=0.6, juvenile_survival=0.2)
    season = breeding_season(np.full(10_000, 20), sites, guild, np.random.default_rng(0))
    assert season.pairs_next_season.sum() / season.pairs.sum() == pytest.approx(0.6 + 3 * 0.2 / 2, rel=0.005)


def test_unchanged_cells_keep_their_nest_sites_when_a_wood_is_added():
    land = holed((80, 80), 1)
    planted = land.classes.copy()
    planted[50:60, 50:60] = 1
    before, after = (
        ForagingModel(Landscape(land.grid, classes), Guild("any", WOOD), ForagingSettings(years=0)).run(
            np.random.default_rng(1)
        )
        for classes in (land.classes, planted)
    )
    kept = land.classes.ravel()[after.cells] == 1
    assert not kept.all() and np.array_equal(after.cells[kept], before.cells)


def test_drawn_scores_keep_the_tables_mean_and_have_the_betas_spread():
    guild = Guild("any", {1: HabitatScore(0.5, 2, (10, 10), (8, 12)), 2: HabitatScore(1, 0)})
    rng = np.random.default_rng(0)
    drawn = [draw_habitats(guild, rng) for _ in range(4000)]
    foraging = np.array([scores[1].foraging for scores in drawn])
    assert foraging.mean() == pytest.approx(2, rel=0.015)
    assert foraging.std() == pytest.approx(5 * (8 * 12 / (20**2 * 21)) ** 0.5, rel=0.04)
    assert {scores[2] for scores in drawn} == {HabitatScore(1, 0)}


def test_a_wrong_value_is_refused_with_its_range():
    with pytest.raises(InputError, match=r"adult_survival.*at least 0 and at most 1, not 1.5"):
        Guild("any", {}, adult_survival=1.5)
