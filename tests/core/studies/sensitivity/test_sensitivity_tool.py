from types import SimpleNamespace

import pytest

from faunascape.core import InputError, Monitor
from faunascape.core.errors import MissingPackageError
from faunascape.core.packages import is_installed
from faunascape.core.studies.common.ranges import read_ranges
from faunascape.core.toolkit.declaration import DECISIONS, Job
from faunascape.core.toolkit.registry import all_tools
from support import Log, read_csv
from support.baselines import baseline, run

needs_salib = pytest.mark.skipif(
    not is_installed("SALib"), reason="Debian does not package SALib, so it is tested on the PyPI stack"
)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def grouse(tmp_path_factory):
    return baseline("rangedynamics", tmp_path_factory.mktemp("grouse"), replicates=2)


def ranges_of(model, text=None, table=None, spread=0.1):
    tool = all_tools()[model]
    study = SimpleNamespace(
        tool=tool, values={item.name: item.default for item in tool.parameters} | {"spin_up": 25}
    )
    return read_ranges(Job({"ranges": text, "range_table": table, "spread": spread}, Monitor()), study)


def limits(ranges):
    return {each.name: (each.low, each.high) for each in ranges}


def test_ranges_from_text_and_table(tmp_path):
    table = tmp_path / "ranges.csv"
    table.write_text("Parameter;Low;High\nbrood size;2,5;4\nbarrier;;\n")
    found = ranges_of("rangedynamics", "Survival = 0.45 : 0.6, leading_young spin-up", table)
    assert limits(found) == {
        "survival": (0.45, 0.6),
        "leading_young": (0, 1),
        "spin_up": (23, 27),
        "brood_size": (2.5, 4),
        "barrier": (9000, 11000),
    }
    assert [found[0].value(0.7), found[2].value(24.6)] == [0.6, 25]


def test_a_spread_is_cut_to_what_the_model_allows():
    found = ranges_of("rangedynamics", "brood_size, max_density", spread=1)
    assert limits(found) == {"brood_size": (1, 6.584), "max_density": (0.1, 20)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed", "seed cannot be varied"),
        ("replicates=1:5", "replicates cannot be varied"),
        ("workers", "workers cannot be varied"),
        ("landcover", "landcover cannot be varied: it is a file"),
        ("boundary", "boundary cannot be varied: it is not a number"),
        ("edge_line_code=1:5", "class code"),
        ("adult_survivl", "Did you mean adult_survival"),
        ("adult_survival=0.5:1.2", "at most 1, not 1.2"),
        ("adult_survival=0.6:0.5", "from low to high"),
        ("adult_survival=0,4:0,6", "decimal points"),
        ("adult_survival, adult_survival", "more than one range"),
        ("foraging_range", "Write foraging_range=LOW:HIGH"),
    ],
)
def test_bad_ranges_are_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        ranges_of("foraging", text)


@pytest.mark.skipif(is_installed("SALib"), reason="tested on the Debian stack, which lacks SALib")
def test_without_salib_the_tool_is_listed_and_names_the_remedy(tmp_path):
    assert all_tools()["sensitivity"].group == DECISIONS
    with pytest.raises(MissingPackageError, match=r"pip install.* SALib"):
        run("sensitivity", tmp_path, baseline="run.json")


@needs_salib
def test_the_record_alone_is_enough(grouse, tmp_path):
    log = Log()
    outcome = run("sensitivity", tmp_path, log, baseline=grouse, samples=3)
    rows = read_csv(outcome.files["indices"])
    # This population fills its habitat, so it follows the ceiling, whose range is a fifth of its value.
    assert (rows[0]["parameter"], float(rows[0]["low"]), float(rows[0]["high"])) == ("max_density", 9, 11)
    assert float(rows[0]["mu"]) == pytest.approx(outcome.summary["baseline_value"] / 5, rel=0.2)
    assert "spin_up" not in [row["parameter"] for row in rows]
    assert outcome.summary["runs"] == 3 * (len(rows) + 1) == len(read_csv(outcome.files["trials"]))
    assert log.said(f"takes {outcome.summary['runs']} runs")


@needs_salib
def test_sobol_is_the_same_for_any_workers_and_resumes(grouse, tmp_path):
    given = {
        "baseline": grouse,
        "ranges": "map_interval=2:5 survival=0.3:0.7",
        "method": "sobol",
        "samples": 8,
    }
    one = run("sensitivity", tmp_path / "one", workers=1, **given).files["indices"]
    three = run("sensitivity", tmp_path / "three", workers=3, **given).files["indices"]
    assert one.read_bytes() == three.read_bytes()
    survival, idle = read_csv(one)
    assert (survival["parameter"], float(idle["total"])) == ("survival", 0)
    assert float(survival["total_low"]) < 1 < float(survival["total_high"])

    journal, log = tmp_path / "one/finished_runs.jsonl", Log()
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:10]))
    run("sensitivity", tmp_path / "one", log, **given)
    assert log.said("already finished")
    assert one.read_bytes() == three.read_bytes()


@needs_salib
def test_foraging_varies_its_presets_around_their_values_or_between_given_limits(tmp_path):
    birds, log = baseline("foraging", tmp_path, years=4, guilds="robin,skylark", replicates=2), Log()
    outcome = run("sensitivity", tmp_path / "first", log, baseline=birds, samples=2)
    limits = {row["parameter"]: (row["low"], row["high"]) for row in read_csv(outcome.files["indices"])}
    assert limits["growth_a"] == ("0.18", "0.22")
    assert "dispersal_range" not in limits and log.said("different between guilds")
    outcome = run("sensitivity", tmp_path / "out", baseline=birds, ranges="max_nest_density=0.1:2", samples=3)
    assert float(read_csv(outcome.files["indices"])[0]["mu_low"]) > 0


@needs_salib
def test_a_refused_combination_is_named(grouse, tmp_path):
    with pytest.raises(InputError, match=r"refuses mean_distance = 2\d000\. A negative.*Narrow the ranges"):
        run("sensitivity", tmp_path, baseline=grouse, ranges="mean_distance=5000:29000")
    assert not (tmp_path / "indices.csv").exists()


@needs_salib
def test_a_constant_or_undefined_measure_is_explained(grouse, tmp_path):
    given, log = {"baseline": grouse, "ranges": "survival=0.7:0.8", "samples": 2}, Log()
    outcome = run("sensitivity", tmp_path, log, measure="extinction_probability", **given)
    assert outcome.summary["top_index"] == 0
    assert log.said("the same in all runs")
    with pytest.raises(InputError, match="undefined in 4 of 4 runs"):
        run("sensitivity", tmp_path, measure="extinction_year", **given)
