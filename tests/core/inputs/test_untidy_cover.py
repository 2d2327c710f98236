"""Land cover with unlisted codes or as polygons, and edges that do not fit their cells."""

from dataclasses import replace

import numpy as np
import pytest
from matrix.cases import CASES, COVER, MARGINS
from matrix.rows import APPLIES, COVERS, LAYERS, Row, each_case, each_input
from matrix.running import assert_same, refusal, run
from matrix.saved import CELL, Map, at
from shapely.geometry import LineString

UNLISTED = COVER.values.copy()
UNLISTED[0, :3], UNLISTED[11, 0] = 77, 88
LISTING = "77 (300.00 ha), 88 (100.00 ha)"
SCORED = {name: case for name, case in CASES.items() if (case.tool, None) in APPLIES[Row.UNLISTED_CODES]}
del SCORED["compare managed"]  # on patches
del SCORED["validate"]  # it is given a raster, and runs no model


def with_unlisted_codes(case, **settings):
    if "baseline" in case.inputs:
        records = [key for key in ("baseline", "scenario") if key in case.inputs]
        return case.with_inputs(**{key: with_unlisted_codes(case.inputs[key], **settings) for key in records})
    inputs = {key: source for key, source in case.inputs.items() if key != "edge_rasters"}
    changed = replace(case, inputs={**inputs, "landcover": COVER.holding(UNLISTED)})
    return changed.with_settings(edge_codes=None, **settings)


@each_case(Row.UNLISTED_CODES, SCORED)
def test_unlisted_codes_stop_the_run_unless_they_are_scored_zero(case):
    message = refusal(with_unlisted_codes(case))
    assert LISTING in message and "score_missing_zero" in message
    assert run(with_unlisted_codes(case, score_missing_zero=True)).warned(LISTING, "scored zero")


@each_case(
    Row.UNLISTED_CODES,
    {
        f"{name}: {parameter}": CASES[name].with_settings(**{parameter: 99})
        for name, parameter in (
            *(
                (model, code)
                for model in ("foraging", "trophic")
                for code in ("edge_line_code", "edge_codes")
            ),
            ("compare", "polygon_code"),
            ("compare", "line_code"),
            ("rank", "code"),
            ("rank polygons", "code"),
        )
    },
)
def test_an_unlisted_code_of_an_edge_or_a_change_stops_the_run(case):
    assert "no scores for these codes: 99 (" in refusal(case)


@each_input(Row.POLYGON_COVER, COVERS)
def test_polygons_give_the_result_of_the_raster(slot):
    found = slot.run(slot.source.as_polygons(), landcover_field="code", cell_size=CELL)
    assert_same(found, slot.clean)


@each_input(Row.POLYGON_COVER, COVERS)
def test_polygons_need_their_code_field(slot):
    polygons = slot.source.as_polygons()
    assert "landcover.geojson holds polygons" in (message := slot.refusal(polygons))
    assert "(landcover_field)" in message and ("(cell_size)" in message) == (
        slot.sets_the_grid and slot.case.tool != "species"
    )
    assert "no field class. Its fields: code" in slot.refusal(
        polygons, landcover_field="class", cell_size=CELL
    )


@each_input(
    Row.OVERFULL_EDGES,
    [
        slot
        for slot in LAYERS
        if (slot.case.tool, slot.key) in APPLIES[Row.OVERFULL_EDGES]
        and getattr(slot.source, "kind", "") != "Polygon"
    ],
)
def test_edges_over_their_cell_are_scaled_down_and_counted(slot):
    """Three cells, in which there are no other edges, are filled once and then twice."""

    def filled(times):
        if isinstance(slot.source, Map):
            values = MARGINS.values.copy()
            values[0, :3] = times * CELL**2
            return slot.run(MARGINS.holding(values))
        line = replace(slot.source, geometries=[LineString([at(0, 0.5), at(3, 0.5)])])
        width = next(
            name for name in ("edge_width", "line_width", "width") if name in {*slot.case.settings, "width"}
        )
        case = slot.holding(line).with_settings(**{width: times * CELL})
        if "edge_rasters" in case.inputs:
            case = case.with_inputs(edge_rasters=MARGINS.holding(np.zeros_like(MARGINS.values)))
        return run(case)

    full, overfull = filled(1), filled(2)
    assert_same(overfull, full)
    assert overfull.warned("in 3 cells", "scaled down") and not full.warned("scaled down")
    if slot.case.tool == "edges":
        assert overfull.mean("total_area_m2") == pytest.approx(3 * CELL**2)
