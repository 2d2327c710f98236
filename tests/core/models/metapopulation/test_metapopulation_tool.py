import numpy as np
import pytest
from shapely.geometry import box

from faunascape.core import Features, MovingClimate, read_patch_network, run_tool
from faunascape.core.layers.vectors import open_features
from faunascape.core.models.metapopulation.simulate import climate_positions
from support import Log, read_bands, read_csv
from support.files import BNG, NORTH, WEST, north_up, write_geojson, write_tif

WOODS = [
    box(WEST + x, NORTH - y - 900, WEST + x + 900, NORTH - y) for x in range(0, 8000, 2000) for y in (0, 2000)
]


def run(out, **parameters):
    return run_tool(
        "metapopulation",
        out,
        monitor=Log().monitor,
        **{"seed": 1, "replicates": 4, "spin_up": 5, **parameters},
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_position_is_true_distance_towards_the_pole_in_either_hemisphere(sign):
    squares = [
        box(lon, sign * lat, lon + 0.01, sign * lat + 0.01) for lon, lat in ((0, 50), (25, 50), (10, 51))
    ]
    network = read_patch_network(Features(squares, crs="EPSG:4326"), monitor=Log().monitor)
    position, _ = climate_positions(network, MovingClimate(optimum_latitude=sign * 50 + 0.005))
    assert position == pytest.approx([0, 0, 111.24], abs=0.05)


def test_hills_are_a_refuge(tmp_path):
    woods = write_geojson(tmp_path / "woods.geojson", WOODS)
    dem = write_tif(
        tmp_path / "dem.tif", np.tile(np.repeat([0.0, 200, 400, 600], 20), (40, 1)), north_up(100, WEST - 500)
    )
    position, _ = climate_positions(read_patch_network(woods, dem=dem), MovingClimate())
    assert position[2] - position[0] == pytest.approx(0.2 * 6.5 / 0.0042, rel=1e-3)
    flat, hilly = (
        run(
            tmp_path / "out",
            patches=woods,
            warming=0.04,
            optimum_latitude=52.6,
            temperature_sd=0.1,
            climate_tolerance=400,
            **more,
        )
        for more in ({}, {"dem": dem})
    )
    assert (flat.summary["extinction_probability"], hilly.summary["extinction_probability"]) == (1, 0)
    centre = [float(row["centre_km"]) for row in read_csv(hilly.files["trends"])]
    assert np.polyfit(range(len(centre)), centre, 1)[0] > 5


@pytest.mark.parametrize("shapes", ["discs", "outlines"])
def test_outputs_keep_the_users_ids_and_agree_with_each_other(tmp_path, shapes):
    ids = [f"W{number}" for number in range(8)]
    woods = write_geojson(tmp_path / "woods.geojson", WOODS, name=ids)
    one, two = (
        run(
            tmp_path / str(workers),
            patches=woods,
            id_field="name",
            years=12,
            shapes=shapes,
            workers=workers,
            cell_size=100,
        )
        for workers in (1, 2)
    )
    assert one.summary == two.summary and one.summary["final_population"] > 50
    patches, links = (open_features(one.files[name], "any").attributes for name in ("patch_results", "links"))
    assert patches["name"] == ids and set(links["source"]) == set(ids) and sum(links["migrants"]) > 1
    assert sum(patches["abundance"]) == pytest.approx(one.summary["final_population"])
    assert read_bands(one.files["abundance"])[-1].sum() == pytest.approx(
        one.summary["final_population"], rel=1e-5
    )


@pytest.mark.parametrize(
    "shapes", [[], [box(WEST, NORTH, WEST + 50, NORTH + 50)]], ids=["no patch", "one small patch"]
)
def test_no_habitat_is_extinction(tmp_path, shapes):
    summary = run(tmp_path / "out", patches=Features(shapes, crs=BNG), years=3).summary
    assert (summary["final_population"], summary["extinction_probability"], summary["extinction_year"]) == (
        0,
        1,
        0,
    )
