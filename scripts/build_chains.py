"""Builds the example chains for the model designer: scripts/in_qgis.sh scripts/build_chains.py [FOLDER]

To add one, add a `Chain` to `CHAINS`. A step's value is a constant, an `Ask`, a `From` or a list of them.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from qgis import core as qgs
from qgis.analysis import QgsNativeAlgorithms
from qgis.PyQt.QtCore import QPointF, QSizeF

from faunascape.algorithms.chains import CHAINS as FOLDER
from faunascape.algorithms.provider import FaunascapeProvider

GROUP = "Example chains"
BOX = QSizeF(240, 36)
INPUT_X, STEP_X, OUTPUT_X = 150, 520, 900
TOP, ROW, INDENT = 50, 62, 40


@dataclass(frozen=True)
class Ask:
    """An input of the chain. It copies the form field of the first step that uses it."""

    name: str
    label: str = ""
    default: Any = None
    required: bool = False
    parent: str = ""
    """For a field or an expression, the input that holds its layer."""


@dataclass(frozen=True)
class From:
    step: str
    output: str


@dataclass(frozen=True)
class Step:
    algorithm: str
    title: str
    values: dict[str, Any]
    results: dict[str, str] = field(default_factory=dict)
    """The layer name of each output that the chain hands on."""
    name: str = ""
    """Needed only where a chain uses one algorithm twice."""

    @property
    def id(self) -> str:
        return self.name or self.algorithm.partition(":")[2]


@dataclass(frozen=True)
class Chain:
    name: str
    title: str
    help: str
    steps: list[Step]

    def uses(self, source: From) -> bool:
        return any(source in _listed(value) for step in self.steps for value in step.values.values())


SEED, REPLICATES, YEARS = Ask("SEED"), Ask("REPLICATES"), Ask("YEARS")

CHAINS = [
    Chain(
        "foraging",
        "Keep some hedges, and count the birds on each farm",
        "Keeps the hedges that match an expression, runs the foraging model for one guild, and sums its "
        "pairs in each farm. Try landcover.tif, hedges.gpkg and farms.gpkg in the plugin's resources/demo.",
        [
            Step(
                "native:extractbyexpression",
                "Keep some hedges",
                {
                    "INPUT": Ask("HEDGES", "Hedges"),
                    "EXPRESSION": Ask("KEEP", "Hedges to keep", '"width_m" >= 2', parent="HEDGES"),
                },
            ),
            Step(
                "faunascape:foraging",
                "Simulate breeding birds",
                {
                    "LANDCOVER": Ask("LANDCOVER"),
                    "EDGE_LINES": From("extractbyexpression", "OUTPUT"),
                    "EDGE_WIDTH_FIELD": Ask("WIDTH_FIELD", "Field of hedge widths (m)", parent="HEDGES"),
                    "GUILDS": Ask("GUILD", "One guild or species", "yellowhammer", required=True),
                    "REPLICATES": REPLICATES,
                    "SEED": SEED,
                },
                {"PAIR_DENSITY": "Breeding pairs per km²"},
            ),
            Step(
                "native:zonalstatisticsfb",
                "Sum the pairs by farm",
                {
                    "INPUT": Ask("FARMS", "Farms"),
                    "INPUT_RASTER": From("foraging", "PAIRS"),
                    "RASTER_BAND": 1,
                    "COLUMN_PREFIX": "pairs_",
                    "STATISTICS": 1,  # the sum
                },
                {"OUTPUT": "Pairs by farm"},
            ),
        ],
    ),
    Chain(
        "rangedynamics",
        "From survey records to a future range",
        "Fits a suitability model, projects it, and lets a population follow it. Try the plugin's "
        "resources/demo/mountains: survey.gpkg, the predictors temperature.tif and forest.tif, and "
        "temperature_2070.tif for 2070, with temperature as the predictor that changes.",
        [
            Step(
                "faunascape:suitability",
                "Fit and project suitability",
                {
                    "POINTS": Ask("POINTS", "Survey records"),
                    "TABLE": Ask("TABLE", "Or a table or download of records"),
                    "SPECIES": Ask("SPECIES"),
                    "PREDICTOR_RASTERS": Ask("PREDICTOR_RASTERS", required=True),
                    "FUTURE_RASTERS": Ask("FUTURE_RASTERS"),
                    "FUTURE_YEARS": Ask("FUTURE_YEARS"),
                    "CHANGING_PREDICTORS": Ask("CHANGING_PREDICTORS"),
                    "SEED": SEED,
                },
                {"SUITABILITY": "Habitat suitability"},
            ),
            Step(
                "faunascape:rangedynamics",
                "Simulate the population",
                {
                    "SUITABILITY": [From("suitability", "SUITABILITY")],
                    "THRESHOLD": From("suitability", "THRESHOLD"),
                    "SURVIVAL": Ask("SURVIVAL"),
                    "REPLICATES": REPLICATES,
                    "SEED": SEED,
                },
                {"ABUNDANCE": "Hens per cell", "RANGE_CHANGE": "Range change"},
            ),
        ],
    ),
    Chain(
        "trophic",
        "Test a distribution model on virtual butterflies",
        "Simulates butterflies on a DEM, surveys them in the last year, and fits a suitability model to the "
        "records. Compare its map with the true one. Try the plugin's resources/demo/mountains/dem.tif.",
        [
            Step(
                "faunascape:trophic",
                "Simulate butterflies",
                {
                    "DEM": Ask("DEM"),
                    "YEARS": YEARS,
                    "REPLICATES": Ask("REPLICATES", default=1),
                    "SEED": SEED,
                },
                {"BUTTERFLIES": "True butterflies per cell"},
            ),
            Step(
                "faunascape:survey",
                "Survey them",
                {
                    "ABUNDANCE": From("trophic", "BUTTERFLIES"),
                    "STRATA": From("trophic", "TEMPERATURE"),
                    "PREDICTOR_RASTERS": [From("trophic", "TEMPERATURE"), From("trophic", "MOISTURE")],
                    "SITES": Ask("SITES"),
                    "DETECTION_PROBABILITY": Ask("DETECTION_PROBABILITY"),
                    "SEED": SEED,
                },
                {"POINTS": "Survey sites"},
            ),
            Step(
                "faunascape:suitability",
                "Fit a distribution model",
                {
                    "POINTS": From("survey", "POINTS"),
                    "PREDICTOR_RASTERS": [From("survey", "PREDICTOR_MAPS")],
                    "SEED": SEED,
                },
                {"SUITABILITY": "Fitted suitability"},
            ),
        ],
    ),
    Chain(
        "metapopulation",
        "From land cover to birds on woodland patches",
        "Finds the woods in a land-cover map, and runs the metapopulation model on them. Try landcover.tif "
        "and dem.tif in the plugin's resources/demo.",
        [
            Step(
                "faunascape:patches",
                "Find the patches",
                {
                    "LANDCOVER": Ask("LANDCOVER", required=True),
                    "HABITAT_CLASSES": Ask("HABITAT_CLASSES"),
                    "GAP": Ask("GAP", default=50),
                    "MIN_AREA": Ask("MIN_AREA", default=1),
                },
            ),
            Step(
                "faunascape:metapopulation",
                "Simulate the birds",
                {
                    "PATCHES": From("patches", "PATCHES"),
                    "DEM": Ask("DEM"),
                    "WARMING": Ask("WARMING"),
                    "YEARS": YEARS,
                    "REPLICATES": REPLICATES,
                    "SEED": SEED,
                },
                {"PATCH_RESULTS": "Occupancy of the patches"},
            ),
        ],
    ),
    Chain(
        "phenology",
        "From breeding dates to a map of extinction risk",
        "Fits the trends of your breeding dates with temperature, and maps the risk that they imply. Try "
        "made_up_breeding_dates.csv and mountains/dem.tif in the plugin's resources/demo.",
        [
            Step("faunascape:phenologytrends", "Fit the trends", {"TABLE": Ask("TABLE")}),
            Step(
                "faunascape:phenologymap",
                "Map the risk",
                {
                    "TRENDS": From("phenologytrends", "TRENDS"),
                    "DEM": Ask("DEM", required=True),
                    "WARMING": Ask("WARMING"),
                    "YEARS": YEARS,
                    "FOUNDERS": Ask("FOUNDERS"),
                    "TRAJECTORIES": Ask("TRAJECTORIES"),
                    "SEED": SEED,
                },
                {"EXTINCTION_RISK": "Extinction risk"},
            ),
        ],
    ),
]


def build(chain: Chain) -> qgs.QgsProcessingModelAlgorithm:
    """Inputs stand on the left, steps run down the middle, and results stand on the right."""
    model = qgs.QgsProcessingModelAlgorithm(chain.title, GROUP)
    model.setHelpContent({"ALG_DESC": chain.help})
    asked: list[str] = []
    y = TOP - ROW
    for number, step in enumerate(chain.steps):
        child = qgs.QgsProcessingModelChildAlgorithm(step.algorithm)
        if child.algorithm() is None:
            raise SystemExit(f"{chain.name}: there is no algorithm {step.algorithm}.")
        child.setChildId(step.id)
        for name, value in _with_defaults(step.values, child.algorithm()).items():
            definition = child.algorithm().parameterDefinition(name)
            if definition is None:
                raise SystemExit(f"{chain.name}: {step.algorithm} has no parameter {name}.")
            items = _listed(value)
            for item in items:
                if isinstance(item, Ask) and item.name not in asked:
                    _add_input(model, item, definition, TOP + len(asked) * ROW)
                    asked.append(item.name)
            child.addParameterSources(name, [_source(item) for item in items])
        y = max(y + 2 * ROW, TOP + len(asked) * ROW - ROW // 2)
        _place(child, step.title, STEP_X + number * INDENT, y)
        child.setModelOutputs(
            {
                label: _result(chain, step, name, y + (row + 1) * ROW)
                for row, (name, label) in enumerate(step.results.items())
            }
        )
        model.addChildAlgorithm(child)
    model.setParameterOrder(asked)
    model.updateDestinationParameters()
    valid, problems = model.validate()
    if not valid:
        raise SystemExit(f"{chain.name}: {' '.join(problems)}")
    return model


def _with_defaults(values: dict[str, Any], algorithm: qgs.QgsProcessingAlgorithm) -> dict[str, Any]:
    """The designer calls a step invalid unless it spells out every value that is not optional."""
    return values | {
        definition.name(): values.get(definition.name(), definition.defaultValue())
        for definition in algorithm.parameterDefinitions()
        if not (definition.isDestination() or definition.flags() & definition.FlagOptional)
    }


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _source(value: Any) -> qgs.QgsProcessingModelChildParameterSource:
    source = qgs.QgsProcessingModelChildParameterSource
    if isinstance(value, Ask):
        return source.fromModelParameter(value.name)
    if isinstance(value, From):
        return source.fromChildOutput(value.step, value.output)
    return source.fromStaticValue(value)


def _add_input(model: qgs.QgsProcessingModelAlgorithm, ask: Ask, original: Any, y: int) -> None:
    settings = {**original.toVariantMap(), "name": ask.name}
    settings["description"] = ask.label or original.description()
    if ask.label:
        settings["help"] = ""
    if ask.default is not None:
        settings.update(default=ask.default, help="")
    if ask.parent:
        settings["parent_layer"] = ask.parent
    # A chain asks for little, so nothing hides under Advanced.
    settings["flags"] = 0 if ask.required else settings["flags"] & int(original.FlagOptional)
    box = qgs.QgsProcessingModelParameter(ask.name)
    _place(box, ask.name, INPUT_X, y)
    model.addModelParameter(qgs.QgsProcessingParameters.parameterFromVariantMap(settings), box)


def _result(chain: Chain, step: Step, name: str, y: int) -> qgs.QgsProcessingModelOutput:
    output = qgs.QgsProcessingModelOutput(step.results[name])
    output.setChildId(step.id)
    output.setChildOutputName(name)
    output.setMandatory(chain.uses(From(step.id, name)))
    _place(output, step.results[name], OUTPUT_X, y)
    return output


def _place(component: qgs.QgsProcessingModelComponent, title: str, x: int, y: int) -> None:
    component.setDescription(title)
    component.setPosition(QPointF(x, y))
    component.setSize(BOX)


def save(model: qgs.QgsProcessingModelAlgorithm, path: Path) -> None:
    if not model.toFile(str(path)):
        raise SystemExit(f"{path} could not be written.")
    # Qt writes attributes in a random order, which would change every file at every build.
    tree = ElementTree.parse(path)
    for element in tree.iter():
        element.attrib = dict(sorted(element.attrib.items()))
    text = ElementTree.tostring(tree.getroot(), encoding="unicode")
    path.write_text(f"<!DOCTYPE model>\n{text}\n", encoding="utf-8")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for chain in CHAINS:
        save(build(chain), folder / f"{chain.name}.model3")
        print(f"Built {chain.name}.model3")


if __name__ == "__main__":
    application = qgs.QgsApplication([], False)
    application.initQgis()
    providers = [QgsNativeAlgorithms(), FaunascapeProvider()]
    for provider in providers:
        application.processingRegistry().addProvider(provider)
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
    application.exitQgis()
