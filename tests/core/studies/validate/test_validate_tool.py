import numpy as np
import pytest
from pyproj import Transformer
from shapely.geometry import Point, Polygon, box

from faunascape.core import InputError
from faunascape.core.layers.vectors import open_features
from faunascape.core.studies.common.observations import read_observations
from support import Log, read_bands
from support.baselines import baseline, run
from support.files import BNG, NORTH, WEST, north_up, write_geojson, write_tif

VALUES = np.arange(100.0).reshape(10, 10)


def centre(row, column, cell=100):
    return Point(WEST + (column + 0.5) * cell, NORTH - (row + 0.5) * cell)


POINTS = [centre(1, 1), centre(3, 4), centre(5, 2), centre(8, 8)]


def validate(folder, shapes, fields, values=VALUES, names=(), layer_crs=BNG, log=None, **parameters):
    outcome = run(
        "validate",
        folder / "out",
        log,
        prediction=write_tif(folder / "map.tif", values, north_up(100), names=names),
        observations=write_geojson(folder / "sites.geojson", shapes, layer_crs, **fields),
        **parameters,
    )
    return outcome.summary, open_features(outcome.files["residuals"], "any").attributes


def test_a_site_has_its_highest_visit_as_a_mean_over_years(tmp_path):
    layer = write_geojson(
        tmp_path / "visits.geojson",
        [POINTS[0]] * 3 + [POINTS[1]] * 2,
        square=["a", "a", "a", "b", "b"],
        year=[2016, 2016, 2017, 2016, 2017],
        early=[1, 5, 2, 3, None],
        late=[4, 0, None, 0, None],
    )
    log = Log()
    fields = {"count_fields": ["early", "late"], "monitor": log.monitor}
    assert read_observations(layer, **fields, year_field="year").values.tolist() == [3.5, 3]
    assert read_observations(layer, **fields, site_field="square").values.tolist() == [5, 3]
    assert read_observations(layer, presence_fields=["late"], monitor=log.monitor).values.tolist() == [1, 0]
    assert log.said("2 rows of visits.geojson have no value in late")


def test_squares_take_their_share_of_each_cell_and_lost_sites_are_counted(tmp_path):
    values = VALUES.copy()
    values[9] = np.nan
    shapes = [
        box(WEST, NORTH - 200, WEST + 200, NORTH),
        box(WEST - 900, NORTH - 200, WEST - 500, NORTH),
        box(WEST + 250, NORTH - 100, WEST + 400, NORTH),
        centre(9, 3).buffer(40),
        Polygon([(WEST, NORTH - 500), (WEST + 100, NORTH - 500), (WEST, NORTH - 600)]),
        centre(5, 5).buffer(200),
    ]
    fields, log = {"name": list("abcdef"), "count": [3, 1, 0, 1, 2, 9], "fitted": [7] * 6}, Log()
    summary, found = validate(tmp_path, shapes, fields, values, log=log)
    assert (summary["site_count"], summary["sites_left_out"]) == (4, 2)
    assert log.said("1 off the map")
    assert (list(found["name"]), list(found["fitted"])) == (list("acef"), [7] * 4)
    assert list(found["predicted"][:3]) == [22, 4, 25]
    assert found["predicted"][3] == pytest.approx(55 * shapes[5].area / 1e4, rel=0.002)
    assert sum(found["fitted_2"]) == pytest.approx(14)


@pytest.mark.parametrize(
    ("names", "parameters", "factor"),
    [
        (("2020", "2030"), {}, 2),
        (("robin", "wren"), {}, 3),
        (("robin", "wren"), {"band": "Robin", "square_size": 300}, 9),
        (("robin", "wren"), {"band": "wren", "square_size": 300, "site_value": "mean"}, 2),
    ],
)
def test_points_read_the_chosen_band(tmp_path, names, parameters, factor):
    bands = np.stack([VALUES, 2 * VALUES])
    _, found = validate(tmp_path, POINTS, {"count": [1, 2, 2, 5]}, bands, names, **parameters)
    assert list(found["predicted"]) == [factor * value for value in (11, 34, 52, 88)]


def test_presences_in_degrees_give_auc(tmp_path):
    move = Transformer.from_crs(BNG, "EPSG:4326", always_xy=True).transform
    points = [Point(move(point.x, point.y)) for point in POINTS]
    summary, found = validate(
        tmp_path, points, {"presence": ["no", "yes", "no", "yes"]}, layer_crs="EPSG:4326"
    )
    assert (summary["auc"], summary["slope"]) == (0.75, None)
    assert np.sign(found["residual"]).tolist() == [-1, 1, -1, 1]


@pytest.mark.parametrize(
    ("fields", "parameters", "words"),
    [
        ({"birds": [1, 2, 3, 4]}, {}, "Give count_fields or presence_fields from: .*birds"),
        ({"count": [1, -2, 3, 4]}, {}, "row 2, column count"),
        ({"presence": [1, 1, 1, 1]}, {}, "presences and absences"),
        ({"count": [1, 2, 3, 4]}, {"band": "owl"}, "no band owl"),
        ({"count": [1, 2, 3, 4]}, {"baseline": "run.json"}, "either"),
    ],
)
def test_bad_input_is_named(tmp_path, fields, parameters, words):
    with pytest.raises(InputError, match=words):
        validate(tmp_path, POINTS, fields, **parameters)


def test_a_run_whose_map_is_gone_is_repeated(tmp_path):
    record = baseline("foraging", tmp_path, years=3)
    pairs = read_bands(record.with_name("pairs.tif")).sum(axis=0).reshape(6, 10, 8, 10).sum(axis=(1, 3))
    sites = write_geojson(
        tmp_path / "sites.geojson",
        [centre(row, column, 250) for row, column in np.ndindex(6, 8)],
        count=np.random.default_rng(1).poisson(np.exp(2 * pairs / pairs.max())).ravel().tolist(),
    )
    given, log = {"baseline": record, "observations": sites, "square_size": 250}, Log()
    first = run("validate", tmp_path / "first", log, **given).summary
    assert abs(first["slope"] - 2 / pairs.max()) < 3 * first["slope_se"] < first["slope"]
    assert not log.said("run again")
    record.with_name("pairs.tif").unlink()
    assert run("validate", tmp_path / "second", log, **given).summary == pytest.approx(first)
    assert log.said("run again")
