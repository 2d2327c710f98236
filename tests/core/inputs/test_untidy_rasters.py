"""NoData, and the ways of storing values."""

import numpy as np
from matrix.cases import CASES
from matrix.rows import MAPS, Row, each_case, each_input
from matrix.running import assert_same, run
from matrix.saved import SHAPE, Map

# It swallows the first of the woods, with the cells that are interpolated at its border.
HOLE = np.zeros(SHAPE, bool)
HOLE[:5, :5] = True


def marked(source, hole, marker, **options):
    return source.holding(np.where(hole, marker, source.values.astype("f4")).astype("f4"), **options)


MARKINGS = {
    "NaN": lambda source, hole: marked(source, hole, np.nan),
    "-9999": lambda source, hole: marked(source, hole, -9999),
    "-3.4e38": lambda source, hole: marked(source, hole, -3.4e38),
    "mask band": lambda source, hole: marked(source, hole, 12345, valid=~hole),
}


def masks_the_run(case, key):
    """The first layer's gaps are no loss, and a gap in a further layer of amounts means none."""
    return key != "bias" and key != next(iter(case.inputs)) and case.inputs[key].meaning != "amounts"


@each_input(Row.NODATA, MAPS)
def test_every_mark_of_nodata_gives_one_result(slot):
    declared = slot.run(marked(slot.source, HOLE, 54321, nodata=54321))
    mixed = marked(slot.source, HOLE, 12345, valid=~HOLE | (np.arange(SHAPE[0]) < 3)[:, None])
    mixed.values[:3, :5] = [[np.nan], [-9999], [-3.4e38]]
    assert_same(slot.run(mixed), declared)
    assert not any(np.isinf(values).any() for values in declared.numbers.values())
    assert np.isfinite(declared.mean(slot.case.steady))
    if slot.source.meaning == "extent":
        assert_same(declared, slot.clean)
    elif masks_the_run(slot.case, slot.key):
        lost = "1 patches" if slot.case.tool == "metapopulation" else "25 cells"
        assert declared.warned(f"{lost} were left out because {slot.key}.tif")
    elif not slot.sets_the_grid:
        assert_same(declared, slot.run(marked(slot.source, HOLE, 0)))
    if slot.case.tool not in ("edges", "metapopulation") and (
        slot.sets_the_grid or declared.warned("25 cells")
    ):
        for name, raster in declared.results.rasters.items():
            assert np.isnan(raster.bands[:, HOLE]).all(), name


def maps_of(case):
    return [key for key, source in case.inputs.items() if isinstance(source, Map)]


@each_case(Row.NODATA, {name: case for name, case in CASES.items() if len(maps_of(case)) > 1})
def test_gaps_that_differ_between_layers_add_up_and_are_counted_by_layer(case):
    holes = {key: np.zeros(SHAPE, bool) for key in maps_of(case)}
    for row, hole in enumerate(holes.values()):
        hole[row, : row + 2] = True
    markings = [*MARKINGS.values()] * 2
    found = run(
        case.with_inputs(**{key: mark(case.inputs[key], holes[key]) for key, mark in zip(holes, markings)})
    )
    masking = [key for key in holes if masks_the_run(case, key)]
    for key in masking:
        assert found.warned(f"{holes[key].sum()} cells were left out because {key}.tif")
    lost = np.any([holes[key] for key in (maps_of(case)[0], *masking)], axis=0)
    assert all(np.isnan(raster.bands[:, lost]).all() for raster in found.results.rasters.values())


@each_input(Row.STORAGE, MAPS)
def test_packed_values_are_read_as_meant(slot):
    packed = ((slot.source.values.astype(float) + 8) * 16).astype("i4")
    assert_same(slot.run(slot.source.holding(packed, scale=1 / 16, offset=-8)), slot.clean)


@each_input(Row.STORAGE, [slot for slot in MAPS if slot.source.meaning == "classes"])
def test_codes_may_be_stored_as_floats(slot):
    assert_same(slot.run(slot.source.holding(slot.source.values * (1 - 1e-7))), slot.clean)


# These read every band, as years, guilds or predictors.
BY_BAND = ("suitability", "predictor_rasters", "future_rasters", "abundance", "prediction", "grid")


@each_input(Row.STORAGE, [slot for slot in MAPS if not slot.key.startswith(BY_BAND)])
def test_a_spare_band_is_mentioned_once(slot):
    found = slot.run(slot.source.holding(np.stack([slot.source.values, slot.source.values[::-1]])))
    assert_same(found, slot.clean)
    assert found.log.warnings.count(f"{slot.key}.tif has 2 bands. The first is used.") == 1
