import os
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

from support import ROOT
from support.baselines import baseline

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """The longest test goes first, or all other workers would stand idle beside it at the end."""
    items.sort(key=lambda item: item.name != "test_the_demo_runs_every_model")


@pytest.fixture(scope="session")
def shared():
    """The real test data and reference values, which lie beside the checkout."""
    folder = Path(os.environ.get("FAUNASCAPE_SHARED", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("the folder of real test data, ../shared, is absent")
    return folder


@pytest.fixture(scope="session")
def data(shared):
    return shared / "data"


@pytest.fixture(scope="session")
def bird_tables(data):
    return {"guild_table": data / "bird_guild_params.csv", "habitat_table": data / "bird_habitat_params.csv"}


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=3m", "tmpfs", disk], capture_output=True
    ).returncode:
        pytest.skip("only root can mount a small disk; the test with a file size limit stands in")
    yield disk
    subprocess.run(["umount", disk], check=True)


@pytest.fixture(scope="session")
def birds(tmp_path_factory):
    """The record of a small foraging run, for the studies."""
    folder = tmp_path_factory.mktemp("birds")
    return baseline("foraging", folder, years=6, guilds="farmland_edge", replicates=8)
