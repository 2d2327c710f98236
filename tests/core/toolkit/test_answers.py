"""Every tool says what it found, and draws it for print."""

import html
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from shapely.geometry import box

from faunascape.core import InputError
from faunascape.core.cli import main
from faunascape.core.toolkit.registry import all_tools
from faunascape.core.toolkit.stories import course
from support import flags
from support.asking import Shapes, ask, record
from support.baselines import inputs_of, run
from support.files import NORTH, WEST
from support.worlds import line, world


def test_every_tool_has_an_answer():
    for tool in all_tools().values():
        assert callable(__import__(f"{tool.folder}.answer", fromlist=["answer"]).answer)


@pytest.mark.parametrize("model", ["foraging", "rangedynamics", "metapopulation", "phenology"])
def test_the_answer_opens_the_report_and_the_shell_and_figures_are_files(model, tmp_path, capsys):
    assert (
        main(
            [
                model,
                *flags({**inputs_of(model, tmp_path), "seed": 1, "replicates": 2, "out": tmp_path / "out"}),
            ]
        )
        == 0
    )
    answer = json.loads((tmp_path / "out/run.json").read_text(encoding="utf-8"))["answer"]
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert capsys.readouterr().out.startswith(answer) and re.fullmatch(r"[A-Z][^_]+\.", answer)
    assert html.unescape(re.search(r'</small>\s*<p id="answer">(.*?)</p>', report)[1]) == answer
    figures = list((tmp_path / "out/figures").glob("*.svg"))
    assert len(figures) == report.count("<img") > 0 and all(ElementTree.parse(path) for path in figures)


def test_an_answer_gives_direction_and_size():
    reply = ask("rangedynamics", **{**world("rangedynamics"), "survival": 0.4, "spin_up": 0})
    first, last = reply.tables["trends"]["population"][[0, -1]]
    assert reply.results.answer.startswith("Hens fall from about")
    assert f"(−{100 * (1 - last / first):.0f} %)" in reply.results.answer


def test_a_comparison_names_plan_and_species_and_takes_classes_by_name():
    baseline, wood = (
        record("foraging", **world("foraging")),
        Shapes([box(WEST, NORTH - 4000, WEST + 2000, NORTH)]),
    )
    named, coded = (
        ask("compare", baseline=baseline, polygons=wood, polygon_code=code) for code in ("broadleaf", 1)
    )
    assert named["difference"] == coded["difference"]
    assert named.results.answer.startswith(
        "Turning 800 ha into broadleaved woodland (1 polygon) raises pairs of robin by"
    )
    assert (
        "cannot be told from zero"
        in ask("compare", baseline=baseline, lines=Shapes([line(0, 50, 5)])).results.answer
    )
    with pytest.raises(InputError, match=r"jungle.*no class.*broadleaf"):
        ask("compare", baseline=baseline, polygons=wood, polygon_code="jungle")


def test_habitats_by_name_are_recorded_as_codes(tmp_path):
    cover = inputs_of("foraging", tmp_path)["landcover"]
    run("patches", tmp_path / "out", landcover=cover, habitat_classes="Arable and horticulture, 4, woodland")
    assert json.loads((tmp_path / "out/run.json").read_text())["parameters"]["habitat_classes"] == [
        3,
        4,
        1,
        2,
    ]


def test_figures_of_an_earlier_run_go_unless_they_were_edited(tmp_path):
    given = {**inputs_of("foraging", tmp_path), "years": 0, "replicates": 1}
    run("foraging", tmp_path / "out", **given)
    edited = tmp_path / "out/figures/breeding_pairs_robin.svg"
    edited.write_bytes(edited.read_bytes().replace(b"#999999", b"#000000"))
    run("foraging", tmp_path / "out", **{**given, "guilds": "skylark"})
    assert edited.exists() and not list(edited.parent.glob("*farmland*"))


def test_a_change_that_rounds_to_nothing_is_no_rise():
    hens = np.array([[43_800, 43_900]] * 20)
    assert "no clear change" in course("Hens", np.array([0, 12]), hens)
    assert "(+1 %)" in course("Hens", np.array([0, 12]), hens + np.array([0, 300]))
