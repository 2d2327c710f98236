import json

import numpy as np
import pytest
from pyproj import Transformer
from scipy.special import expit
from shapely.geometry import MultiPoint, Point

from faunascape.core import Monitor
from faunascape.core.cli import main
from faunascape.core.errors import CancelledError, InputError
from faunascape.core.landscape.features import Features
from faunascape.core.layers.rasters import open_raster
from faunascape.core.preparation.suitability.fit import fit_suitability
from faunascape.core.preparation.suitability.parameters import SuitabilitySettings, Timeline
from support import Log, flags, read_bands, read_csv
from support.files import BNG, NORTH, WEST, north_up, write_geojson, write_tif

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
METHODS = pytest.mark.parametrize("method", ["glm", "gam", "brt"])

HEAT = np.tile(np.linspace(0, 10, 60), (40, 1))
WOOD = np.random.default_rng(0).uniform(0, 1, HEAT.shape)


def truth(heat, wood):
    return expit(1 - 0.6 * (heat - 5) ** 2 + 2 * wood)


@pytest.fixture(scope="module")
def survey():
    rng = np.random.default_rng(1)
    rows, columns = np.divmod(rng.choice(HEAT.size, 800, replace=False), 60)
    heat, wood = HEAT[rows, columns], WOOD[rows, columns]
    return {
        "x": WEST + (columns + 0.5) * 100,
        "y": NORTH - (rows + 0.5) * 100,
        "heat": heat,
        "wood": wood,
        "presence": (rng.random(800) < truth(heat, wood)).astype(int),
    }


@pytest.fixture
def tif(tmp_path):
    return lambda name, values, **more: write_tif(tmp_path / f"{name}.tif", values, north_up(100), **more)


@pytest.fixture
def rasters(tif):
    return [tif("heat", HEAT), tif("wood", WOOD)]


def as_points(survey, *fields):
    shapes = [Point(x, y) for x, y in zip(survey["x"], survey["y"])]
    return Features(shapes, {name: survey[name].tolist() for name in fields}, BNG)


def run(table=None, log=None, method="glm", splits=3, **more):
    settings = SuitabilitySettings(method=method, splits=splits, trees=30)
    return fit_suitability(table, settings=settings, **{"seed": 1, "monitor": (log or Log()).monitor, **more})


@pytest.mark.parametrize(("method", "in_r"), [("glm", 0.943), ("gam", 0.944), ("brt", 0.926)])
def test_black_grouse_auc_is_near_that_of_r(data, method, in_r):
    table = data / "switzerland/black_grouse_survey.csv"
    result = fit_suitability(table, "black_grouse", None, SuitabilitySettings(method), seed=1, workers=1)
    assert result.predictors == ("elev", "forest")
    assert len(result.split_scores["auc"]) == 100
    assert result.split_scores["auc"].mean() == pytest.approx(in_r, abs=0.01)
    assert result.threshold == pytest.approx(49 / 266)


def test_named_sites_with_the_same_rounded_predictors_are_not_one_site():
    rng, log = np.random.default_rng(1), Log()
    table = {"elev": 100.0 * rng.integers(30, size=200), "presence": rng.integers(2, size=200)}
    run({**table, "siteID": [f"Q{number}" for number in range(200)]}, log)
    assert not log.said("whole sites")
    run(table, log)
    assert log.said("200 records come from 30 sites")


