import json

import numpy as np
import pytest
from shapely.geometry import box

from faunascape.core import InputError, rerun
from support import Log, read_bands, read_csv
from support.baselines import baseline, inputs_of, run
from support.files import NORTH, WEST, write_geojson

# The range of only 10 kept samples would miss the truth once in five or six.
SMALL = {"samples": 80, "keep": 20, "replicates": 1, "workers": 1}


def assert_recovered(outcome, **planted):
    """The interval holds the planted value, and leaves out more than half of the prior."""
    rows = {row.pop("parameter"): row for row in read_csv(outcome.files["posterior"])}
    for name, value in planted.items():
        row = {column: float(cell) for column, cell in rows[name].items()}
        assert row["low"] < value < row["high"], row
        assert row["high"] - row["low"] < (row["prior_high"] - row["prior_low"]) / 2, row


def truth(model, folder, **planted):
    return run(
        model, folder / "truth", **{**inputs_of(model, folder), "seed": 999, "replicates": 1, **planted}
    )


@pytest.fixture(scope="module")
def grouse(tmp_path_factory):
    return baseline("rangedynamics", tmp_path_factory.mktemp("grouse"), replicates=1)


def test_nest_density_is_recovered_from_counts_in_squares(tmp_path):
    record = baseline("foraging", tmp_path, years=3, replicates=1)
    made = truth("foraging", tmp_path, years=3, max_nest_density=3)
    pairs = read_bands(made.folder / "pairs.tif")[1].reshape(6, 10, 8, 10).sum(axis=(1, 3))
    corners = [(WEST + 250 * column, NORTH - 250 * row) for row, column in np.ndindex(6, 8)]
    squares = write_geojson(
        tmp_path / "squares.geojson",
        [box(x, y - 250, x + 250, y) for x, y in corners],
        count=np.random.default_rng(1).binomial(pairs.astype(int), 0.6).ravel().tolist(),
    )
    given = {"baseline": record, "observations": squares, "ranges": "max_nest_density=0.5:10", **SMALL}
    given.update(band="robin", detection_probability=0.6)
    outcome = run("calibrate", tmp_path / "out", **given)
    assert_recovered(outcome, max_nest_density=3)

    chosen = json.loads(outcome.files["calibrated"].read_text())["parameters"]["max_nest_density"]
    assert chosen == pytest.approx(float(read_csv(outcome.files["posterior"])[0]["calibrated"]))
    again = rerun(outcome.files["calibrated"], tmp_path / "again", monitor=Log().monitor)
    assert again.summary["total_pairs"] == pytest.approx(made.summary["total_pairs"], rel=0.2)

    log, samples = Log(), outcome.files["all_samples"].read_bytes()
    run("calibrate", tmp_path / "out", log, **given)
    assert log.said("80 of 80 runs were already finished")
    assert outcome.files["all_samples"].read_bytes() == samples


def test_survival_is_recovered_from_occupancy(tmp_path, grouse):
    made = truth("rangedynamics", tmp_path, survival=0.4)
    seen = run(
        "survey", tmp_path / "seen", abundance=made.files["abundance"], detection_probability=0.3, seed=5
    )
    outcome = run(
        "calibrate",
        tmp_path / "out",
        baseline=grouse,
        observations=seen.files["points"],
        presence_fields="presence",
        detection_probability=0.3,
        ranges="survival=0.05:0.9",
        **SMALL,
    )
    assert_recovered(outcome, survival=0.4)


def test_a_target_finds_one_parameter_and_warns_of_an_idle_one(tmp_path, grouse):
    target = truth("rangedynamics", tmp_path, survival=0.4).summary["final_population"]
    given = {"ranges": "survival=0.1:0.9, map_interval=1:50", "targets": f"final_population = {target}"}
    outcome = run("calibrate", tmp_path / "out", baseline=grouse, **given, **SMALL)
    assert_recovered(outcome, survival=0.4)
    assert any("map_interval is hardly narrower" in warning for warning in outcome.warnings)
    assert not any("of survival" in warning for warning in outcome.warnings)


def test_a_target_out_of_reach_is_warned_of(tmp_path, grouse):
    log = Log()
    given = {"ranges": "survival=0.1:0.4", "targets": "final_population=1e5", "samples": 40, "keep": 5}
    run("calibrate", tmp_path / "out", log, baseline=grouse, **given)
    assert log.said("presses on its upper bound")
    assert log.said("outside all that the samples gave: final_population")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"targets": None}, "Give observations"),
        ({"ranges": None}, "Name the parameters"),
        ({"targets": "final_population"}, "NAME=VALUE"),
        ({"targets": "final_population=many"}, "must be a number"),
        ({"targets": "hens=3"}, "no headline number hens"),
        ({"samples": 20}, "at most half"),
    ],
)
def test_bad_input_is_named(tmp_path, grouse, given, words):
    given = {"ranges": "survival", "targets": "final_population=3", **given}
    with pytest.raises(InputError, match=words):
        run("calibrate", tmp_path, baseline=grouse, **given)


def test_a_refused_combination_is_named(tmp_path):
    given = {
        "ranges": "mean_distance=5000:29000",
        "targets": "final_population=100",
        "samples": 10,
        "keep": 5,
    }
    with pytest.raises(InputError, match=r"refuses mean_distance = [\d.]+\. A negative.*Narrow the ranges"):
        run(
            "calibrate", tmp_path / "out", baseline=baseline("rangedynamics", tmp_path, replicates=1), **given
        )
