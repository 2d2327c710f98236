"""Every tool refuses a job that is too large, before it tries."""

import json
import re
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from matrix.cases import BIRDS, CASES, WOODS
from matrix.rows import Row, each_case
from matrix.running import clean, installed_tool, refusal, run
from matrix.saved import NORTH, UTM, WEST, Map, Written, as_bytes, cells

from faunascape.core.packages import is_installed
from faunascape.core.toolkit.declaration import Job
from faunascape.core.toolkit.registry import find_tool
from support import Log, flags

LIMIT_GB = 3
ESTIMATE = re.compile(
    r"needs about ([\d,.]+) GB of memory, and ([\d.]+) GB can be used here\. (Clip|Use|Keep|Give) "
)


def blank_map(side, cell=1):
    """A few bytes that stand for side × side zeros."""
    return as_bytes(
        f'<VRTDataset rasterXSize="{side}" rasterYSize="{side}"><SRS>{UTM}</SRS>'
        f"<GeoTransform>{WEST}, {cell}, 0, {NORTH}, 0, -{cell}</GeoTransform>"
        '<VRTRasterBand dataType="Byte" band="1"/></VRTDataset>'.encode(),
        ".vrt",
    )


def long_table(stem):
    with stem.with_suffix(".csv").open("wb") as file:
        file.truncate(120_000_000)
    return stem.with_suffix(".csv")


def on_a_vast_map(case):
    first = next(iter(case.inputs))
    if first == "baseline":
        records = [key for key in ("baseline", "scenario") if key in case.inputs]
        return case.with_inputs(**{key: on_a_vast_map(case.inputs[key]) for key in records})
    if first in ("patches", "polygons"):
        return case.with_settings(cell_size=0.5)
    own_cells = {"cell_size": 1} if case.tool in ("rangedynamics", "trophic") else {}
    return case.with_inputs(
        **{first: blank_map(200_000 if case.tool == "foraging" else 20_000)}
    ).with_settings(**own_cells)


WITHOUT_A_GRID = (
    "phenology",
    "phenologytrends",
    "suitability table",
    "patches polygons",
    "suitability background",
    "species",
)
TOO_LARGE = {
    **{name: on_a_vast_map(case) for name, case in CASES.items() if name not in WITHOUT_A_GRID},
    "phenology": CASES["phenology"].with_settings(trajectories=1_000_000, years=200),
    "phenologytrends": CASES["phenologytrends"].with_inputs(table=Written(long_table)),
    "phenologymap, many trajectories": CASES["phenologymap"].with_settings(trajectories=1_000_000, years=200),
    "patches, a long strip": replace(
        CASES["patches"], inputs={}, settings={"strip": True, "strip_count": 1e6}
    ),
    "foraging, fine polygons": BIRDS.with_inputs(
        landcover=replace(WOODS, attributes={"code": [1] * 4})
    ).with_settings(landcover_field="code", cell_size=0.5),
    "rangedynamics, many years": replace(CASES["rangedynamics ensemble"], inputs={})
    .with_inputs(suitability=blank_map(600, 1000))
    .with_settings(years=1000),
    "trophic, many maps": replace(
        CASES["trophic"], inputs={"dem": blank_map(3000)}, settings={"map_interval": 1, "cell_size": 1}
    ),
    "metapopulation, many birds": CASES["metapopulation"]
    .with_inputs(patches=replace(WOODS, geometries=[cells(0, 0, 16, 12)]))
    .with_settings(territory_area=0.001),
    **{
        f"{name}, many replicates": CASES[name].with_settings(replicates=1_000_000, years=500)
        for name in ("rangedynamics", "trophic", "metapopulation")
    },
    "sensitivity, many samples": CASES["sensitivity"].with_settings(
        method="sobol", samples=2**14, replicates=500
    ),
    "calibrate, many samples": CASES["calibrate"].with_settings(samples=1_000_000),
}


def assert_estimate_and_remedy(message):
    found = ESTIMATE.search(message)
    assert found, message
    assert float(found[1].replace(",", "")) >= float(found[2]) and 0 < float(found[2]) <= LIMIT_GB