def test_points_to_future_maps_in_a_shell(tmp_path, survey, rasters, tif):
    shapes = as_points(survey).geometries
    parameters = {
        "points": write_geojson(tmp_path / "sites.geojson", shapes, presence=survey["presence"].tolist()),
        "predictor_rasters": rasters,
        "future_rasters": tif("warmer", np.stack([HEAT + 1, HEAT + 3])),
        "future_years": [2050, 2070],
        "changing_predictors": "heat",
        "splits": 5,
        "seed": 1,
        "out": tmp_path / "out",
    }
    assert not main(["suitability", *flags(parameters)])
    out = parameters["out"]
    assert open_raster(out / "suitability.tif").band_names == ("2020", "2050", "2070")
    for band, warming in zip(read_bands(out / "suitability.tif"), (0, 1, 3)):
        assert np.abs(band - truth(HEAT + warming, WOOD)).mean() < 0.03
    sampled = (survey["wood"].min() <= WOOD) & (survey["wood"].max() >= WOOD)
    assert (read_bands(out / "extrapolation.tif")[2] == ((HEAT > 7) | ~sampled)).all()
    summary = json.loads((out / "summary.json").read_text())
    assert [name for name, value in summary.items() if value is None] == ["test_auc"]
    assert summary["threshold"] == pytest.approx(survey["presence"].mean())
    assert summary["tss"] == pytest.approx(summary["sensitivity"] + summary["specificity"] - 1)
    assert float(read_csv(out / "evaluation.csv")[0]["split_mean"]) == pytest.approx(summary["auc"])
    curve = [row for row in read_csv(out / "response_curves.csv") if row["predictor"] == "heat"]
    assert float(max(curve, key=lambda row: float(row["suitability"]))["value"]) == pytest.approx(5, abs=0.3)


def test_every_form_of_the_same_records_gives_one_model(survey, rasters, tif):
    expected = run(survey, predictor_rasters=rasters).suitability.values
    longitude, latitude = Transformer.from_crs(BNG, 4326, always_xy=True).transform(survey["x"], survey["y"])
    unplaced = {name: survey[name] for name in ("wood", "heat", "presence")}
    words = {**survey, "presence": np.where(survey["presence"], "TRUE", "FALSE")}
    stack = tif("stack", np.stack([WOOD, HEAT * 0, HEAT]), names=("wood", "unused", "heat"))
    for result in (
        run(points=as_points(survey, "presence"), predictor_rasters=rasters),
        run(
            {"lon": longitude, "lat": latitude, "presence": survey["presence"] * 3}, predictor_rasters=rasters
        ),
        run(unplaced, predictor_rasters=[tif("heat_100m", HEAT), tif("wood_100m", WOOD)]),
        run(unplaced, predictors=["heat", "wood"], predictor_rasters=[HEAT, WOOD], cell_size=100),
        run(words, predictors=["heat", "wood"], predictor_rasters=[stack]),
    ):
        np.testing.assert_allclose(result.suitability.values, expected, atol=1e-5)
    own_fields = run(points=as_points(survey, "presence", "heat", "wood"), predictors=["heat", "wood"])
    assert own_fields.suitability is None and len(own_fields.block_scores["auc"]) == 5
    np.testing.assert_allclose(own_fields.predict({"heat": HEAT, "wood": WOOD}), expected[0], atol=1e-5)


def test_future_rasters_are_matched_by_name_and_share_one_mask(survey, rasters, tif):
    warmer = HEAT + 2
    warmer[0] = np.nan
    future = [tif("wood_2050", WOOD), tif("heat_2050", warmer)]
    log = Log()
    result = run(survey, log, predictor_rasters=rasters, future_rasters=future, timeline=Timeline((2050,)))
    expected = result.predict({"heat": warmer, "wood": WOOD})
    np.testing.assert_allclose(result.suitability.values[1], expected, atol=1e-6)
    assert np.isnan(result.suitability.values[:, 0]).all() and log.said("60 cells were left out")
    by_predictor = [tif(name, HEAT) for name in ("heat_a", "heat_b", "wood_a", "wood_b")]
    with pytest.raises(InputError, match="year by year"):
        run(survey, predictor_rasters=rasters, future_rasters=by_predictor, timeline=Timeline((2050, 2070)))
    with pytest.raises(InputError, match="Each year needs 2: heat, wood"):
        run(survey, predictor_rasters=rasters, future_rasters=future, timeline=Timeline((2050, 2070)))


@METHODS
def test_presences_alone_get_background_points(survey, rasters, method):
    found = [(x, y) for x, y, seen in zip(survey["x"], survey["y"], survey["presence"]) if seen]
    points = Features([MultiPoint(found), Point(found[0])], crs=BNG)
    log = Log()
    result = run(None, log, method, 1, points=points, predictor_rasters=rasters)
    assert (result.presences, result.absences, result.threshold) == (len(found), HEAT.size, 0.5)
    suitable, chance = result.suitability.values[0] > 0.5, truth(HEAT, WOOD)
    assert suitable[chance > 0.7].mean() > 0.95 and suitable[chance < 0.1].mean() < 0.05
    assert log.said("background points") and log.said("1 presences share a cell")


