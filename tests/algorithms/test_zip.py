"""The ZIP alone, in an empty profile."""

import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from shapely.geometry import LineString

from faunascape.core import DEMO, run_tool
from support import ROOT, Log, flags, read_bands
from support.files import north_up, patchwork, write_geojson, write_tif
from support.in_qgis import Profile


def test_qgis_process_runs_yorkshire_with_its_margins(profile, data, bird_tables, tmp_path):
    given = {
        "landcover": data / "yorkshire/landuse.tif",
        "edge_rasters": [data / "yorkshire/grassmargins.tif", data / "yorkshire/flowermargins.tif"],
        "edge_codes": "11,21",
        "boundary": "wrap",
        "seed": 1,
        "replicates": 2,
        **bird_tables,
    }
    results = profile.run(
        "faunascape:foraging",
        PAIRS=tmp_path / "my pairs.tif",
        **{name.upper(): value for name, value in given.items()},
    )
    assert results["TOTAL_PAIRS"] == run_tool("foraging", tmp_path / "direct", **given).summary["total_pairs"]
    assert read_bands(tmp_path / "my pairs.tif").sum() == pytest.approx(results["TOTAL_PAIRS"])


def test_twenty_background_tasks_in_a_row_after_install_from_zip(plugin_zip, tmp_path):
    # Both layers are reprojected, so every task uses pyproj.
    cover = write_tif(tmp_path / "cover.tif", patchwork(), north_up(3e-4, -1, 52.5), "EPSG:4326")
    hedges = write_geojson(
        tmp_path / "hedges.geojson", [LineString([(-0.999, 52.499), (-0.98, 52.49)])], "EPSG:4326"
    )
    parameters = {
        "LANDCOVER": str(cover),
        "EDGE_LINES": str(hedges),
        "CLASS_SCHEME": "ukceh",
        "GUILDS": "robin",
        "SEED": 1,
        "REPLICATES": 2,
    }
    empty = Profile(tmp_path / "qgis")
    done = empty.window(
        ROOT / "tests/support/tasks_in_window.py", PLUGIN_ZIP=plugin_zip, PARAMETERS=json.dumps(parameters)
    )
    assert (empty.folder / "tasks.json").exists(), done.stderr
    found = json.loads((empty.folder / "tasks.json").read_text())
    assert found["plugin"].startswith(str(empty.plugins))
    assert found["totals"] == [found["totals"][0]] * 20 and found["totals"][0] > 10


def test_without_its_packages_the_provider_loads_and_names_the_remedy(profile, tmp_path):
    bare = Profile(tmp_path, blocked=("scipy", "shapely", "pyproj", "matplotlib"))
    shutil.copytree(profile.plugins, bare.plugins, dirs_exist_ok=True)
    bare.process("plugins", "enable", "faunascape")
    assert "faunascape:foraging" in bare.process("list").stdout
    done = bare.process(
        "run", "faunascape:foraging", "--", f"LANDCOVER={DEMO / 'landcover.tif'}", check=False
    )
    assert (
        done.returncode
        and "apt install python3-scipy python3-shapely" in done.stderr
        and "Traceback" not in done.stderr
    )


def test_both_back_ends_agree_for_one_seed_with_one_worker_and_two(tmp_path):
    if not os.access(os.environ["FAUNASCAPE_PYPI_PYTHON"], os.X_OK):
        pytest.skip("the checkout's Python does not run in this system")
    given = {
        "landcover": DEMO / "landcover.tif",
        "edge_lines": DEMO / "hedges.gpkg",
        "edge_width_field": "width_m",
        "dem": DEMO / "dem.tif",
        "max_elevation": 200,
        "cell_size": 20,
        "guilds": "robin",
        "draw_scores": True,
        "seed": 7,
        "replicates": 4,
    }
    for workers in (1, 2):
        run_tool("foraging", tmp_path / f"gdal{workers}", workers=workers, monitor=Log().monitor, **given)
        words = flags({**given, "workers": workers, "out": tmp_path / f"rasterio{workers}"})
        subprocess.run(
            [os.environ["FAUNASCAPE_PYPI_PYTHON"], "-m", "faunascape", "foraging", *words], check=True
        )
    first, *others = sorted(tmp_path.iterdir())
    for folder in others:
        assert json.loads((folder / "run.json").read_text())["environment"]["backend"] == folder.name[:-1]
        assert (folder / "series.csv").read_bytes() == (first / "series.csv").read_bytes()
        for path in first.glob("*.tif"):
            np.testing.assert_allclose(read_bands(folder / path.name), read_bands(path), rtol=1e-6, atol=1e-9)


def test_a_package_that_is_too_old_is_named(profile, tmp_path):
    old = Profile(tmp_path)
    shutil.copytree(profile.plugins, old.plugins, dirs_exist_ok=True)
    (tmp_path / "site/sitecustomize.py").write_text("import shapely\nshapely.__version__ = '1.7.1'\n")
    old.process("plugins", "enable", "faunascape")
    done = old.process("run", "faunascape:terrain", "--", f"DEM={DEMO / 'dem.tif'}", check=False)
    assert "shapely is 1.7.1, and 1.8 or later" in done.stderr and "Traceback" not in done.stderr


def test_following_the_advice_for_salib_keeps_qgis_working(profile, tmp_path):
    user = Profile(tmp_path)
    shutil.copytree(profile.plugins, user.plugins, dirs_exist_ok=True)
    user.process("plugins", "enable", "faunascape")
    record = ROOT / "tests/stored_runs/format2/phenology/run.json"
    study = (
        "run",
        "faunascape:sensitivity",
        "--",
        f"BASELINE={record}",
        "RANGES=mean_date,sd_date",
        "SAMPLES=2",
    )
    advice = re.search(r"Run: python3 (.*?) \(on Debian", user.process(*study, check=False).stderr)
    probe = [sys.executable, "-m", "pip", "index", "versions", "--retries", "1", "SALib"]
    if advice is None or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("SALib is there already, or pip reaches no index")
    subprocess.run(
        [sys.executable, *advice[1].split(), "--quiet", "--break-system-packages"],
        env=user.environment,
        check=True,
    )
    assert not list((tmp_path / "user").rglob("numpy-*")) and "matters most" in user.process(*study).stdout
