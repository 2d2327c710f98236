"""A tiny clean run of each tool, and more where some of its inputs exclude each other."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from shapely.geometry import LineString, Point

from faunascape.core.files.run_records import RunRecord, checksum, record_input
from faunascape.core.monitor import QUIET
from faunascape.core.toolkit.registry import find_tool

from .saved import SHAPE, Map, Shapes, Sheet, at, cells


@dataclass(frozen=True, eq=False)
class Case:
    tool: str
    inputs: dict
    """By parameter, with the layer that sets the grid first. The items of a list are name, name-2, …"""
    settings: dict
    steady: str = ""
    """A result that chance hardly moves, for runs that can only be alike."""

    def with_inputs(self, **inputs):
        return replace(self, inputs={**self.inputs, **inputs})

    def with_settings(self, **settings):
        return replace(self, settings={**self.settings, **settings})

    def values(self, folder, prefix=""):
        """Saves the inputs, and gives all that the tool is called with."""
        folder.mkdir(parents=True, exist_ok=True)
        declared = {parameter.name: parameter for parameter in find_tool(self.tool).parameters}
        values = {name: 1 for name in ("seed", "workers") if name in declared}
        for key, source in self.inputs.items():
            name, path = parameter_of(key), str(source.save(folder / f"{prefix}{key}"))
            values[name] = [*values.get(name, ()), path] if declared[name].many else path
        # The species tool makes no grid.
        return {
            **values,
            **{
                name: value
                for name, value in self.settings.items()
                if name in declared or name != "cell_size"
            },
        }

    def save(self, stem):
        """As the record that a study starts from."""
        values = find_tool(self.tool).accept(self.values(stem))
        paths = [Path(values[key]) for key in self.inputs]
        inputs = [record_input(path, stem, checksum(path, QUIET)) for path in paths]
        (stem / "run.json").write_bytes(RunRecord(self.tool, values, values["seed"], inputs).encode())
        return stem / "run.json"


def parameter_of(key):
    return key.partition("-")[0]


_rng = np.random.default_rng(4)
_row, _column = np.indices(SHAPE)


def _smooth(values):
    """Sixteenths are exact in every way of storing them."""
    return Map((np.round(values * 16) / 16).astype("f4"), "heights")


COVER = Map(np.kron(_rng.choice([1, 1, 3, 4], (6, 8)), np.ones((2, 2))).astype("u1"), "classes")
DEM = _smooth(700 + 35 * _column + 17 * _row + 30 * _rng.random(SHAPE))
WARMTH = _smooth(12 + 0.3 * _column + 0.2 * _rng.random(SHAPE))
WETNESS = _smooth(3 + np.sin(_row / 2) + 0.1 * _column)
SUITABILITY = _smooth(0.9 - 0.03 * _column - 0.01 * _row)
ANIMALS = Map(_rng.poisson(1 + _column).astype("f4"), "amounts")
MARGINS = Map(_rng.integers(0, 9, SHAPE).astype("f4") * 4000, "amounts")
STRATA = Map((1 + _column // 6).astype("u1"), "classes")


def _labelled(shapes, returned_in="", **attributes):
    numbers = range(len(shapes))
    names = {"id": [70 + number for number in numbers], "label": [f"n°{number}" for number in numbers]}
    return Shapes(shapes, {**names, **attributes}, returned_in=returned_in)


HEDGES = _labelled(
    [LineString([at(0.3, row), at(7.1, row + 1.2), at(15.8 - row / 2, row)]) for row in (2.4, 5.3, 8.6)]
)
WOODS = _labelled([cells(x + 0.1, y + 0.1, x + 2.9, y + 2.9) for x, y in ((1, 1), (6, 3), (11, 2), (4, 8))])
_places = [(int(x), int(y)) for y, x in zip(*np.unravel_index(_rng.permutation(_row.size)[:60], SHAPE))]
_seen = [int(_rng.poisson(0.15 * x)) for x, _ in _places]
SIGHTINGS = _labelled(
    [Point(at(x + 0.5, y + 0.5)) for x, y in _places], count=_seen, presence=[min(n, 1) for n in _seen]
)
SQUARES = replace(SIGHTINGS, geometries=[cells(x + 0.1, y + 0.1, x + 0.9, y + 0.9) for x, y in _places])

_GUILD_COLUMNS = (
    "guild_names guild growthparam_a growthparam_b range_breeding_m range_dispersal_m maxnestdensity_perha "
    "chicksperyear_mean survprob_adult survprob_juv"
)
GUILDS = Sheet(
    [_GUILD_COLUMNS.split(), ["merle", 1, 0.2, 0.4, 900, 1800, 0.05, 6, 0.5, 0.25]],
    ("survprob_adult", 1.5, "from 0 to 1"),
    labels="guild_names",
)
HABITATS = Sheet(
    [
        ["guild", "Code_ExpOp", "nesting", "foraging_P1"],
        *(
            [1, 1, 0.9, 3.5],
            [1, 3, 0.1, 1],
            [1, 4, 0.3, 2],
            [1, 5, None, None],
            [1, 21, 1, 4],
            [1, 22, 0.8, 3],
        ),
    ],
    ("nesting", 1.5, "from 0 to 1"),
)
CLASSES = Sheet(
    [["code", "name", "habitat"], [1, "Forêt", "broadleaf"], [3, "Town", "urban"], [4, "Pines", "conifer"]],
    ("code", 1.5, "a whole number"),
    labels="name",
)
BROODS = Sheet([["size", "frequency"], [2, 0.25], [4, 0.5], [7, 0.25]], ("size", 500, "from 0 to 100"))
PARAMETER_SETS = Sheet(
    [["name", "survival", "leading_young"], ["poor", 0.5, None], ["good", 0.7, 0.8]],
    ("survival", 1.5, "from 0 to 1"),
    labels="name",
)
CLIMATE = Sheet(
    [["year", "temperature", "precipitation"], [2000, 21.5, 640], [2001, 22.25, 610.5], [2002, 23, 590]],
    ("temperature", 295, "from -60 to 60"),
)
WEIGHTS = Sheet(
    [["code", "weight"], [1, 1], [3, 0.25], [4, 0.5], [21, 0.75], [22, 1]], ("weight", 50, "from 0 to 1")
)
LIFE_TABLE = Sheet(
    [["age", "survival", "fecundity"], [0, 0.3, 0], [1, 0.5, 3.5], [2, 0.4, 5.5]],
    ("survival", 30, "from 0 to 1"),
)
RECORDS = Sheet(
    [
        ["presence", "warmth", "wetness"],
        *([min(n, 1), float(WARMTH.values[y, x]), 0.5 + y] for (x, y), n in zip(_places, _seen)),
        [1, None, 2.5],
    ],
    ("presence", -1, "at least 0"),
    keyed=False,
)
DATES = Sheet(
    [
        ["site", "year", "temperature", "mean_date", "sd_date"],
        *(["Lozère", 2000 + n, 12.5 + n * 7 % 5, 210.5 - n * 7 % 5 * 3 - n, 6.5 + n % 3] for n in range(6)),
        ["Lozère", 2006, None, 199.5, 5.5],
    ],
    ("sd_date", -2, "from 0 to 365"),
    labels="site",
)
TRENDS = Sheet(
    [
        [
            "site",
            "response",
            "predictor",
            "slope",
            "intercept",
            "predictor_min",
            "predictor_max",
            "origin_day",
        ],
        ["Lozère", "mean", "temperature", -3.5, 75.5, 10, 20, 181],
        ["Lozère", "sd", "temperature", -0.25, 11.5, 10, 20, 181],
    ],
    ("origin_day", 500, "from 0 to 365"),
    labels="site",
)
RANGES = Sheet(
    [
        ["parameter", "low", "high"],
        ["adult_survival", 0.3, 0.7],
        ["smoothing", None, None],
        ["growth_a", 0.1, 0.3],
    ],
    ("high", 1.5, "at most 1"),
)

_SHORT = {"years": 1, "replicates": 2}
_EDGES = {"edge_line_code": 21, "edge_width": 200, "edge_codes": [22]}
_HENS = {"years": 2, "replicates": 1, "spin_up": 0, "survival": 0.7, "max_density": 30}
_LIZARDS = {"trajectories": 20, "years": 1, "founders": 3}
_RISK = {**_LIZARDS, "mean_steps": 2, "sd_steps": 2, "check_points": 1}
_FITTING = {"splits": 2, "block_folds": 2, "response": "presence"}

BIRDS = Case(
    "foraging", {"landcover": COVER, "guild_table": GUILDS, "habitat_table": HABITATS}, _SHORT, "nest_sites"
)

ON_PATCHES = Case(
    "metapopulation",
    {"patches": WOODS},
    {**_SHORT, "spin_up": 0, "cell_size": 300, "detection_radius": 900},
    "patch_results.capacity_pairs",
)
_MANAGED = {
    "releases": _labelled([Point(at(1.05, 2)), Point(at(6.05, 4)), Point(at(13.3, 3))]),
    "removals": _labelled(
        [cells(0.2, 0.2, 2.4, 4.4), cells(10.2, 1.2, 12.4, 5.4), cells(3.2, 7.2, 5.4, 11.4)]
    ),
    "barriers": _labelled([LineString([at(x, 0.3), at(x + 0.2, 3), at(x, 6.5)]) for x in (4.4, 7.2, 12.1)]),
}
_TERMS = {"release_number": 50, "removal_rate": 0.5, "crossing_chance": 0.1}

_BACKGROUND = Sheet([row[1:] for row in RECORDS.rows], ("warmth", "warm", "a number"), keyed=False)

CASES = {
    "edges": Case("edges", {"grid": replace(COVER, meaning="extent"), "lines": HEDGES}, {}, "total_area_m2"),
    "foraging": BIRDS.with_inputs(
        edge_lines=HEDGES, edge_rasters=MARGINS, dem=DEM, zones=replace(WOODS, returned_in="zone_totals")
    ).with_settings(**_EDGES, max_elevation=1350),
    "foraging inside": BIRDS.with_inputs(study_area=WOODS).with_settings(method="expected"),
    "opportunity": Case(
        "opportunity",
        {"baseline": BIRDS, "candidates": WOODS, "excluded": _MANAGED["removals"]},
        {"code": 21, "budget": 5000, "replicates": 2},
        "baseline_pairs",
    ),
    "foraging presets": Case(
        "foraging",
        {"landcover": COVER, "class_table": CLASSES},
        {**_SHORT, "guilds": "robin", "max_nest_density": 0.05},
        "nest_sites",
    ),
    "rangedynamics": Case(
        "rangedynamics",
        {
            "suitability": SUITABILITY,
            "suitability-2": _smooth(SUITABILITY.values[:, ::-1]),
            "dem": DEM,
            "landcover": COVER,
            "initial_raster": ANIMALS,
            "brood_table": BROODS,
        },
        {**_HENS, "suitability_years": [2000, 2002], "habitat_classes": [1, 4]},
        "suitable_km2",
    ),
    "rangedynamics ensemble": Case(
        "rangedynamics",
        {"suitability": SUITABILITY, "initial_points": SIGHTINGS, "parameter_sets": PARAMETER_SETS},
        _HENS,
        "suitable_km2",
    ),
    "rangedynamics managed": Case(
        "rangedynamics",
        {"suitability": SUITABILITY, "releases": SIGHTINGS, "removals": WOODS},
        {**_HENS, "initial_population": 0, "release_number": 5, "removal_rate": 1},
        "suitable_km2",
    ),
    "species": Case(
        "species", {"landcover": COVER, "class_table": CLASSES}, {"species": "robin"}, "class_count"
    ),
    "suitability": Case(
        "suitability",
        {
            "predictor_rasters": WARMTH,
            "predictor_rasters-2": WETNESS,
            "future_rasters": _smooth(WARMTH.values + 1),
            "points": SIGHTINGS,
        },
        {
            **_FITTING,
            "predictors": ["warmth", "wetness"],
            "changing_predictors": "warmth",
            "future_years": 2070,
        },
        "suitable_area.mapped_km2",
    ),
    "suitability table": Case("suitability", {"table": RECORDS}, _FITTING),
    "suitability background": Case(
        "suitability",
        {
            "table": replace(RECORDS, rows=[row for row in RECORDS.rows if row[0]]),
            "background_table": _BACKGROUND,
            "test_table": RECORDS,
        },
        _FITTING,
    ),
    "suitability bias": Case(
        "suitability",
        {
            "predictor_rasters": WARMTH,
            "points": replace(SIGHTINGS, attributes={**SIGHTINGS.attributes, "presence": [1] * 60}),
            "bias": WETNESS,
        },
        {**_FITTING, "background_points": 100},
        "suitable_area.mapped_km2",
    ),
    "terrain": Case("terrain", {"dem": DEM}, {}, "mean_slope"),
    "trophic": Case(
        "trophic",
        {
            "dem": DEM,
            "landcover": COVER,
            "edge_lines": HEDGES,
            "edge_rasters": MARGINS,
            "climate_table": CLIMATE,
            "cover_table": WEIGHTS,
        },
        {**_EDGES, "replicates": 1, "demographic_noise": False, "discovery_area": 0},
        "mean_elevation_m",
    ),
    "survey": Case(
        "survey",
        {"abundance": ANIMALS, "strata": STRATA, "predictor_rasters": WARMTH},
        {"sites": 12, "strata_count": 3},
        "true_prevalence",
    ),
    "patches": Case("patches", {"landcover": COVER}, {"habitat_classes": [1]}, "habitat_ha"),
    "patches polygons": Case(
        "patches", {"polygons": replace(WOODS, returned_in="patches")}, {}, "habitat_ha"
    ),
    "metapopulation": Case(
        "metapopulation",
        {"patches": replace(WOODS, returned_in="patch_results"), "dem": DEM},
        {**_SHORT, "spin_up": 0, "cell_size": 300},
        "patch_results.capacity_pairs",
    ),
    "metapopulation managed": ON_PATCHES.with_inputs(**_MANAGED).with_settings(**_TERMS),
    "phenology": Case("phenology", {"life_table": LIFE_TABLE}, _LIZARDS),
    "phenologytrends": Case("phenologytrends", {"table": DATES}, {"day_zero": "1 January"}),
    "phenologymap": Case(
        "phenologymap",
        {"temperature": WARMTH, "landcover": COVER, "trends": TRENDS, "life_table": LIFE_TABLE},
        {**_RISK, "habitat_classes": [1]},
        "habitat_ha",
    ),
    "phenologymap dem": Case("phenologymap", {"dem": DEM}, _RISK, "habitat_ha"),
    "compare": Case(
        "compare",
        {
            "baseline": BIRDS,
            "scenario": BIRDS.with_settings(adult_survival=0.6),
            "polygons": WOODS,
            "lines": HEDGES,
        },
        {"polygon_code": 21, "line_code": 21, "line_width": 200},
        "scenario_value",
    ),
    "compare managed": Case("compare", {"baseline": ON_PATCHES, **_MANAGED}, _TERMS, "baseline_value"),
    "rank": Case(
        "rank",
        {"baseline": BIRDS, "candidates": replace(HEDGES, returned_in="ranked")},
        {"code": 21, "width": 200},
        "ranked.cost",
    ),
    "rank polygons": Case(
        "rank",
        {"baseline": BIRDS, "candidates": replace(WOODS, returned_in="ranked")},
        {"code": 3},
        "ranked.cost",
    ),
    "sensitivity": Case(
        "sensitivity", {"baseline": BIRDS, "range_table": RANGES}, {"samples": 2, "replicates": 1}
    ),
    "calibrate": Case(
        "calibrate",
        {"baseline": BIRDS, "observations": SIGHTINGS, "range_table": RANGES},
        {"samples": 10, "keep": 5, "replicates": 1},
        "site_count",
    ),
    "validate": Case(
        "validate",
        {"prediction": ANIMALS, "observations": replace(SQUARES, returned_in="residuals")},
        {},
        "residuals.predicted",
    ),
    "validate run": Case(
        "validate",
        {"baseline": BIRDS, "observations": replace(SIGHTINGS, returned_in="residuals")},
        {},
        "residuals.predicted",
    ),
}
