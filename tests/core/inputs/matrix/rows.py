"""The kinds of untidy input, where each applies by the tools' declarations, and where it is tested."""

from collections import defaultdict
from dataclasses import dataclass
from enum import Enum, auto

import pytest

from faunascape.core.parameters import CoverInput, FileInput, RasterInput, TableInput, VectorInput
from faunascape.core.toolkit.registry import all_tools

from .cases import CASES, Case, parameter_of
from .running import clean, refusal, run
from .saved import Map, Shapes, Sheet


class Row(Enum):
    OTHER_GRID = auto()
    TRUE_METRES = auto()
    NO_CRS = auto()
    NODATA = auto()
    STORAGE = auto()
    UNLISTED_CODES = auto()
    POLYGON_COVER = auto()
    OVERFULL_EDGES = auto()
    GEOMETRY = auto()
    TABLES = auto()
    PATHS = auto()
    NO_ANIMALS = auto()
    RUNAWAY = auto()
    MEMORY = auto()
    ODD_NAMES = auto()
    OVERWRITING = auto()


def _inputs(*kinds, where=lambda tool, parameter: True):
    return {
        (tool.id, parameter.name)
        for tool in all_tools().values()
        for parameter in tool.parameters
        if isinstance(parameter, kinds)
        and where(tool, parameter)
        # One reader serves every study area.
        and (parameter.name != "study_area" or tool.id == "foraging")
    }


def _tools(where=lambda tool: True):
    return {(tool.id, None) for tool in all_tools().values() if where(tool)}


def declares(tool, *names):
    return any(parameter.name in names for parameter in tool.parameters)


def _holds_edges(tool, parameter):
    return (parameter.name in ("edge_rasters", "candidates") and tool.id != "opportunity") or (
        getattr(parameter, "geometry", "") == "line" and parameter.name != "barriers"
    )


_RASTERS, _LAYERS = (RasterInput, CoverInput), (RasterInput, CoverInput, VectorInput)

APPLIES = {
    Row.OTHER_GRID: _inputs(*_LAYERS),
    Row.TRUE_METRES: _inputs(*_LAYERS),
    Row.NO_CRS: _inputs(*_LAYERS),
    Row.NODATA: _inputs(*_RASTERS),
    Row.STORAGE: _inputs(*_RASTERS),
    Row.UNLISTED_CODES: _tools(lambda tool: declares(tool, "score_missing_zero", "baseline")),
    Row.POLYGON_COVER: _inputs(CoverInput),
    Row.OVERFULL_EDGES: _inputs(*_LAYERS, where=_holds_edges),
    Row.GEOMETRY: _inputs(VectorInput, CoverInput),
    Row.TABLES: _inputs(TableInput),
    Row.PATHS: _inputs(FileInput),
    Row.NO_ANIMALS: _tools(lambda tool: tool.id != "phenologytrends"),  # it reads dates, not a population
    Row.RUNAWAY: _tools(lambda tool: tool.answer),
    Row.MEMORY: _tools(lambda tool: tool.id != "species"),  # it holds only a strip of its map
    Row.ODD_NAMES: _tools(),
    Row.OVERWRITING: _inputs(FileInput),
}
"""(tool, parameter), or (tool, None) where a row is about the run as a whole."""

TESTED = defaultdict(set)


@dataclass(frozen=True)
class Slot:
    """One input of one case."""

    name: str
    case: Case
    key: str

    @property
    def source(self):
        return self.case.inputs[self.key]

    @property
    def sets_the_grid(self):
        return self.key == next(iter(self.case.inputs))

    @property
    def clean(self):
        return clean(self.case)

    def holding(self, source):
        return self.case.with_inputs(**{self.key: source})

    def run(self, source, **settings):
        return run(self.holding(source).with_settings(**settings))

    def refusal(self, source, **settings):
        return refusal(self.holding(source).with_settings(**settings))


def _first_of_each(slots):
    """A tool's second case repeats some inputs of its first."""
    found = {}
    for slot in slots:
        found.setdefault((slot.case.tool, slot.key, getattr(slot.source, "kind", None)), slot)
    return list(found.values())


SLOTS = _first_of_each(
    Slot(f"{name}: {key}", case, key) for name, case in CASES.items() for key in case.inputs
)
MAPS, VECTORS, TABLES = (
    [slot for slot in SLOTS if isinstance(slot.source, kind)] for kind in (Map, Shapes, Sheet)
)
LAYERS = MAPS + VECTORS
COVERS = [slot for slot in MAPS if (slot.case.tool, slot.key) in APPLIES[Row.POLYGON_COVER]]


def each_input(row, slots):
    """Runs a test with each `slot`, and counts it towards the row."""
    slots = list(slots)
    TESTED[row].update((slot.case.tool, parameter_of(slot.key)) for slot in slots)
    return pytest.mark.parametrize("slot", slots, ids=[slot.name for slot in slots])


def each_case(row, cases):
    """Runs a test with each `case` of a dict, and counts it towards the row for its tool and its inputs."""
    for case in cases.values():
        TESTED[row].update((case.tool, key) for key in (None, *map(parameter_of, case.inputs)))
    return pytest.mark.parametrize("case", cases.values(), ids=list(cases))


def each_form(forms):
    return pytest.mark.parametrize("form", forms.values(), ids=list(forms))
