import math
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage

from faunascape.core.preparation.terrain import drainage, neighbours
from faunascape.core.preparation.terrain.drainage import drainage_area, flow_receivers
from faunascape.core.preparation.terrain.neighbours import frame
from faunascape.core.preparation.terrain.parameters import TerrainSettings
from faunascape.core.preparation.terrain.surface import describe_terrain
from support import read_bands
from support.files import north_up, write_tif

PUBLISHED = TerrainSettings()
AROUND = np.ones((3, 3), bool)
STEPPED = arrays(
    float,
    array_shapes(min_dims=2, max_dims=2, max_side=14),
    elements=st.sampled_from([*range(-1, 4)] * 4 + [math.nan]),
)


@pytest.fixture(scope="module")
def swiss(data):
    return read_bands(data / "switzerland/elev_1km_lv03.tif")[0]


@pytest.fixture(scope="module")
def pyflwdir():
    return pytest.importorskip("pyflwdir")


def plane(east, north, shape=(7, 8), cell_size=10):
    rows, columns = np.indices(shape)
    return 1000.0 + cell_size * (east * columns - north * rows)


def follow(dem):
    """Walks down from every cell: the walkers through each cell, and the highest point on each walk."""
    framed = frame(dem)
    receivers, heights = flow_receivers(framed), framed.ravel()
    shore = ndimage.binary_dilation(np.isnan(framed), AROUND).ravel()
    visits, highest = np.where(np.isnan(heights), np.nan, 0), heights.copy()
    walkers = places = np.flatnonzero(~np.isnan(heights))
    for _ in range(len(walkers)):
        np.add.at(visits, places, 1)
        highest[walkers] = np.maximum(highest[walkers], heights[places])
        onward = receivers[places]
        steps = np.subtract(np.divmod(onward, framed.shape[1]), np.divmod(places, framed.shape[1]))
        assert np.abs(steps).max() <= 1 and not np.isnan(heights[onward]).any()
        assert shore[places[onward == places]].all()
        walkers, places = walkers[onward != places], onward[onward != places]
        if not len(walkers):
            break
    assert not len(walkers), "some paths run in a circle"
    return tuple(values.reshape(framed.shape)[1:-1, 1:-1] for values in (visits, highest))


def flooded(dem, tilt=0):
    """The water level once every pit is full, found by lowering a flood until it stands still."""
    ground = frame(dem)
    level = np.where(np.isnan(ground), -np.inf, np.inf)
    for _ in range(dem.size):
        lower = np.fmin(level, np.maximum(ground, ndimage.minimum_filter(level, 3) + tilt))
        if np.array_equal(level, lower):
            break
        level = lower
    return np.where(np.isnan(dem), np.nan, level[1:-1, 1:-1])


def assert_drains_by_the_lowest_way(dem):
    visits, highest = follow(dem)
    np.testing.assert_array_equal(drainage_area(dem, 1000), visits)
    np.testing.assert_array_equal(highest, flooded(dem))


@pytest.mark.skipif(not shutil.which("gdaldem"), reason="the gdaldem program is absent")
def test_slope_and_aspect_agree_with_gdaldem(swiss, tmp_path):
    # gdaldem sums heights in single precision, which is exact for whole metres.
    dem = np.round(swiss)
    path = write_tif(tmp_path / "dem.tif", np.nan_to_num(dem, nan=-9999), north_up(1000), nodata=-9999)
    terrain = describe_terrain(dem, 1000, PUBLISHED)
    inland = ndimage.binary_erosion(~np.isnan(dem), AROUND)
    for name in ("slope", "aspect"):
        subprocess.run(["gdaldem", name, "-q", path, tmp_path / f"{name}.tif"], check=True)
        theirs = read_bands(tmp_path / f"{name}.tif")[0]
        np.testing.assert_allclose(getattr(terrain, name)[inland], theirs[inland], rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("east", "north", "aspect"), [(0, -1, 0), (-1, 0, 90), (0, 1, 180), (1, 0, 270), (0.5, 0.5, 225)]
)
def test_a_plane_keeps_its_slope_at_borders_and_beside_nodata(east, north, aspect):
    dem = plane(east, north)
    dem[3, 3] = np.nan
    terrain, valid = describe_terrain(dem, 10, PUBLISHED), ~np.isnan(dem)
    assert terrain.slope[valid] == pytest.approx(math.degrees(math.atan(math.hypot(east, north))))
    assert terrain.aspect[valid] == pytest.approx(aspect)


