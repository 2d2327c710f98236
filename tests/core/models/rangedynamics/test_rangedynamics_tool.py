import numpy as np
import pytest
from shapely.geometry import Point, box

from faunascape.core import (
    InputError,
    RangeSettings,
    Replication,
    read_range_landscape,
    run_tool,
    simulate_range,
)
from faunascape.core.layers.rasters import open_raster
from support import Log, read_bands, read_csv
from support.files import NORTH, WEST, north_up, write_geojson, write_tif

KM = north_up(1000)
EVEN = np.full((20, 30), 0.8)


def run(out, log=None, **parameters):
    return run_tool(
        "rangedynamics",
        out,
        monitor=(log or Log()).monitor,
        **{"seed": 1, "replicates": 3, "spin_up": 0, **parameters},
    )


def band_at(west):
    return np.tile((np.abs(np.arange(30) - west - 4.5) < 5) * 0.8, (20, 1))


def capacity(outcome):
    return float(read_csv(outcome.files["trends"])[0]["capacity"])


def test_the_swiss_maps_run_as_they_are_and_the_birds_move_uphill(data, tmp_path):
    maps = sorted((data / "switzerland").glob("BlackGrouse*.asc"))
    outcome = run(
        tmp_path, suitability=maps, dem=data / "switzerland/elev_1km_lv03.tif", replicates=2, map_interval=35
    )
    assert open_raster(outcome.files["abundance"]).band_names == ("2000", "2035", "2070")
    assert outcome.summary["elevation_change_m"] > 100 and outcome.summary["extinction_probability"] == 0
    assert np.nansum(read_bands(outcome.files["abundance"]), axis=(1, 2))[[0, 2]] == pytest.approx(
        [8000, outcome.summary["final_population"]]
    )


def test_files_bands_and_scales_give_one_result_for_any_workers(tmp_path):
    maps = np.array([band_at(0), band_at(15)])
    forms = [
        {
            "suitability": [
                write_tif(tmp_path / f"sdm_{year}.tif", maps[band], KM)
                for band, year in ((1, 2030), (0, 2000))
            ]
        },
        {
            "suitability": write_tif(
                tmp_path / "named.tif", np.uint8(maps * 100), KM, names=["2000", "2030"]
            ),
            "workers": 1,
        },
        {
            "suitability": write_tif(tmp_path / "bare.tif", np.int16(maps * 1000), KM),
            "suitability_years": "2000, 2030",
            "workers": 2,
        },
    ]
    outcomes = [run(tmp_path / str(index), survival=0.7, **form) for index, form in enumerate(forms)]
    assert len({outcome.files["series"].read_bytes() for outcome in outcomes}) == 1
    assert len({outcome.files["abundance"].read_bytes() for outcome in outcomes}) == 1
    change = read_bands(outcomes[0].files["range_change"])[0]
    assert (change[:, :10] == 1).all() and (change[:, 15:25] == 3).all() and np.isnan(change[:, 10:15]).all()
    assert outcomes[0].summary["centre_shift_km"] == pytest.approx(15, abs=0.3)


def test_an_ensemble_gives_a_consensus_and_finds_the_factor_that_matters(tmp_path):
    stacks = {"mild": np.array([EVEN, EVEN]), "hot": np.array([EVEN, band_at(0)])}
    paths = [
        write_tif(tmp_path / f"{model}_{name}.tif", maps, KM)
        for model in "ab"
        for name, maps in stacks.items()
    ]
    (tmp_path / "sets.csv").write_text("Name;Survival\nlow;0,7\nhigh;0,71\n")
    outcome = run(
        tmp_path / "out",
        suitability=paths,
        suitability_years=[0, 10],
        suitability_models="a,a,b,b",
        suitability_scenarios="mild,hot,mild,hot",
        parameter_sets=tmp_path / "sets.csv",
        years=15,
        threshold=[0.2, 0.3],
    )
    consensus = read_bands(outcome.files["consensus"])[-1]
    assert (consensus[:, :10] == 1).all() and (consensus[:, 10:] == 0.5).all()
    last = [row for row in read_csv(outcome.files["variance_shares"]) if row["measure"] == "population"][-1]
    assert float(last["scenario"]) > 0.99 and len(read_csv(outcome.files["members"])) == 8
    with pytest.raises(InputError, match="b under hot is missing"):
        run(
            tmp_path / "out",
            suitability=paths[:3],
            suitability_models="a,a,b",
            suitability_scenarios="mild,hot,mild",
        )


