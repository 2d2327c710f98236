"""The package as pip installs it, used from outside the checkout."""

import json
import os
import subprocess
import sys

import pytest

from faunascape import __version__
from support import ROOT, flags

pytest.importorskip("build", reason="the wheel is tested on the PyPI stack")


def install(source, target):
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", target, source],
        check=True,
    )
    return {**os.environ, "PYTHONPATH": str(target)}


def test_the_wheel_runs_yorkshire_with_its_margins(data, bird_tables, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--outdir", tmp_path, ROOT], check=True, capture_output=True
    )
    environment = install(next(tmp_path.glob("*.whl")), tmp_path / "site")
    where = subprocess.check_output(
        [sys.executable, "-c", "import faunascape; print(faunascape.__file__)"],
        env=environment,
        cwd=tmp_path,
        text=True,
    )
    assert where.startswith(str(tmp_path / "site"))
    margins = [data / "yorkshire/grassmargins.tif", data / "yorkshire/flowermargins.tif"]
    given = {
        "landcover": data / "yorkshire/landuse.tif",
        "edge_rasters": margins,
        "edge_codes": [11, 21],
        **bird_tables,
    }
    command = [
        tmp_path / "site/bin/faunascape",
        "foraging",
        *flags({**given, "replicates": 2, "seed": 1, "out": "out"}),
    ]
    subprocess.run(command, check=True, env=environment, cwd=tmp_path)
    assert json.loads((tmp_path / "out/summary.json").read_text())["total_pairs"] > 1600


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_it_installs_from_a_git_url(tmp_path):
    environment = install(f"git+{ROOT.as_uri()}", tmp_path / "site")
    printed = subprocess.check_output(
        [tmp_path / "site/bin/faunascape", "--version"], env=environment, cwd=tmp_path, text=True
    )
    assert printed.split() == ["faunascape", __version__]
    assert (tmp_path / "site/faunascape/resources/demo/landcover.tif").exists()
