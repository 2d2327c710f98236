"""The rules of the QGIS plugin repository."""

import configparser
import json
import runpy
import subprocess
import sys
import zipfile

import pytest

from faunascape import __version__
from faunascape.core.packages import CORE_PACKAGES
from support import ROOT

REQUIRED = (
    "name qgisMinimumVersion description about version author email repository tracker homepage tags icon"
)


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip")
    runpy.run_path(str(ROOT / "scripts/build_plugin.py"))["build"](folder / "faunascape.zip")
    with zipfile.ZipFile(folder / "faunascape.zip") as archive:
        archive.extractall(folder / "plugins")
    return folder / "plugins/faunascape"


def test_one_small_folder_with_a_licence_and_nothing_to_execute(unpacked):
    assert list(unpacked.parent.iterdir()) == [unpacked]
    assert (unpacked.parents[1] / "faunascape.zip").stat().st_size < 25e6
    assert "GNU GENERAL PUBLIC LICENSE" in (unpacked / "LICENSE").read_text()
    files = [path for path in unpacked.rglob("*") if path.is_file()]
    assert {path.suffix for path in files} <= {
        "",
        ".py",
        ".txt",
        ".md",
        ".cff",
        ".csv",
        ".tif",
        ".gpkg",
        ".svg",
        ".png",
        ".model3",
        ".html",
        ".jpg",
    }
    assert not [path for path in files if path.read_bytes().startswith(b"#!") or "test" in path.name]


def test_the_metadata_is_complete(unpacked):
    parser = configparser.ConfigParser()
    parser.read(unpacked / "metadata.txt", encoding="utf-8")
    metadata = parser["general"]
    assert all(metadata[key] for key in REQUIRED.split()) and (unpacked / metadata["icon"]).exists()
    assert (metadata["qgisMinimumVersion"], metadata["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert (metadata["version"], metadata["author"]) == (__version__, "Faunascape contributors")
    assert all(
        package in metadata["about"] for package in (*CORE_PACKAGES, "scikit-learn", "SALib", "distributed")
    )
    assert f"\nversion: {__version__}\n" in (unpacked / "CITATION.cff").read_text(encoding="utf-8")


def test_bandit_finds_nothing(unpacked):
    pytest.importorskip("bandit", reason="the scanners run on the PyPI stack")
    scan = subprocess.run(
        [sys.executable, "-m", "bandit", "-q", "-r", "--ignore-nosec", "-f", "json", unpacked],
        capture_output=True,
    )
    found = json.loads(scan.stdout)
    assert found["results"] == [] and found["metrics"]["_totals"]["loc"] > 1000


def test_detect_secrets_finds_nothing(unpacked):
    pytest.importorskip("detect_secrets", reason="the scanners run on the PyPI stack")
    scan = subprocess.check_output(
        [sys.executable, "-m", "detect_secrets", "scan", "--all-files", "--no-verify", "."], cwd=unpacked
    )
    assert json.loads(scan)["results"] == {}
