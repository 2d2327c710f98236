"""In the real window: run, run again, compare, save, quit, reopen, play."""

import json
import shutil
from pathlib import Path

import pytest

from faunascape.core import DEMO, run_tool
from support import ROOT, Log
from support.in_qgis import Profile


def test_results_last_and_answer(profile, tmp_path):
    user = Profile(tmp_path)
    shutil.copytree(profile.plugins, user.plugins, dirs_exist_ok=True)
    user.enable_in_window()
    made = run_tool("terrain", tmp_path / "from_shell", dem=DEMO / "mountains/dem.tif", monitor=Log().monitor)
    days = {}
    for day in ("first", "next"):
        done = user.window(ROOT / "tests/support/day_in_window.py", DAY=day)
        assert done.returncode == 0 and "Traceback" not in done.stdout + done.stderr, (
            done.stdout + done.stderr
        )
        days[day] = json.loads((tmp_path / f"{day}.json").read_text())
    first, again, edited, plan, hens, saved = days["first"].values()
    reopened, later_plan, opened = days["next"].values()
    for state in (first, again, plan, hens, saved, reopened, opened):
        assert state["broken"] == state["stale"] == []

    assert (
        first["groups"][0] == "Today"
        and again["groups"] == first["groups"]
        and again["layers"] == first["layers"]
    )
    assert (
        again["TOTAL_PAIRS"] != first["TOTAL_PAIRS"] and "yellowhammer" in again["ANSWER"] == again["message"]
    )
    assert {Path(source).parent for _, source, _ in first["layers"].values()} == {tmp_path / "birds"}
    assert (tmp_path / "birds/pair_density.qml").exists()
    assert "zone_totals.gpkg is being edited" in edited["log"] and "TOTAL_PAIRS" not in edited

    assert plan["BASELINE_VALUE"] == pytest.approx(again["TOTAL_PAIRS"]) == later_plan["BASELINE_VALUE"]
    assert all(
        words in plan["message"] for words in ("5.4 km of hedge", "broadleaved woodland", "yellowhammer")
    )

    assert hens["groups"][0] == "Hens" and hens["open"]
    assert [label for label, _ in hens["frames"]] == ["Year 0", "Year 5", "Year 10", "Year 12"]
    assert [len(shown) for _, shown in hens["frames"]] == [1, 1, 1, 2] and "Range change" in hens["frames"][
        -1
    ][1]
    assert reopened["frames"] == hens["frames"] and reopened["layers"] == saved["layers"]
    assert all(tmp_path in Path(source).parents for _, source, _ in reopened["layers"].values())
    assert opened["groups"][0].startswith("from_shell") and opened["message"] == made.answer
