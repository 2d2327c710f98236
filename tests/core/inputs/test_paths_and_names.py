"""File names, the names inside files, and inputs that lie where an output would go."""

import html
import re
from dataclasses import replace

import pytest
from matrix.cases import CASES, Case
from matrix.rows import SLOTS, Row, each_case, each_input
from matrix.running import clean, differences, installed_tool, run
from matrix.saved import Map, Shapes, Sheet, Written

from faunascape.core import InputError, run_tool
from faunascape.core.layers.vectors import open_features
from support import Log, read_csv

FOREIGN = "données 鳥 (1) "
ODD = "=1+1 <b>$\\x$ ../x"


@each_case(Row.PATHS, CASES)
def test_inputs_may_have_any_path(case):
    # The survey names a column after its file.
    changed = differences(run(case, prefix=FOREIGN), clean(case))
    assert [name for name in changed if not name.endswith(".predictor_rasters")] == []


def oddly_named(source):
    if isinstance(source, Case):
        return source.with_inputs(**{key: oddly_named(each) for key, each in source.inputs.items()})
    if isinstance(source, Map):
        return source.holding(source.values, names=[ODD])
    if isinstance(source, Shapes):
        labels = [f"{ODD}{number}" for number in range(len(source.geometries))]
        return replace(source, attributes={**source.attributes, "id": labels, "label": labels})
    if source.labels:
        column = source.rows[0].index(source.labels)
        for row, cells in enumerate(source.rows[1:], start=1):
            source = source.with_cell(row, source.labels, ODD + cells[column])
    return source


_records = CASES["suitability table"].inputs["table"].with_cell(0, "wetness", ODD)
WITH_NAMES = {
    # The case of each tool that shows most of the user's names.
    **{name: oddly_named(case) for name, case in CASES.items() if name == case.tool},
    "foraging presets": oddly_named(CASES["foraging presets"]),
    "rangedynamics": oddly_named(CASES["rangedynamics ensemble"]),
    "suitability": CASES["suitability table"].with_inputs(table=_records),
    "patches": oddly_named(CASES["patches polygons"]),
}
DRAW_NAMES = ("foraging", "suitability", "phenologytrends")
SHOW_NAMES = (*DRAW_NAMES, "rangedynamics")


@each_case(Row.ODD_NAMES, WITH_NAMES)
def test_names_stay_text_in_a_results_folder_of_any_path(case, tmp_path, monkeypatch):
    if case.tool not in DRAW_NAMES:  # drawing takes most of the time
        monkeypatch.setattr(
            "matplotlib.backends.backend_agg.FigureCanvasAgg.print_png", lambda *_, **__: None
        )
    tool, out = installed_tool(case), tmp_path / FOREIGN.strip()
    values = case.values(tmp_path / "in", prefix="=1+1 & ")
    before = set(tmp_path.rglob("*"))
    outcome = run_tool(tool.id, out, monitor=Log().monitor, **values)
    own = {"summary.json", "report.html", "run.json", "finished_runs.jsonl", "figures"}
    own |= {output.file_name for output in tool.outputs}
    own |= {f"figures/{path.name}" for path in out.glob("figures/*.svg") if re.fullmatch(r"\w+", path.stem)}
    assert set(tmp_path.rglob("*")) - before <= {out, *(out / name for name in own)}

    report = (out / "report.html").read_text(encoding="utf-8")
    assert "<b>$" not in report and "=1+1 & " not in report and "=1+1 &amp; " in report
    cells = [
        cell for path in out.glob("*.csv") for row in read_csv(path) for pair in row.items() for cell in pair
    ]
    assert not [cell for cell in cells if re.match(r"\s*[=+@]", cell)]
    if tool.id in SHOW_NAMES:
        assert html.escape(ODD) in report and any(cell.startswith(f"'{ODD}") for cell in cells)
    for source in case.inputs.values():
        if getattr(source, "returned_in", ""):
            returned = open_features(outcome.files[source.returned_in], "any")
            assert sorted(returned.attributes["label"]) == sorted(source.attributes["label"])


def lying_at(target, source):
    def save(stem):
        saved = source.save(stem)
        target.parent.mkdir(exist_ok=True)
        return saved.rename(target)

    return Written(save)


def assert_refused_and_untouched(case, target, tmp_path):
    values = case.values(tmp_path / "in")
    contents = target.read_bytes()
    with pytest.raises(InputError, match=f"{target.name} is an input of this run"):
        run_tool(case.tool, target.parent, monitor=Log().monitor, **values)
    assert target.read_bytes() == contents and list(target.parent.iterdir()) == [target]


def output_like(source, case):
    """The name of an output of the same kind, if the tool has one."""
    suffix = {Map: ".tif", Shapes: ".gpkg", Sheet: ".csv", Case: ".json"}[type(source)]
    names = [output.file_name for output in installed_tool(case).outputs if output.suffix == suffix]
    return names[0] if names else "run.json"


@each_input(Row.OVERWRITING, SLOTS)
def test_an_input_is_never_overwritten(slot, tmp_path):
    target = tmp_path / "out" / output_like(slot.source, slot.case)
    assert_refused_and_untouched(slot.holding(lying_at(target, slot.source)), target, tmp_path)


@each_input(Row.OVERWRITING, [slot for slot in SLOTS if isinstance(slot.source, Case)])
def test_an_input_of_a_recorded_run_is_never_overwritten(slot, tmp_path):
    cover = slot.source.inputs["landcover"]
    target = tmp_path / "out" / output_like(cover, slot.case)
    recorded = slot.source.with_inputs(landcover=lying_at(target, cover))
    assert_refused_and_untouched(slot.holding(recorded), target, tmp_path)
