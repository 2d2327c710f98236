"""No animals, hardly any, and far too many."""

from dataclasses import replace

import numpy as np
import pytest
from matrix.cases import ANIMALS, BIRDS, CASES, COVER, DEM, HEDGES, RECORDS, SUITABILITY, WOODS
from matrix.rows import Row, each_case
from matrix.running import refusal, run
from matrix.saved import CELL, NORTH, SHAPE, WEST, cells

from faunascape.core.toolkit.registry import find_tool
from faunascape.core.toolkit.reporting import summarise
from support.files import north_up

ONE_CELL = np.zeros(SHAPE, bool)
ONE_CELL[5, 7] = True


def only(name, *keys):
    case = CASES[name]
    return replace(case, inputs={key: case.inputs[key] for key in keys})


def cover(habitat):
    """Code 2 has no habitat in any case."""
    return COVER.holding(np.where(habitat, 1, 2).astype("u1"))


def birds_on(habitat):
    return BIRDS.with_inputs(landcover=cover(habitat)).with_settings(score_missing_zero=True)


NOWHERE = np.zeros(SHAPE, bool)
HENS = only("rangedynamics ensemble", "suitability")
BUTTERFLIES = only("trophic", "dem", "landcover").with_settings(edge_codes=None, habitat_classes=[1], years=2)
NO_BIRDS = birds_on(NOWHERE)
GONE = {"final_population": 0, "extinction_probability": 1}

EXPECTED = {
    "edges, no lines": (
        CASES["edges"].with_inputs(lines=replace(HEDGES, geometries=[])),
        {"total_area_m2": 0},
    ),
    "species, no habitat": (CASES["species"].with_inputs(landcover=cover(NOWHERE)), {"class_count": 1}),
    "opportunity, no habitat": (
        only("opportunity").with_inputs(baseline=NO_BIRDS).with_settings(budget=None),
        {"baseline_pairs": 0},
    ),
    "foraging, no habitat": (NO_BIRDS, {"total_pairs": 0, "nest_sites": 0}),
    "foraging, extinction": (BIRDS.with_settings(adult_survival=0, juvenile_survival=0), {"total_pairs": 0}),
    "rangedynamics, no habitat": (
        HENS.with_inputs(suitability=SUITABILITY.holding(NOWHERE * 1.0)),
        {**GONE, "extinction_year": 0, "suitable_km2": 0},
    ),
    "rangedynamics, extinction": (HENS.with_settings(survival=0), {**GONE, "extinction_year": 1}),
    "trophic, no habitat": (
        BUTTERFLIES.with_inputs(landcover=cover(NOWHERE)),
        {**GONE, "extinction_year": 0, "prevalence": 0},
    ),
    "trophic, extinction": (BUTTERFLIES.with_settings(max_growth_rate=0), {**GONE, "extinction_year": 1}),
    "metapopulation, no patches": (
        only("metapopulation").with_inputs(patches=replace(WOODS, geometries=[])),
        {**GONE, "extinction_year": 0},
    ),
    "metapopulation, extinction": (
        CASES["metapopulation"].with_settings(
            survival_best=0, survival_worst=0, recruits_best_empty=1e-9, recruits_best_full=0
        ),
        {**GONE, "extinction_year": 1},
    ),
    "phenology, extinction": (CASES["phenology"].with_settings(founders=0), {**GONE, "extinction_year": 0}),
    "phenologymap, no habitat": (
        CASES["phenologymap"].with_inputs(landcover=cover(NOWHERE)),
        {"habitat_ha": 0, "extinction_probability": None},
    ),
    "phenologymap, extinction": (
        CASES["phenologymap"].with_settings(founders=0),
        {"extinction_probability": 1},
    ),
    "phenologymap, one cell": (
        CASES["phenologymap"].with_inputs(landcover=cover(ONE_CELL)),
        {"habitat_ha": 100},
    ),
    "patches, no habitat": (
        CASES["patches"].with_inputs(landcover=cover(NOWHERE)),
        {"patch_count": 0, "habitat_ha": 0},
    ),
    "patches, one cell": (
        CASES["patches"].with_inputs(landcover=cover(ONE_CELL)),
        {"patch_count": 1, "habitat_ha": 100},
    ),
    "terrain, one cell": (
        CASES["terrain"].with_inputs(dem=DEM.holding(np.where(ONE_CELL, DEM.values, np.nan))),
        {"mean_slope": 0, "largest_catchment_km2": 1},
    ),
    "survey, no animals": (
        CASES["survey"].with_inputs(abundance=ANIMALS.holding(NOWHERE * 1.0)),
        {"observed_prevalence": 0, "true_prevalence": 0},
    ),
    "survey, one cell": (
        CASES["survey"].with_inputs(abundance=ANIMALS.holding(ONE_CELL * 5.0)),
        {"true_prevalence": 1 / ONE_CELL.size},
    ),
    "compare, no habitat": (
        only("compare", "lines").with_inputs(baseline=NO_BIRDS).with_settings(line_code=2),
        {"baseline_value": 0, "difference": 0},
    ),
    "rank, no habitat": (
        CASES["rank"].with_inputs(baseline=NO_BIRDS).with_settings(code=2, budget=100),
        {"baseline_value": 0, "top_effect": 0, "chosen_count": 0},
    ),
    "sensitivity, no habitat": (
        CASES["sensitivity"].with_inputs(baseline=NO_BIRDS),
        {"baseline_value": 0, "top_index": 0},
    ),
}