@each_case(Row.MEMORY, TOO_LARGE)
def test_a_job_over_the_chosen_limit_is_refused_before_it_takes_memory(case, monkeypatch):
    monkeypatch.setenv("FAUNASCAPE_MEMORY_GB", str(LIMIT_GB))
    clean(CASES[case.tool])  # so that imports are not counted
    tracemalloc.start()
    try:
        assert_estimate_and_remedy(refusal(case))
        assert tracemalloc.get_traced_memory()[1] < 0.02 * LIMIT_GB * 1e9
    finally:
        tracemalloc.stop()


UNDER_A_CAP = f"""
import contextlib, io, json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, ({LIMIT_GB} * 10**9,) * 2)
from faunascape.core.cli import main
ends = {{}}
for name, words in json.load(sys.stdin).items():
    with contextlib.redirect_stderr(io.StringIO()) as said:
        ends[name] = main(words), said.getvalue()
print(json.dumps(ends))
"""


@pytest.fixture(scope="module")
def under_a_cap(tmp_path_factory):
    """How the command ends for each job, in one process whose address space the system limits."""
    if sys.platform != "linux":
        pytest.skip("only Linux enforces RLIMIT_AS")
    folder = tmp_path_factory.mktemp("capped")
    commands = {
        name: [case.tool, *flags({**case.values(folder / name), "out": folder / "out"})]
        for name, case in TOO_LARGE.items()
        if all(map(is_installed, find_tool(case.tool).packages))
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("FAUNASCAPE_MEMORY_GB", raising=False)
        # Each of these threads reserves address space, and a large machine starts many.
        patch.setenv("OPENBLAS_NUM_THREADS", "1")
        ended = subprocess.run(
            [sys.executable, "-c", UNDER_A_CAP], input=json.dumps(commands), capture_output=True, text=True
        )
    assert ended.returncode == 0 and not (folder / "out").exists(), ended.stderr
    return {TOO_LARGE[name]: end for name, end in json.loads(ended.stdout).items()}


@each_case(Row.MEMORY, TOO_LARGE)
def test_a_job_over_the_systems_cap_exits_with_the_estimate(case, under_a_cap):
    installed_tool(case)
    status, said = under_a_cap[case]
    assert status == 2 and "Traceback" not in said
    assert_estimate_and_remedy(said)


def tiled(case, times=15):
    """With maps so large that their cells take most of the memory."""
    maps = {key: source for key, source in case.inputs.items() if isinstance(source, Map)}
    return case.with_inputs(
        **{key: map.holding(np.tile(map.values, (times, times))) for key, map in maps.items()}
    )


@each_case(
    Row.MEMORY,
    {
        **{
            name: tiled(case)
            for name, case in CASES.items()
            if name == case.tool != "species" and isinstance(next(iter(case.inputs.values())), Map)
        },
        "terrain": tiled(CASES["terrain"], 30),
        "metapopulation": CASES["metapopulation"].with_settings(cell_size=40),
    },
)
def test_the_estimate_is_not_below_what_a_run_takes(case, monkeypatch, tmp_path):
    clean(CASES[case.tool])
    tool = installed_tool(case)
    job = Job(tool.accept(case.values(tmp_path)), Log().monitor)
    tracemalloc.start()
    try:
        tool.run(job)
        monkeypatch.setenv("FAUNASCAPE_MEMORY_GB", str(tracemalloc.get_traced_memory()[1] / 1e9))
    finally:
        tracemalloc.stop()
    assert ESTIMATE.search(refusal(case))


def test_the_runs_of_a_study_share_the_limit(monkeypatch):
    monkeypatch.setenv("FAUNASCAPE_MEMORY_GB", "0.0002")
    assert run(CASES["rank"]).mean("baseline_value") > 0
    assert "4 runs at once" in refusal(CASES["rank"].with_settings(workers=4))


@pytest.mark.parametrize("limit", ["lots", "nan", "0", "-1"])
def test_a_limit_that_is_no_size_is_named(limit, monkeypatch):
    monkeypatch.setenv("FAUNASCAPE_MEMORY_GB", limit)
    assert f"FAUNASCAPE_MEMORY_GB must be a number of gigabytes above 0, not {limit}" in refusal(
        CASES["terrain"]
    )
