"""What is found out before a run, and what is saved after it."""

import os
import re
import sqlite3
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from faunascape.core import (
    DEMO,
    Features,
    Grid,
    InputError,
    Monitor,
    OutputError,
    Raster,
    run_tool,
    write_features,
    write_raster,
)
from faunascape.core.layers.backends import backend
from faunascape.core.layers.vectors import open_features
from faunascape.core.packages import remedy
from support import read_bands
from support.worlds import square


def woods(out, monitor=None):
    return run_tool("patches", out, polygons=DEMO / "farms.gpkg", monitor=monitor or Monitor())


def editing(path):
    editor = sqlite3.connect(path)
    editor.executescript("PRAGMA journal_mode=WAL; CREATE TABLE notes (text)")
    return editor


def test_a_geopackage_with_a_live_log_is_named_before_the_run(tmp_path):
    editor, steps = editing(woods(tmp_path).files["patches"]), []
    with pytest.raises(InputError, match=r"patches\.gpkg is open"):
        woods(tmp_path, Monitor(progress=steps.append))
    editor.close()
    assert steps == [] and woods(tmp_path).summary["patch_count"]


def test_results_that_cannot_go_into_place_are_kept(tmp_path):
    first, editors = woods(tmp_path / "out"), []
    with pytest.raises(OutputError, match=r"patches\.gpkg is open.*kept in") as caught:
        woods(
            tmp_path / "out",
            Monitor(progress=lambda _: editors or editors.append(editing(first.files["patches"]))),
        )
    kept = Path(re.search(r"kept in (.*)\.$", str(caught.value))[1])
    assert len(open_features(kept / "patches.gpkg", "polygon")) == first.summary["patch_count"]
    assert editors[0].execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    editors[0].close()


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a folder that even root cannot write to")
def test_a_folder_that_refuses_files_is_refused_at_the_start():
    with pytest.raises(InputError, match="read-only or out of reach"):
        woods(Path("/proc/results"))


def test_a_name_with_another_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"as \.asc"):
        write_raster(tmp_path / "map.asc", Raster(np.ones((2, 2)), Grid(2, 2, 10)))
    with pytest.raises(InputError, match=r"as \.shp"):
        write_features(tmp_path / "woods.shp", Features([square(0, 0, 10)]))


def test_a_raster_is_fetched_from_gdal_in_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(backend(), "READ_BLOCK", 1000)
    values = np.random.default_rng(0).random((50, 50), np.float32)
    write_raster(tmp_path / "map.tif", Raster(values, Grid(50, 50, 10, crs="EPSG:27700")))
    assert (read_bands(tmp_path / "map.tif")[0] == values).all()


def test_ids_keep_64_bits(tmp_path):
    ids = [2**62 + 1, 2**31]
    write_features(
        tmp_path / "a.gpkg", Features([square(0, 0, 10)] * 2, {"osm": np.array(ids, np.int64)}, "EPSG:27700")
    )
    assert list(open_features(tmp_path / "a.gpkg", "polygon").column("osm")) == ids


def test_help_works_in_a_windows_console_and_through_head():
    command = [sys.executable, "-m", "faunascape", "trophic", "--help"]
    done = subprocess.run(command, env={**os.environ, "PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert done.returncode == 0 and b"dispersal alpha" in b" ".join(done.stdout.split())
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.stderr == b""


@pytest.mark.parametrize("platform", ["win32", "darwin", "linux"])
def test_advice_to_use_pip_keeps_the_running_numpy(platform):
    assert f"SALib numpy=={np.__version__} scipy==" in remedy(["SALib"], platform, in_qgis=True)


def test_an_unknown_name_imports_nothing():
    code = (
        "import sys, faunascape.core as c; assert not hasattr(c, 'qCleanupResources'); assert 'numpy' not "
        "in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
