"""What a release made public, or stored, keeps working."""

import json

import pytest

from faunascape.core import rerun
from faunascape.core.toolkit.registry import all_tools
from faunascape.scripts.pin_public_names import public_names
from support import ROOT, Log

PINNED = json.loads((ROOT / "tests/public_names.json").read_text(encoding="utf-8"))
RECORDS = sorted((ROOT / "tests/stored_runs").glob("format*/*/run.json"))


def missing(wanted, offered):
    absent = {
        place: [name for name in names if name not in offered.get(place, ())]
        for place, names in wanted.items()
    }
    return {place: names for place, names in absent.items() if names or place not in offered}


def test_no_public_name_is_gone():
    assert missing(PINNED, public_names()) == {}, "This breaks users' scripts and chains."


def test_every_public_name_is_pinned():
    assert missing(public_names(), PINNED) == {}, "New names must be optional. Then run: make pins"


def test_each_model_has_a_stored_run():
    assert {record.parent.name for record in RECORDS} >= {
        name for name, tool in all_tools().items() if tool.answer
    }


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: "/".join(record.parts[-3:-1]))
def test_a_stored_run_opens_whole_and_gives_its_result(record, tmp_path):
    outcome = rerun(record, tmp_path, monitor=Log().monitor)
    stored, repeated = (
        json.loads(path.read_text(encoding="utf-8")) for path in (record, tmp_path / "run.json")
    )
    for name, value in stored["parameters"].items():
        assert repeated["parameters"][name] == value or "/inputs/" in str(value)
    summary = json.loads(record.with_name("summary.json").read_text())
    summary = {name: value for name, value in summary.items() if value is not None}
    assert {name: outcome.summary[name] for name in summary} == pytest.approx(summary, rel=1e-5)
