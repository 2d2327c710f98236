"""What a release made public, or stored, keeps working."""

import hashlib
import json
import re
import shutil

import pytest

from faunascape.core import rerun
from faunascape.core.files.run_records import FORMAT_VERSION, read_record
from faunascape.core.toolkit.recall import corrections_since
from faunascape.core.toolkit.registry import all_tools
from faunascape.scripts.pin_public_names import public_names
from support import ROOT, Log

PINNED = json.loads((ROOT / "tests/public_names.json").read_text(encoding="utf-8"))
RECORDS = sorted((ROOT / "tests/stored_runs").glob("format*/*/run.json"))
CORRECTED = {"format1/metapopulation", "format1/phenologymap"}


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


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_each_model_has_a_stored_run_of_each_format(version):
    stored = {record.parent.name for record in RECORDS if record.parts[-3] == f"format{version}"}
    assert stored >= {name for name, tool in all_tools().items() if tool.answer}


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: "/".join(record.parts[-3:-1]))
def test_a_stored_run_opens_whole_and_gives_its_result_or_says_why_not(record, tmp_path):
    log = Log()
    outcome = rerun(record, tmp_path, monitor=log.monitor)
    stored, repeated = read(record), read(tmp_path / "run.json")
    corrections = corrections_since(read_record(record))
    faulty = {name for correction in corrections for name in correction.old_defaults}
    for name, value in stored["parameters"].items():
        assert repeated["parameters"][name] == value or "/inputs/" in str(value) or name in faulty
    summary = {
        name: value for name, value in read(record.with_name("summary.json")).items() if value is not None
    }
    is_same = {name: outcome.summary[name] for name in summary} == pytest.approx(summary, rel=1e-5)
    assert is_same != ("/".join(record.parts[-3:-1]) in CORRECTED)
    assert is_same != any("was corrected" in each and corrections[0].reason in each for each in log.warnings)


@pytest.mark.parametrize(
    ("model", "preset", "change"),
    [
        ("phenology", "life cycle short", lambda held: {**held, "survival": [0.01, 0.01, 0.01]}),
        ("phenologymap", "thermal response", lambda held: {**held, "coldest": -50, "warmest": 60}),
    ],
)
def test_a_record_keeps_the_presets_that_it_ran_with(model, preset, change, tmp_path):
    folder = shutil.copytree(ROOT / "tests/stored_runs", tmp_path / "old") / "format2" / model
    stored = read(folder / "run.json")
    stored["presets"][preset] = change(stored["presets"][preset])
    (folder / "run.json").write_text(json.dumps(stored))
    outcome = rerun(folder, tmp_path / "new", monitor=Log().monitor)
    assert read(tmp_path / "new/run.json")["presets"] == stored["presets"]
    assert outcome.summary != pytest.approx(read(folder / "summary.json"), rel=1e-5)


def test_every_correction_is_in_the_release_notes():
    notes = (ROOT / "docs/release.md").read_text(encoding="utf-8")
    named = [(name, each.name) for name, tool in all_tools().items() for each in tool.corrections]
    assert [pair for pair in named if not re.search(r"\|.*`{}`.*`{}`".format(*pair), notes)] == []


def test_the_presets_of_format_1_are_unchanged():
    """Format 1 holds no presets, so it reads those of its edition. Before changing one, copy it there.

    Bog, which that edition lacks, gets its scores for heath.
    """
    folder = ROOT / "resources/presets"
    paths = [
        folder / "0.1.0" / path.name if (folder / "0.1.0" / path.name).exists() else path
        for path in sorted(folder.glob("*.csv"))
        if path.stem not in ("classes_nlcd", "classes_ukceh_aggregate")
    ]
    tables = b"".join(
        path.read_bytes().replace(b"\r\n", b"\n").replace(b",bog\n", b",heath\n") for path in paths
    )
    assert hashlib.sha256(tables).hexdigest()[:16] == "4924688e7b93aea2"
