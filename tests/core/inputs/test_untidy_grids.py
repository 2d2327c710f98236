"""Layers on other grids, in other units, and without a CRS."""

from dataclasses import replace

import numpy as np
import pytest
from matrix.cases import CASES, Case
from matrix.rows import COVERS, LAYERS, MAPS, VECTORS, Row, declares, each_case, each_form, each_input
from matrix.running import assert_alike, assert_same, clean, refusal, run
from matrix.saved import (
    CELL,
    DEGREES,
    FEET,
    NORTH,
    OTHER_ORIGIN,
    SHAPE,
    UTM,
    WEB_MERCATOR,
    WEST,
    Map,
    Shapes,
)

from faunascape.core.toolkit.registry import find_tool
from support.files import north_up

METHODS = {"classes": "nearest neighbour", "heights": "bilinear", "amounts": "sum-preserving"}
ALIGNED = [slot for slot in MAPS if not slot.sets_the_grid]


@each_input(Row.OTHER_GRID, ALIGNED + VECTORS)
def test_a_layer_in_another_crs_is_brought_onto_the_grid(slot):
    found = slot.run(slot.source.in_crs(OTHER_ORIGIN))
    if slot.sets_the_grid:
        assert_alike(found, slot.case)
    else:
        assert_same(found, slot.clean)
        assert any(slot.key in note and "UTM zone 30N" in note for note in found.log.notes)


@each_input(Row.OTHER_GRID, ALIGNED)
def test_a_larger_extent_is_cut(slot):
    found = slot.run(slot.source.holding(np.pad(slot.source.values, 3, "wrap")).moved(-3 * CELL, 3 * CELL))
    assert_same(found, slot.clean)
    # The patches' grid has other cells than any raster here.
    done = "was resampled" if slot.case.tool == "metapopulation" else "has another extent"
    assert found.log.said(f"{slot.key}.tif {done}")


@each_input(Row.OTHER_GRID, ALIGNED)
def test_finer_cells_are_resampled_by_what_they_mean(slot):
    meaning, values = slot.source.meaning, slot.source.values.repeat(2, 0).repeat(2, 1)
    finer = slot.source.holding(values / 4 if meaning == "amounts" else values)
    found = slot.run(replace(finer, transform=north_up(CELL / 2, WEST, NORTH)))
    # Land cover that masks another map counts by its share of each cell.
    method = METHODS["amounts" if slot in COVERS else meaning]
    assert found.log.said(f"{slot.key}.tif was resampled ({method})")
    if meaning == "heights":
        assert_alike(found, slot.case)
    else:
        assert_same(found, slot.clean)


@each_input(Row.OTHER_GRID, MAPS)
def test_an_origin_that_is_off_by_rounding_is_the_same_grid(slot):
    found = slot.run(slot.source.moved(1e-6, -1e-6))
    assert_same(found, slot.clean)
    assert (found.log.notes, found.log.warnings) == (slot.clean.log.notes, slot.clean.log.warnings)


@each_input(Row.OTHER_GRID, [slot for slot in LAYERS if not slot.sets_the_grid])
def test_a_layer_elsewhere_is_refused_with_both_extents(slot):
    message = slot.refusal(slot.source.moved(-200_000))
    assert slot.key in message and "x 29" in message and "x 49" in message


@each_form(
    {
        "south-up": lambda map: replace(
            map, values=map.values[::-1], transform=(WEST, CELL, 0, NORTH - SHAPE[0] * CELL, 0, CELL)
        ),
        "rotated": lambda map: replace(map, values=map.values.T, transform=(WEST, 0, CELL, NORTH, -CELL, 0)),
        "not quite square": lambda map: replace(map, transform=(WEST, CELL + 1e-7, 0, NORTH, 0, 1e-7 - CELL)),
    }
)
@each_input(Row.TRUE_METRES, MAPS)
def test_an_odd_grid_gives_the_same_result(slot, form):
    assert_same(slot.run(form(slot.source)), slot.clean)


@each_form({"feet": FEET, "degrees": DEGREES, "Web Mercator": WEB_MERCATOR})
@each_input(Row.TRUE_METRES, LAYERS)
def test_other_units_give_true_metres(slot, form):
    found = slot.run(slot.source.in_crs(form))
    if form == FEET or isinstance(slot.source, Shapes):
        assert_same(found, slot.clean)
    else:
        assert_alike(found, slot.case)
    assert found.epsg_codes == slot.clean.epsg_codes
    assert found.warned(slot.key, "Results are in WGS 84 / UTM zone 30N") == slot.sets_the_grid


def layers_of(case):
    return {key: source for key, source in case.inputs.items() if isinstance(source, (Map, Shapes, Case))}


def without_crs(case, spared=None):
    def bare(source):
        return without_crs(source) if isinstance(source, Case) else replace(source, crs=None)

    return case.with_inputs(**{key: bare(source) for key, source in layers_of(case).items() if key != spared})


def is_study(case):
    return "baseline" in case.inputs


ON_A_MAP = {name: case for name, case in CASES.items() if layers_of(case) and not is_study(case)}
LEND_NO_CRS = ("releases", "removals", "barriers", "bias")
IN_COMPANY = [slot for slot in LAYERS if len(layers_of(slot.case)) > 1]


@each_input(Row.NO_CRS, IN_COMPANY)
def test_a_layer_without_a_crs_takes_that_of_the_others(slot):
    found = slot.run(replace(slot.source, crs=None))
    assert_same(found, slot.clean)
    assert found.epsg_codes == slot.clean.epsg_codes and not found.warned("no CRS")


@each_input(
    Row.NO_CRS, [slot for slot in IN_COMPANY if not is_study(slot.case) and slot.key not in LEND_NO_CRS]
)
def test_any_one_layer_lends_its_crs_to_all(slot):
    found = run(without_crs(slot.case, spared=slot.key))
    assert_same(found, slot.clean)
    assert found.epsg_codes == slot.clean.epsg_codes and not found.warned("no CRS")


@each_input(Row.NO_CRS, [slot for slot in IN_COMPANY if is_study(slot.case) and slot.key not in LEND_NO_CRS])
def test_a_baseline_without_a_crs_takes_a_layer_only_if_its_coordinates_fit(slot):
    bare = without_crs(slot.case, spared=slot.key)
    assert_same(run(bare), slot.clean)
    message = refusal(bare.with_inputs(**{slot.key: slot.source.in_crs(DEGREES)}))
    assert slot.key in message and "no CRS" in message


@each_case(Row.NO_CRS, ON_A_MAP)
def test_the_crs_can_be_given(case):
    assert declares(find_tool(case.tool), "crs")
    found = run(without_crs(case).with_settings(crs=UTM))
    assert_same(found, clean(case))
    assert found.epsg_codes == clean(case).epsg_codes and not found.warned("no CRS")


@each_case(Row.NO_CRS, ON_A_MAP)
def test_without_any_crs_metres_are_assumed_aloud(case):
    found = run(without_crs(case))
    assert found.mean(case.steady) == pytest.approx(clean(case).mean(case.steady))
    assert found.epsg_codes <= {None} and found.warned(next(iter(case.inputs)), "taken to be metres")


@each_case(Row.NO_CRS, ON_A_MAP)
def test_without_any_crs_what_looks_like_degrees_is_refused(case):
    in_degrees = case.with_inputs(**{key: source.in_crs(DEGREES) for key, source in layers_of(case).items()})
    message = refusal(without_crs(in_degrees))
    assert next(iter(case.inputs)) in message and "look like degrees" in message and "(crs)" in message