@pytest.mark.parametrize(
    "sun", [PUBLISHED, TerrainSettings(solar_zenith=40, solar_azimuth=100, lapse_rate=5)]
)
def test_insolation_temperature_and_wetness_follow_the_equations(sun):
    dem = np.random.default_rng(0).uniform(1000, 1100, (20, 20))
    terrain = describe_terrain(dem, 100, sun)
    slope, aspect = np.radians(terrain.slope), np.radians(terrain.aspect)
    zenith, azimuth = np.radians([sun.solar_zenith, sun.solar_azimuth or 180])
    cos_i = np.cos(zenith) * np.cos(slope) + np.sin(zenith) * np.sin(slope) * np.cos(azimuth - aspect)
    ratio = np.maximum(cos_i / np.cos(zenith), 0.2)
    assert terrain.insolation == pytest.approx(ratio, abs=1e-5)
    assert terrain.temperature == pytest.approx(
        21 - sun.lapse_rate * dem / 1000 + ratio - 1 / ratio, abs=1e-4
    )
    assert terrain.wetness == pytest.approx(np.log(terrain.drainage_area / np.tan(slope)), abs=1e-5)


def test_level_ground_has_no_aspect_and_finite_wetness():
    terrain = describe_terrain(np.full((9, 9), 1000, np.int16), 1000, PUBLISHED)
    assert np.isnan(terrain.aspect).all() and (terrain.temperature == 14).all()
    assert terrain.wetness == pytest.approx(np.log(terrain.drainage_area / 0.001))
    assert terrain.drainage_area.max() <= 5


def test_water_takes_the_steepest_way_and_not_the_lowest_neighbour():
    dem = np.array([[20, 20, 20], [20, 10, 7], [6, 20, 20.0]])
    assert flow_receivers(frame(dem))[12] == 13
    dem[2, 0] = 5.7
    assert flow_receivers(frame(dem))[12] == 16


@settings(max_examples=150)
@given(STEPPED)
def test_any_dem_drains_by_the_lowest_way_and_gives_finite_maps(dem):
    assert_drains_by_the_lowest_way(dem)
    terrain = describe_terrain(dem, 30, PUBLISHED)
    for name, values in vars(terrain).items():
        defined = terrain.slope > 0 if name == "aspect" else ~np.isnan(dem)
        np.testing.assert_array_equal(np.isfinite(values), defined)


@given(st.integers(0, 2**32), st.sampled_from([2, 5, 1000]), st.sampled_from([0, 0.01, 0.2]))
def test_nested_pits_drain_across_strips(seed, levels, holes):
    rng = np.random.default_rng(seed)
    dem = np.where(rng.random((30, 25)) < holes, np.nan, rng.integers(0, levels, (30, 25)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(neighbours, "_STRIP_CELLS", 60)
        assert_drains_by_the_lowest_way(dem)


def test_every_swiss_cell_drains_to_an_outlet(swiss):
    assert_drains_by_the_lowest_way(swiss)


def test_drainage_agrees_with_pyflwdir_in_a_valley_without_pits(pyflwdir):
    """pyflwdir picks the lowest neighbour. On these slopes that is also the steepest."""
    rows, columns = np.indices((150, 201))
    dem = rows + np.abs(columns - 80) + np.random.default_rng(0).uniform(0, 0.1, rows.shape)
    np.testing.assert_array_equal(drainage_area(dem, 1000), pyflwdir.from_dem(dem).upstream_area())


@pytest.mark.parametrize("seed", range(10))
def test_drainage_agrees_with_pyflwdir_on_branching_rivers_without_pits(pyflwdir, seed):
    """Each height is twice as deep as the next, which makes the lowest neighbour the steepest."""
    rough = np.indices((15, 15))[0] + np.random.default_rng(seed).uniform(0, 1, (15, 15))
    dem = -(2.0 ** (110 - rough.argsort(None).argsort().reshape(rough.shape)))
    np.testing.assert_array_equal(drainage_area(dem, 1000), pyflwdir.from_dem(dem).upstream_area())


def test_only_the_length_of_diagonals_sets_swiss_drainage_apart_from_pyflwdir(pyflwdir, swiss, monkeypatch):
    valid = ~np.isnan(swiss)
    # Ranks leave no ties between the heights of the pit-free DEM.
    dem = np.where(valid, flooded(swiss, tilt=0.01).argsort(None).argsort().reshape(swiss.shape), np.nan)
    theirs = pyflwdir.from_dem(np.nan_to_num(dem, nan=-9999)).upstream_area()
    monkeypatch.setattr(drainage, "_DISTANCES", (1,) * 8)
    np.testing.assert_array_equal(drainage_area(dem, 1000)[valid], theirs[valid])


def test_swiss_pits_overflow_at_the_levels_that_pyflwdir_fills_them_to(pyflwdir, swiss):
    filled, _ = pyflwdir.dem.fill_depressions(np.nan_to_num(swiss, nan=-9999))
    valid = ~np.isnan(swiss)
    np.testing.assert_array_equal(follow(swiss)[1][valid], filled[valid])