def test_masks_cut_capacity_by_area_and_height(tmp_path):
    common = {"suitability": write_tif(tmp_path / "s.tif", EVEN, KM), "years": 0}
    stripes = write_tif(tmp_path / "cover.tif", np.tile(np.uint8([1, 2, 3, 3]), (80, 30)), north_up(250))
    assert capacity(run(tmp_path / "a", landcover=stripes, habitat_classes="1,2", **common)) == 600 * 4
    woods = write_geojson(tmp_path / "woods.geojson", [box(WEST, NORTH - 2000, WEST + 1500, NORTH)], kind=[1])
    assert (
        capacity(run(tmp_path / "b", landcover=woods, landcover_field="kind", habitat_classes=[1], **common))
        == 24
    )
    dem = write_tif(tmp_path / "dem.tif", np.tile(np.arange(30.0) * 100, (20, 1)), KM)
    assert capacity(run(tmp_path / "c", dem=dem, min_elevation=1000, max_elevation=1400, **common)) == 100 * 8


def test_birds_start_from_points_or_a_raster(tmp_path):
    common = {"suitability": write_tif(tmp_path / "s.tif", EVEN, KM), "years": 0}
    points = write_geojson(
        tmp_path / "p.geojson", [Point(WEST + 2500, NORTH - 500), Point(WEST + 500, NORTH - 1500)], n=[5, 2]
    )
    first = read_bands(
        run(tmp_path / "a", initial_points=points, initial_count_field="n", **common).files["abundance"]
    )[0]
    assert (first[0, 2], first[1, 0], first.sum()) == (5, 2, 7)
    raster = write_tif(tmp_path / "start.tif", first, KM)
    scaled = read_bands(
        run(tmp_path / "b", initial_raster=raster, initial_population=70, **common).files["abundance"]
    )[0]
    assert scaled[0, 2] + scaled[1, 0] == pytest.approx(70)


def test_fine_cells_are_merged_to_the_papers(tmp_path):
    log = Log()
    outcome = run(
        tmp_path / "out",
        log,
        suitability=write_tif(tmp_path / "s.tif", np.full((200, 300), 0.8), north_up(100)),
        years=0,
    )
    assert capacity(outcome) == 600 * 8 and log.said("merged to 1000 m")


def test_no_habitat_is_extinction_and_arrays_work(tmp_path):
    outcome = run(tmp_path / "out", suitability=write_tif(tmp_path / "s2000.tif", EVEN * 0, KM))
    assert (outcome.summary["extinction_probability"], outcome.summary["extinction_year"]) == (1, 2000)
    result = simulate_range(
        read_range_landscape(EVEN, cell_size=1000),
        None,
        RangeSettings(years=2, initial_population=50, spin_up=0),
        Replication(2, 1),
    )
    assert result.series["population"][:, 0].tolist() == [50, 50]


def test_a_brood_table_sets_the_growth(tmp_path):
    (tmp_path / "broods.csv").write_text("size,frequency\n4,30\n")
    certain = {
        "survival": 1,
        "leading_young": 1,
        "female_share": 1,
        "max_density": 1000,
        "initial_population": 10,
    }
    outcome = run(
        tmp_path / "out",
        suitability=write_tif(tmp_path / "s.tif", EVEN, KM),
        brood_table=tmp_path / "broods.csv",
        years=2,
        **certain,
    )
    assert outcome.summary["final_population"] == 250


@pytest.mark.parametrize(
    ("values", "change", "message"),
    [
        (np.array([EVEN, EVEN]), {}, "Give the years"),
        (np.array([EVEN, EVEN]), {"suitability_years": [2000, 2000]}, "a year of its own"),
        (EVEN - 1, {}, "suitability must lie between 0 and 1000"),
        (EVEN, {"habitat_classes": [1]}, "needs both"),
        (EVEN, {"max_density": 1e12}, "GB of memory"),
    ],
)
def test_bad_input_is_named(tmp_path, values, change, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path / "out", suitability=write_tif(tmp_path / "s.tif", values, KM), **change)
