"""A full disk, a kill and a cancel leave earlier results whole, and nothing half-written."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from faunascape.core import CancelledError, Monitor, OutputError, run_tool
from faunascape.core.files.publishing import publish
from support import flags
from support.baselines import inputs_of, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and limits")


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


@pytest.fixture
def given(tmp_path):
    return {**inputs_of("foraging", tmp_path / "inputs"), "years": 2, "replicates": 1}


def command(given, out, prelude=""):
    code = f"{prelude}\nimport sys\nfrom faunascape.core.cli import main\nsys.exit(main())"
    return [sys.executable, "-B", "-c", code, "foraging", *flags({**given, "seed": 2, "out": out})]


def test_a_full_disk(given, small_disk):
    run("foraging", small_disk / "out", seed=1, **given)
    before, space = contents(small_disk / "out"), os.statvfs(small_disk)
    (small_disk / "ballast").write_bytes(bytes(space.f_bavail * space.f_frsize - 100_000))
    for folder in ("out", "new"):
        with pytest.raises(OutputError, match=r"No space left on device\. Earlier results are untouched"):
            run("foraging", small_disk / folder, seed=2, **given)
    assert contents(small_disk / "out") == before and not (small_disk / "new").exists()


@pytest.mark.parametrize(
    ("reaction", "status"), [("SIG_IGN", 2), ("SIG_DFL", -signal.SIGXFSZ)], ids=["refused", "killed"]
)
def test_a_write_that_the_system_refuses_or_kills_halfway(given, tmp_path, reaction, status):
    run("foraging", tmp_path / "out", seed=1, **given)
    before = contents(tmp_path / "out")
    limit = len(before["report.html"]) // 2
    prelude = f"""import resource, signal
resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
signal.signal(signal.SIGXFSZ, signal.{reaction})"""
    done = subprocess.run(command(given, tmp_path / "out", prelude), capture_output=True, text=True)
    assert done.returncode == status and "Traceback" not in done.stderr
    assert contents(tmp_path / "out") == before


def test_ctrl_c_is_a_clean_cancel(given, tmp_path):
    with subprocess.Popen(
        command({**given, "years": 100_000}, tmp_path / "out"), stderr=subprocess.PIPE, text=True
    ) as process:
        assert "class scheme" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "cancelled" in process.stderr.read()
    assert process.returncode == 130 and not (tmp_path / "out").exists()


@pytest.mark.parametrize("model", ["rangedynamics", "trophic", "metapopulation", "phenology"])
@pytest.mark.parametrize("share", [0.3, 0.94])
def test_a_cancel_while_running_or_writing_makes_no_folder(tmp_path, model, share):
    done = [0]
    monitor = Monitor(progress=done.append, warn=print, cancelled=lambda: max(done) > share)
    with pytest.raises(CancelledError):
        run_tool(
            model, tmp_path / "out", monitor=monitor, replicates=2, **inputs_of(model, tmp_path / "inputs")
        )
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("nameless", [True, False], ids=["Linux", "elsewhere"])
def test_a_file_that_cannot_be_replaced_undoes_the_others(tmp_path, monkeypatch, nameless):
    if not nameless:
        monkeypatch.delattr(os, "O_TMPFILE")
    publish({tmp_path / "old": b"1"})
    (tmp_path / "blocked").mkdir()
    with pytest.raises(OutputError):
        publish({tmp_path / "old": b"2", tmp_path / "new": b"2", tmp_path / "blocked": b"2"})
    assert (
        sorted(path.name for path in tmp_path.iterdir()) == ["blocked", "old"]
        and (tmp_path / "old").read_bytes() == b"1"
    )


def test_stale_statistics_and_abandoned_files_are_cleared(tmp_path, monkeypatch):
    for name in ("map.tif", "map.tif.aux.xml", ".faunascape-partial-abc-0", "notes.txt"):
        Path(tmp_path, name).write_bytes(b"old")
    later = time.time() + 3600
    monkeypatch.setattr(time, "time", lambda: later)
    publish({tmp_path / "map.tif": b"new"})
    assert contents(tmp_path) == {"map.tif": b"new", "notes.txt": b"old"}