def summary_of(case):
    return summarise(find_tool(case.tool), run(case).results)


@each_case(Row.NO_ANIMALS, {name: case for name, (case, _) in EXPECTED.items()})
def test_nothing_or_next_to_nothing_is_a_result(case):
    (expected,) = (numbers for each, numbers in EXPECTED.values() if each is case)
    summary = summary_of(case)
    assert {name: summary[name] for name in expected} == pytest.approx(expected)


@each_case(
    Row.NO_ANIMALS,
    {
        "foraging": birds_on(ONE_CELL),
        "rangedynamics": HENS.with_inputs(suitability=SUITABILITY.holding(ONE_CELL * 1.0)).with_settings(
            years=1
        ),
        "trophic": BUTTERFLIES.with_inputs(landcover=cover(ONE_CELL)).with_settings(years=0),
        "metapopulation": only("metapopulation")
        .with_inputs(patches=replace(WOODS, geometries=[cells(7, 5, 8, 6)]))
        .with_settings(cell_size=1000),
    },
)
def test_one_cell_of_habitat_holds_all_the_animals(case):
    counts = run(case).results.rasters[find_tool(case.tool).answer.counts]
    assert np.count_nonzero(counts.bands[-1] > 0) == 1


_ABSENCES = replace(RECORDS, rows=[RECORDS.rows[0], *([0, *row[1:]] for row in RECORDS.rows[1:])])
NOTHING_TO_FIT = {
    "suitability": "0 usable presences and 60 absences",
    "calibrate": "All samples gave the same result",
    "validate": "The prediction is 0 at every site",
}


@each_case(
    Row.NO_ANIMALS,
    {
        "suitability": CASES["suitability table"].with_inputs(table=_ABSENCES),
        "calibrate": CASES["calibrate"].with_inputs(baseline=NO_BIRDS),
        "validate": CASES["validate run"].with_inputs(baseline=NO_BIRDS),
    },
)
def test_a_fit_to_no_animals_is_refused_with_the_cause(case):
    assert NOTHING_TO_FIT[case.tool] in refusal(case)


FAR = 1e9


@each_case(
    Row.RUNAWAY,
    {
        "foraging": BIRDS.with_settings(foraging_range=FAR, dispersal_range=FAR, smoothing=FAR),
        "foraging, wrapped": BIRDS.with_settings(foraging_range=FAR, dispersal_range=FAR, boundary="wrap"),
        "foraging, exact": BIRDS.with_settings(foraging_range=FAR, dispersal_range=FAR, exact_dispersal=True),
        "rangedynamics": HENS.with_settings(mean_distance=1e6, max_distance=1e7, barrier=1e7),
        "trophic": BUTTERFLIES.with_settings(butterfly_alpha=1e-6, parasitoid_alpha=1e-6),
        "metapopulation": CASES["metapopulation"].with_settings(max_distance=FAR),
        "metapopulation, wrapped": CASES["metapopulation"].with_settings(max_distance=FAR, wrap_width=16_000),
    },
)
def test_a_range_far_beyond_the_map_is_cropped_to_it(case):
    assert 0 < summary_of(case)[find_tool(case.tool).answer.measure] < np.inf


@each_case(Row.RUNAWAY, {"foraging": BIRDS.with_settings(max_nest_density=1e4, replicates=1)})
def test_counts_go_beyond_32_bits(case):
    ten_times_as_wide = replace(COVER, transform=north_up(10 * CELL, WEST, NORTH))
    whole = replace(WOODS, geometries=[cells(0, 0, 160, 120)])
    found = run(case.with_inputs(landcover=ten_times_as_wide, zones=whole))
    expected = np.select([COVER.values == code for code in (1, 3, 4)], [0.9, 0.1, 0.3]).sum() * 1e4 * 1e4
    assert expected > 2**32 and found.mean("nest_sites") == pytest.approx(expected, rel=1e-3)
    assert found.mean("zone_totals.pairs") == found.mean("total_pairs") > 2**31


_BOOM = {"years": 50, "founders": 1000, "trajectories": 1, "crowding": 0, "cyclic_crowding": 0}
_FERTILE = CASES["phenology"].inputs["life_table"].with_cell(2, "fecundity", 5000)


@each_case(
    Row.RUNAWAY,
    {
        "rangedynamics": HENS.with_settings(
            max_density=1e6, initial_population=1e9, survival=1, brood_size=50
        ),
        "trophic": BUTTERFLIES.with_settings(density_dependence=False, years=200),
        "metapopulation": CASES["metapopulation"].with_settings(territory_area=1e-6),
        "phenology": CASES["phenology"].with_inputs(life_table=_FERTILE).with_settings(**_BOOM),
        "phenologymap": CASES["phenologymap"].with_inputs(life_table=_FERTILE).with_settings(**_BOOM),
    },
)
def test_runaway_growth_stops_with_a_remedy(case, monkeypatch):
    monkeypatch.setenv("FAUNASCAPE_MEMORY_GB", "3")
    message = refusal(case)
    assert any(cause in message for cause in ("passed", "grew past", "needs about"))
    assert "density" in message or "territory_area" in message
