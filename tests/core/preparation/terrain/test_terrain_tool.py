import numpy as np
import pytest

from faunascape.core import InputError, Monitor, run_tool
from faunascape.core.errors import CancelledError
from faunascape.core.preparation.terrain.analyse import analyse_terrain
from support import Log, read_bands
from support.files import north_up, write_tif

MAPS = ("slope", "aspect", "drainage_area", "wetness", "insolation", "temperature")
HILLS = np.random.default_rng(0).integers(400, 500, (30, 40)).astype(np.int16)


def test_a_file_of_whole_numbers_with_nodata_gives_the_maps_of_the_array(tmp_path):
    stored = HILLS.copy()
    stored[5:8, 5:8] = -1
    dem = write_tif(tmp_path / "dem.tif", stored, north_up(50), nodata=-1)
    outcome = run_tool("terrain", tmp_path / "out", dem=dem)
    maps = analyse_terrain(np.ma.masked_equal(stored, -1), cell_size=50)
    for name in MAPS:
        np.testing.assert_array_equal(read_bands(tmp_path / f"out/{name}.tif")[0], getattr(maps, name).values)
    assert np.isnan(maps.wetness.values).sum() == 9
    assert outcome.summary["mean_slope"] == pytest.approx(np.nanmean(maps.slope.values), rel=1e-5)


def test_settings_and_cell_size_reach_the_maps(tmp_path):
    dem = write_tif(tmp_path / "dem.tif", np.full((20, 20), 2000.0), north_up(50))
    outcome = run_tool(
        "terrain", tmp_path / "out", dem=dem, sea_level_temperature=15, lapse_rate=5, cell_size=100
    )
    assert outcome.summary["mean_temperature"] == pytest.approx(5)
    assert read_bands(outcome.files["slope"]).shape == (1, 10, 10)


def test_a_dem_in_degrees_gives_true_slopes_and_areas(data):
    log = Log()
    degrees = analyse_terrain(data / "switzerland/elev_CHE.tif", cell_size=1000, monitor=log.monitor)
    metres = analyse_terrain(data / "switzerland/elev_1km_lv03.tif")
    assert log.said("not true metres")
    assert np.nanmean(degrees.slope.values) == pytest.approx(np.nanmean(metres.slope.values), rel=0.05)
    assert np.isfinite(degrees.wetness.values).sum() == pytest.approx(41_285, rel=0.05)


def test_bad_dems_are_named():
    with pytest.raises(InputError, match="no value in any cell"):
        analyse_terrain(np.full((4, 4), np.nan), cell_size=10)
    with pytest.raises(InputError, match="needs a cell size"):
        analyse_terrain(HILLS)
    with pytest.warns(UserWarning, match="Check its unit"):
        analyse_terrain(HILLS * 100.0, cell_size=10)


def test_a_map_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setenv("FAUNASCAPE_MEMORY_GB", "0.0001")
    with pytest.raises(InputError, match="Clip the map"):
        analyse_terrain(HILLS, cell_size=10)


def test_progress_only_rises_and_a_cancel_stops_the_run():
    shares = []
    analyse_terrain(HILLS, cell_size=10, monitor=Monitor(shares.append))
    assert np.diff(shares).min() > -1e-12 and 0.8 < shares[-1] <= 1
    shares = [0]
    with pytest.raises(CancelledError):
        analyse_terrain(
            HILLS, cell_size=10, monitor=Monitor(shares.append, cancelled=lambda: shares[-1] > 0.3)
        )
    assert shares[-1] < 0.6
