import numpy as np
import pytest

from faunascape.core import (
    EdgeLines,
    ForagingSettings,
    Grid,
    Guild,
    HabitatScore,
    InputError,
    Landscape,
    Replication,
    edge_area,
    preset_guilds,
    read_guilds,
    read_landscape,
    simulate_foraging,
)
from faunascape.core.layers.legends.class_schemes import read_legend, recognise_scheme
from faunascape.core.resources import CLASS_SCHEMES
from support import Log
from support.files import patchwork

GUILD = Guild(
    "tit", {1: HabitatScore(1, 4, None, (16, 4)), 3: HabitatScore(0, 0), 4: HabitatScore(0.1, 0.1, (2, 18))}
)
FEW = Replication(3, seed=1)


@pytest.fixture(scope="module")
def woodland(bird_tables):
    return read_guilds(**bird_tables)["woodland"]


def total(result, name):
    return np.nansum(result.maps[name].values, dtype=float)


def test_yorkshire_matches_the_independent_calculation(data, woodland):
    land = read_landscape(data / "yorkshire/landuse.tif")
    result = simulate_foraging(land, woodland, ForagingSettings(boundary="wrap"), Replication(16, seed=1))
    assert result.expected_nest_sites == pytest.approx(1893.6, abs=0.05)
    assert result.total_pairs.mean() == pytest.approx(1741, rel=0.03)


def test_yorkshire_agrees_across_cell_sizes(data, woodland):
    totals = [
        simulate_foraging(
            read_landscape(data / "yorkshire/landuse.tif", cell_size=size, monitor=Log().monitor),
            woodland,
            ForagingSettings(boundary="wrap"),
            Replication(16, seed=2),
        ).total_pairs.mean()
        for size in (10, 20, 50)
    ]
    assert max(totals) / min(totals) < 1.05


def test_rutlands_hedges_have_their_known_area_and_house_birds(data, bird_tables):
    hedges, cover = data / "rutland/hedges.gpkg", data / "rutland/landcover.tif"
    monitor = Log().monitor
    assert edge_area(hedges, cover, 2, monitor=monitor).values.sum() == pytest.approx(435_468, abs=1)
    farmland = read_guilds(**bird_tables)["farmland"]
    bare, hedged = (
        simulate_foraging(
            read_landscape(cover, edges=edges, cell_size=25, monitor=monitor),
            farmland,
            ForagingSettings(years=5),
            Replication(1, 1),
        )
        for edges in ([], [EdgeLines(hedges, code=12, width=2)])
    )
    assert 150 < hedged.expected_nest_sites - bare.expected_nest_sites < 43.57 * 5
    assert hedged.total_pairs[0] > bare.total_pairs[0]


@pytest.mark.parametrize("draw_scores", [False, True])
@pytest.mark.parametrize("boundary", ["closed", "wrap"])
def test_the_maps_account_for_every_bird(boundary, draw_scores):
    classes = patchwork().astype(float)
    classes[20:30, 10:50] = np.nan
    settings = ForagingSettings(boundary=boundary, draw_scores=draw_scores)
    result = simulate_foraging(read_landscape(classes, cell_size=25), GUILD, settings, FEW)
    pairs = result.total_pairs.mean()
    assert pairs > 100
    assert total(result, "pairs") == pytest.approx(pairs, rel=1e-5)
    assert total(result, "pair_density") * 25**2 / 1e6 == pytest.approx(pairs, rel=1e-5)
    assert total(result, "foraging_rate") == pytest.approx(2 * pairs, rel=1e-5)
    assert total(result, "nest_sites_map") == pytest.approx(result.nest_sites.mean(), rel=1e-5)
    survivors = total(result, "surviving_adults") + total(result, "surviving_young")
    assert total(result, "arrivals") == pytest.approx(survivors, rel=1e-5)
    assert not (result.maps["pairs_next_season"].values > result.maps["nest_sites_map"].values).any()
    for raster in result.maps.values():
        assert np.array_equal(np.isfinite(raster.values), np.isfinite(classes))


def test_the_spread_map_is_the_deviation_between_replicates():
    land = read_landscape(np.ones((1, 1)), cell_size=5000)
    result = simulate_foraging(land, GUILD, ForagingSettings(years=3), Replication(6, 1))
    assert result.maps["pairs_sd"].values[0, 0] == pytest.approx(result.total_pairs.std(ddof=1), rel=1e-4)
    assert result.maps["pair_density_sd"].values[0, 0] == pytest.approx(
        result.total_pairs.std(ddof=1) / 25, rel=1e-4
    )


def test_a_slow_decline_is_not_called_steady():
    fading = Guild("fading", GUILD.habitats, adult_survival=0.99, chicks_per_year=0)
    log = Log()
    land = read_landscape(patchwork(), cell_size=200)
    result = simulate_foraging(land, fading, ForagingSettings(max_years=30), FEW, monitor=log.monitor)
    assert result.years.tolist() == [30] * 3 and log.said("3 of 3 replicates were not steady after 30 years")


def test_no_habitat_is_a_result():
    result = simulate_foraging(read_landscape(np.full((9, 9), 3), cell_size=10), GUILD, replication=FEW)
    assert not result.total_pairs.any() and total(result, "pair_density") == 0


def test_birds_nest_only_within_the_elevation_limits():
    heights = np.tile(np.arange(80.0), (60, 1))
    land = read_landscape(np.ones((60, 80)), dem=heights, cell_size=50)
    result = simulate_foraging(land, GUILD, ForagingSettings(min_elevation=20, max_elevation=39), FEW)
    assert np.array_equal(
        result.maps["pairs"].values.sum(axis=0) > 0, (heights[0] >= 20) & (heights[0] <= 39)
    )
    with pytest.raises(InputError, match="need a DEM"):
        simulate_foraging(
            read_landscape(heights * 0 + 1, cell_size=50), GUILD, ForagingSettings(min_elevation=20)
        )


def test_unscored_codes_are_listed_with_their_areas():
    classes = patchwork()
    classes[:10, :25] = 9
    land = read_landscape(classes, cell_size=10)
    with pytest.raises(InputError, match=r"9 \(2.50 ha\)"):
        simulate_foraging(land, GUILD)
    log = Log()
    result = simulate_foraging(land, GUILD, replication=FEW, score_missing_zero=True, monitor=log.monitor)
    assert log.said("scored zero") and not result.maps["nesting_resources"].values[:10, :25].any()


@pytest.mark.parametrize(("scheme", "classes"), list(zip(CLASS_SCHEMES, (21, 44, 44, 11, 35))))
def test_every_preset_scores_every_class_of_every_scheme(scheme, classes):
    guilds = preset_guilds(scheme)
    assert len(guilds) == 7 and len(read_legend(scheme)) == classes + 5
    assert all(set(guild.habitats) == set(read_legend(scheme)) for guild in guilds.values())


@pytest.mark.parametrize(
    ("codes", "crs", "scheme"),
    [
        ([1, 3, 21], "EPSG:27700", "ukceh"),
        ([2, 12, 18], "EPSG:3035", "corine_grid"),
        ([211, 311], None, "corine"),
        ([10, 40, 95], "EPSG:27700", "worldcover"),
        ([1, 3, 21], None, None),
        ([10, 20], "EPSG:27700", None),
    ],
)
def test_a_scheme_is_recognised_only_where_no_other_fits(codes, crs, scheme):
    land = Landscape(Grid(1, len(codes), 10, crs=crs), np.array([codes], dtype=float))
    if scheme:
        assert recognise_scheme(land) == scheme
    else:
        with pytest.raises(InputError, match="Choose a class scheme"):
            recognise_scheme(land)
