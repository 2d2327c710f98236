"""Real processes: a Dask scheduler and workers on loopback, and a study that is killed."""

import json
import shutil
import subprocess
import sys
import time

import pytest

from faunascape.core import CancelledError, InputError, Monitor, rerun, run_tool
from faunascape.core.files.run_records import checksum
from faunascape.core.studies.common.study import recall_model
from faunascape.core.studies.common.trials import Order, Trial, carry_out
from support import Log, flags
from support.baselines import baseline, hedge, inputs_of, run
from support.files import north_up, patchwork, write_geojson, write_tif

CANDIDATES = 24


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    lines = [hedge(30 + 60 * row, 400 + 60 * row) for row in range(CANDIDATES)]
    given = {
        "baseline": baseline("foraging", folder, years=25, guilds="farmland_edge"),
        "candidates": write_geojson(folder / "candidates.geojson", lines),
        "width": 8,
        "budget": 2,
    }
    return given, run("rank", folder / "local", **given)


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def finished(folder):
    journal = folder / "finished_runs.jsonl"
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def assert_same_results(folder, local):
    assert (folder / "ranking.csv").read_bytes() == local.files["ranking"].read_bytes()
    assert json.loads((folder / "summary.json").read_text()) == local.summary


@pytest.fixture
def cluster(tmp_path):
    pytest.importorskip("distributed", reason="Dask is tested on the PyPI stack")
    card = tmp_path / "scheduler.json"
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        card,
    ]

    def start(*words):
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *common], cwd=tmp_path, stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--port", "0")]
    try:
        wait_for(lambda: card.exists() and card.read_text().endswith("}"))
        processes += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        address = json.loads(card.read_text())["address"]
        from distributed import Client

        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_result_also_when_a_worker_stops(study, cluster, tmp_path):
    (given, local), (address, workers) = study, cluster
    run("rank", tmp_path / "whole", scheduler=address, **given)
    assert_same_results(tmp_path / "whole", local)
    stopped_at = []

    def stop_one_midway(_):
        if not stopped_at and finished(tmp_path / "broken") >= 6:
            stopped_at.append(finished(tmp_path / "broken"))
            workers[0].kill()

    run_tool(
        "rank",
        tmp_path / "broken",
        scheduler=address,
        monitor=Monitor(progress=stop_one_midway, warn=print),
        **given,
    )
    assert stopped_at[0] < CANDIDATES and workers[0].poll() is not None
    assert_same_results(tmp_path / "broken", local)


def test_each_model_gives_on_a_cluster_the_files_that_it_gives_here(cluster, tmp_path):
    address, workers = cluster
    sets = tmp_path / "sets.csv"
    sets.write_text("name,survival\nlow,0.5\nmiddle,0.6\nhigh,0.7\n")
    further = {
        "rangedynamics": {"parameter_sets": sets, "map_interval": 2},
        "foraging": {"draw_scores": True},
    }
    for model in ("foraging", "trophic", "metapopulation", "phenology", "rangedynamics"):
        folder = tmp_path / model
        given = {"seed": 3, "replicates": 5, **inputs_of(model, folder), **further.get(model, {})}
        here = run(model, folder / "here", **given)

        def stop_one(share, model=model):
            if model == "rangedynamics" and share > 0.3:
                workers[0].kill()

        monitor = Monitor(progress=stop_one, warn=print)
        there = run_tool(model, folder / "there", scheduler=address, monitor=monitor, **given)
        assert (there.summary, there.warnings) == (here.summary, here.warnings)
        for name, path in here.files.items():
            assert path.suffix == ".gpkg" or there.files[name].read_bytes() == path.read_bytes(), name
    workers[1].kill()
    assert rerun(folder / "there", folder / "again", monitor=Log().monitor).summary == here.summary


def test_a_run_that_waits_for_workers_says_so_and_can_be_cancelled(cluster, tmp_path):
    from distributed import Client

    address, workers = cluster
    for worker in workers:
        worker.kill()
    with Client(address) as client:
        wait_for(lambda: not client.nthreads())
    said = []
    monitor = Monitor(warn=said.append, cancelled=lambda: bool(said))
    with pytest.raises(CancelledError):
        run_tool("phenology", tmp_path / "out", scheduler=address, monitor=monitor)
    assert "no workers yet" in said[0] and not (tmp_path / "out/run.json").exists()


@pytest.mark.parametrize("kind", ["nonsense", "tls"])
def test_a_scheduler_that_is_no_address_is_named(study, kind, tmp_path):
    pytest.importorskip("distributed", reason="Dask is tested on the PyPI stack")
    with pytest.raises(InputError, match=f"No Dask scheduler answers at {kind}://"):
        run("rank", tmp_path, scheduler=f"{kind}://127.0.0.1", **study[0])


def test_a_study_whose_cluster_is_gone_is_repeated_here(birds, tmp_path):
    first = run("compare", tmp_path / "first", baseline=birds, parameters="max_nest_density=0.2")
    record = json.loads((first.folder / "run.json").read_text())
    record["parameters"]["scheduler"] = "nonsense://127.0.0.1"
    (first.folder / "run.json").write_text(json.dumps(record))
    assert rerun(first.folder, tmp_path / "again", local=True, monitor=Log().monitor).summary == first.summary


def test_a_study_that_is_killed_and_resumed_equals_an_unbroken_one(study, tmp_path):
    given, local = study
    command = [sys.executable, "-m", "faunascape", "rank", *flags({**given, "workers": 1, "out": tmp_path})]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: finished(tmp_path) >= 5)
        process.kill()
    kept = finished(tmp_path)
    assert kept < CANDIDATES and not (tmp_path / "run.json").exists()
    with (tmp_path / "finished_runs.jsonl").open("a") as journal:
        journal.write('{"cut short": {"numb')
    log = Log()
    run("rank", tmp_path, log, **given)
    assert log.said(f"{kept} of {CANDIDATES + 1} runs were already finished")
    assert_same_results(tmp_path, local)


def test_a_worker_with_another_file_at_the_same_path_refuses(birds, tmp_path):
    tool, values = recall_model(str(birds), Log().monitor)
    cover = shutil.copy(values["landcover"], tmp_path / "cover.tif")
    expected = {str(cover): checksum(cover, Log().monitor)}
    order = Order(tool.id, {**values, "landcover": str(cover)}, Trial(), "", checksums=expected)
    assert carry_out(order).mean("total_pairs") > 0
    write_tif(cover, patchwork(seed=1), north_up(25))
    with pytest.raises(InputError, match=r"another file at .*cover\.tif"):
        carry_out(order)
