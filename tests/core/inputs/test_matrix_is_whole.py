"""No tool, parameter or kind of untidy input is left out of the matrix, and no case is blind to an input."""

import importlib
from dataclasses import replace
from pathlib import Path

import pytest
from matrix.cases import CASES
from matrix.rows import APPLIES, LAYERS, TABLES, TESTED, Row
from matrix.running import differences
from matrix.saved import CELL

from faunascape.core import InputError
from faunascape.core.toolkit.registry import all_tools


def test_every_tool_has_a_case():
    assert {case.tool for case in CASES.values()} == set(all_tools())


@pytest.mark.parametrize("row", Row, ids=lambda row: row.name)
def test_every_row_is_tested_wherever_it_applies(row):
    for path in Path(__file__).parent.glob("test_*.py"):
        importlib.import_module(path.stem)
    assert APPLIES[row] and APPLIES[row] - TESTED[row] == set()


@pytest.mark.parametrize("slot", LAYERS, ids=lambda slot: slot.name)
def test_a_misplaced_layer_would_show(slot):
    source = slot.source
    if slot.case.tool == "species":  # it reads areas, and no places
        changed = source.holding(source.values.clip(3))
    elif slot.key == "releases" and slot.case.tool != "rangedynamics":  # any place in a patch is the same
        changed = replace(source, geometries=source.geometries[:1] * 3)
    elif slot.sets_the_grid and getattr(source, "meaning", "extent") != "extent":
        changed = source.holding(source.values[::-1, ::-1])
    elif slot.sets_the_grid and hasattr(source, "geometries"):
        changed = source.each(lambda shape: shape.buffer(-100))
    else:
        changed = source.moved(CELL)
    assert differences(slot.run(changed), slot.clean)


@pytest.mark.parametrize("slot", TABLES, ids=lambda slot: slot.name)
def test_a_lost_row_would_show(slot):
    header, _, *rest = slot.source.rows
    try:
        found = slot.run(replace(slot.source, rows=[header, *rest]))
    except InputError:
        assert slot.clean.numbers
    else:
        assert differences(found, slot.clean)