def test_blocks_expose_a_model_that_only_remembers_places():
    rng = np.random.default_rng(3)
    x, y = rng.uniform(0, 6000, (2, 900))
    block = (x // 1000 * 6 + y // 1000).astype(int)
    table = {
        "x": x,
        "y": y,
        "label": rng.permutation(36)[block] + rng.random(900) / 2,
        "presence": rng.integers(0, 2, 36)[block],
    }
    result = run(table, method="brt")
    assert result.split_scores["auc"].mean() > result.block_scores["auc"].mean() + 0.2


@METHODS
def test_the_seed_decides_and_the_workers_do_not(survey, method):
    one, three, other = (run(survey, method=method, workers=w, seed=s) for w, s in ((1, 1), (3, 1), (1, 2)))
    np.testing.assert_equal((one.split_scores, one.block_scores), (three.split_scores, three.block_scores))
    assert (one.split_scores["auc"] != other.split_scores["auc"]).any()


@METHODS
def test_separation_constants_and_copies_are_survived(method):
    steps = np.arange(12.0) + 10 * (np.arange(12) > 5)
    table = {"a": steps, "copy": steps, "rare": steps == 0, "flat": steps * 0, "presence": steps > 5}
    log = Log()
    result = run(table, log, method, 10)
    assert result.predictors == ("a", "copy", "rare")
    assert result.split_scores["auc"].mean() > 0.9
    assert log.said("perfectly") and log.said("left out: flat") and log.said("Calibration is undefined")


def test_lost_records_are_counted(survey, tif):
    log = Log()
    gaps = {**survey, "heat": ["NA", "", -9999, *survey["heat"][3:]]}
    result = run(gaps, log)
    assert result.presences + result.absences == 797 and log.said("3 of 800 records")
    holed = np.where(np.arange(40)[:, None] < 5, np.nan, HEAT)[:, :50]
    off = survey["x"] > WEST + 5000
    on_nodata = ~off & (survey["y"] > NORTH - 500)
    result = run(None, log, points=as_points(survey, "presence"), predictor_rasters=[tif("heat", holed)])
    assert log.said(f"{off.sum()} off the map and {on_nodata.sum()} on NoData")
    assert result.presences + result.absences == 800 - off.sum() - on_nodata.sum()


@pytest.mark.parametrize(
    ("columns", "more", "words"),
    [
        ({"presence": np.arange(800) < 4}, {}, "4 usable presences"),
        ({"presence": np.ones(800)}, {}, "Presences alone need"),
        ({"presence": np.full(800, -1)}, {}, "row 1, column presence"),
        ({"heat": np.ones(800)}, {"predictors": ["heat"]}, "No predictor varies"),
        ({"heat": ["about 3", *range(799)]}, {}, "row 1, column heat"),
        ({"presence": [""] * 800}, {}, "presence of the table has no values"),
        ({}, {"predictors": ["rain"]}, "lacks the column rain"),
        ({}, {"predictors": ["presence"]}, "named twice"),
        ({}, {"points": "sites.gpkg"}, "not as both"),
        ({}, {"future_rasters": ["warm.tif"]}, "present predictor rasters"),
        ({}, {"predictor_rasters": [HEAT], "cell_size": 1}, "No site of the table lies on"),
    ],
)
def test_refusals(survey, columns, more, words):
    with pytest.raises(InputError, match=words):
        run({**survey, **columns}, **more)


def test_years_must_rise():
    with pytest.raises(InputError, match="must rise"):
        Timeline((2050, 2010))


def test_memory_is_estimated_first(survey, rasters, monkeypatch):
    monkeypatch.setenv("FAUNASCAPE_MEMORY_GB", "0.0001")
    with pytest.raises(InputError, match="Fewer predictors or years"):
        run(survey, predictor_rasters=rasters)


def test_cancel_stops_within_a_fit(survey):
    shares = []
    monitor = Monitor(progress=shares.append, cancelled=lambda: len(shares) >= 5)
    with pytest.raises(CancelledError):
        fit_suitability(survey, settings=SuitabilitySettings("brt", trees=100_000), monitor=monitor)
    assert len(shares) == 5
