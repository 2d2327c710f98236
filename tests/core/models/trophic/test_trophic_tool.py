import numpy as np
import pytest
from shapely.geometry import LineString

from faunascape.core import DEMO, Community, InputError, Replication, run_tool
from faunascape.core.layers.rasters import open_raster
from faunascape.scripts.trophic_findings import row, swiss_window
from support import Log, read_bands, read_csv
from support.files import NORTH, WEST, north_up, write_geojson, write_tif

HILL = 500 + 20.0 * np.add.outer(np.arange(12), np.arange(16) % 5)


def run(out, log=None, **parameters):
    return run_tool(
        "trophic", out, monitor=(log or Log()).monitor, **{"seed": 1, "replicates": 2, **parameters}
    )


def test_on_the_swiss_window_wide_niches_and_far_flight_help_and_warming_hurts(data):
    land = swiss_window(data / "switzerland/elev_1km_lv03.tif")
    wide, narrow, sedentary = (
        [float(cell) for cell in row(land, Community(discovery_area=0, **change), Replication(1, 1))]
        for change in ({}, {"niche_width": 1.5}, {"butterfly_alpha": 4})
    )
    assert wide[0] > narrow[0] and wide[0] > sedentary[0]
    assert wide[3] < wide[2] and wide[4] > 0


def test_maps_and_series_agree_for_any_workers(tmp_path):
    one, two = (
        run(tmp_path / str(workers), dem=DEMO / "mountains/dem.tif", years=12, replicates=3, workers=workers)
        for workers in (1, 2)
    )
    assert all(path.read_bytes() == two.files[name].read_bytes() for name, path in one.files.items())
    assert open_raster(one.files["butterflies"]).band_names == ("0", "10", "12")
    assert read_bands(one.files["butterflies"])[-1].sum() == pytest.approx(
        one.summary["final_population"], rel=1e-5
    )
    assert read_bands(one.files["occupancy"])[-1].mean() == pytest.approx(one.summary["prevalence"], rel=1e-5)


def test_a_climate_table_is_followed_exactly(tmp_path):
    (tmp_path / "c.csv").write_text("Year;Precipitation;Temperature\n2004;1000;23,5\n2000;500;21\n")
    outcome = run(
        tmp_path / "out",
        dem=write_tif(tmp_path / "dem.tif", HILL, north_up(1000)),
        climate_table=tmp_path / "c.csv",
        spin_up=3,
    )
    temperature, moisture = (read_bands(outcome.files[name]) for name in ("temperature", "moisture"))
    np.testing.assert_allclose(temperature[1] - temperature[0], 2.5, atol=1e-4)
    np.testing.assert_allclose(moisture[1], 2 * moisture[0], rtol=1e-5)
    assert [row["precipitation"] for row in read_csv(outcome.files["trends"])] == [
        "500",
        "625",
        "750",
        "875",
        "1000",
    ]


def test_land_cover_and_edges_scale_the_plant(tmp_path):
    common = {"dem": write_tif(tmp_path / "dem.tif", HILL, north_up(1000)), "years": 0, "cover_sd": 0}
    layers = {
        "landcover": write_tif(tmp_path / "lc.tif", np.tile(np.uint8([1, 2]), (24, 16)), north_up(500)),
        "edge_lines": write_geojson(
            tmp_path / "h.geojson", [LineString([(WEST, NORTH - 500), (WEST + 1000, NORTH - 500)])]
        ),
        "edge_width": 100,
        "cover_table": tmp_path / "weights.csv",
    }
    layers["cover_table"].write_text("code,weight\n1,0.8\n1001,1\n")
    with pytest.raises(InputError, match=r"2 \(9,600.00 ha\)"):
        run(tmp_path / "b", **common, **layers)
    plain, scaled = (
        read_bands(run(tmp_path / "a", **common, **more).files["plant_cover"])[0]
        for more in ({}, {**layers, "score_missing_zero": True})
    )
    expected = np.full(HILL.shape, 0.4)
    expected[0, 0] = 0.9 * 0.4 + 0.1
    np.testing.assert_allclose(scaled / plain, expected, rtol=1e-5)


def test_fine_cells_get_a_warning_about_the_wetness_scale(tmp_path):
    log = Log()
    run(
        tmp_path / "out",
        log,
        dem=write_tif(tmp_path / "dem.tif", HILL, north_up(100)),
        years=1,
        cell_size=100,
    )
    assert log.said("belong to 1 km cells")
