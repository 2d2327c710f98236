"""What a tool says about itself, and what it is given and returns when it runs."""

from __future__ import annotations

import difflib
import importlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, ClassVar, TypeVar

from ..cache import Cache
from ..errors import InputError
from ..monitor import Monitor
from ..packages import CORE_PACKAGES, require
from ..parameters import ByClass, D, Declared, Number, Parameter, RecordInput
from ..report.contents import Chart, Columns
from ..report.styles import Style
from .species import Fillings, Species, find_species, library

if TYPE_CHECKING:
    from ..ensembles.batches import Batches
    from ..landscape.features import Features
    from ..landscape.grid import Raster

T = TypeVar("T")

MODELS = "Population models"
LANDSCAPE = "Landscape preparation"
DECISIONS = "From simulation to decision"

PRESET_VALUES = "presets"
"""Among a run's values, the presets of the record that it repeats."""

HABITAT_CHANGES = "habitat_changes"
"""Among a run's values, a scenario's polygons for the input that is habitat, each with whether it is removed."""

QUALIFIERS = ("_sd", "_low", "_high")
"""Endings of headline numbers that only say how sure another one is."""


@dataclass(frozen=True)
class Output:
    name: str
    label: str
    help: str
    unit: str = ""
    shown: bool = False
    """Loads onto the canvas by default, and stands in the report."""
    suffix: ClassVar[str] = ""

    @property
    def caption(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit not in ("", "year") else self.label

    @property
    def in_words(self) -> str:
        """What it measures, for another output's unit."""
        label = self.label.lower()
        if self.unit.partition(" ")[0] in label.split():
            return self.unit
        return f"{label}{' ' if self.unit.startswith('per ') else ', '}{self.unit}" if self.unit else label

    @property
    def file_name(self) -> str:
        return self.name + self.suffix


@dataclass(frozen=True)
class Headline(Output):
    """A number in summary.json."""

    pooled: bool = False
    """It describes all runs together, as a probability does. One population has no such value."""


@dataclass(frozen=True)
class TableOutput(Output):
    editable: bool = False
    """It is meant to be edited, so it loads in QGIS, and a new run keeps a copy of the old one."""
    suffix: ClassVar[str] = ".csv"


@dataclass(frozen=True)
class RecordOutput(Output):
    """A run record that `rerun` and the study tools accept."""

    suffix: ClassVar[str] = ".json"


@dataclass(frozen=True)
class MapOutput(Output):
    style: Style = field(default_factory=Style)
    reported: bool = False
    """Stands in the report even though it does not load by default."""


@dataclass(frozen=True)
class RasterOutput(MapOutput):
    suffix: ClassVar[str] = ".tif"
    temporal: bool = False
    """Its bands are named by year."""


@dataclass(frozen=True)
class VectorOutput(MapOutput):
    suffix: ClassVar[str] = ".gpkg"
    geometry: str = "polygon"
    coloured_by: str = ""


@dataclass(frozen=True)
class Job:
    """Checked parameter values, by name."""

    values: Mapping[str, Any]
    monitor: Monitor
    folder: Path = Path()
    """Where the results will go. Only a study writes there itself, to keep its finished runs."""
    cache: Cache = field(default_factory=Cache)
    needs_maps: bool = True
    """If false, only the headline numbers are read, and a tool may leave out the rest."""
    batches: Batches | None = None
    """If given, a model adds each replicate's main map to it."""
    in_study: bool = False
    """One of a study's many runs, which needs no control of its own."""
    presets_used: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def preset(self, name: str, bundled: Any) -> Any:
        """Bundled values, as JSON holds them, or those of the record that this run repeats. They are recorded."""
        return self.presets_used.setdefault(name, self.values.get(PRESET_VALUES, {}).get(name, bundled))

    def shared(self, slot: str, key: Any, read: Callable[[Monitor], T]) -> T:
        """What a study's runs read alike is read once, and its warnings are given each time."""
        if not self.in_study:
            return read(self.monitor)

        def with_warnings() -> tuple[T, list[str]]:
            said: list[str] = []
            return read(replace(self.monitor, warn=said.append)), said

        value, warnings = self.cache.get(slot, key, with_warnings)
        for message in warnings:
            self.monitor.warn(message)
        return value

    def overridden(self, preset: D) -> D:
        """The preset, with each of its parameters that is set for this run replaced."""
        return replace(
            preset,
            **{item.name: self[item.name] for item in preset.parameters() if self[item.name] is not None},
        )

    def left_to(self, presets: Sequence[Declared]) -> dict[str, float]:
        """The numbers that this run leaves empty, and on which all of its presets agree."""
        names = [item.name for item in presets[0].parameters() if isinstance(item, Number) and not item.many]
        found = {name: {getattr(preset, name) for preset in presets} for name in names if self[name] is None}
        return {name: values.pop() for name, values in found.items() if len(values) == 1}


@dataclass(frozen=True, eq=False)
class Scene:
    """What the figures show besides the results."""

    backdrop: Mapping[str, Any] | None = None
    """The values that name a DEM or land cover. By default the run's own."""
    plan: Sequence[Features] = ()
    focus: tuple[float, float, float, float] | None = None
    """The part of the map to show."""
    sides: tuple[RasterOutput, Raster, Raster] | None = None
    """A map before and after."""
    left_out: tuple[str, ...] = ()
    """Maps that have little to show in this run."""


@dataclass
class Results:
    """A run's outputs by their declared names. One that does not apply is left out."""

    numbers: dict[str, Any] = field(default_factory=dict)
    """A number, or one for each replicate. NaN where it is undefined."""
    rasters: dict[str, Raster] = field(default_factory=dict)
    streams: dict[str, Callable[[Path], None]] = field(default_factory=dict)
    """What writes a map that is too large to hold. `rasters` then has a coarse copy."""
    are_masked: bool = False
    """The tool itself has left out what lies outside a study area."""
    vectors: dict[str, Features] = field(default_factory=dict)
    tables: dict[str, Columns] = field(default_factory=dict)
    records: dict[str, bytes] = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    """For outputs whose unit depends on the run."""
    unused: set[str] = field(default_factory=set)
    """Parameters that had no bearing on this run, which the report leaves out."""
    preset_values: dict[str, float] = field(default_factory=dict)
    """What a preset or table gave to empty parameters, so that a study can vary them."""
    answer: str = ""
    """What the run found, in a sentence or two. The tool's answer.py gives it."""
    facts: dict[str, Any] = field(default_factory=dict)
    """What the tool's answer.py needs besides the outputs."""
    subject: str = ""
    """The animals, where the run knows their name."""
    scene: Scene = field(default_factory=Scene)
    illustrative: Sequence[str] = ()
    """Sentences on presets that are not for decisions. The report sets them beside its warnings."""
    caveat: str = ""
    """What the intervals leave out. It stands under the headline numbers."""

    def number(self, name: str) -> float:
        """A headline's mean over the replicates in which it is defined, or else NaN."""
        given = self.numbers.get(name, ())
        values = [
            float(value)
            for value in (given if getattr(given, "ndim", isinstance(given, Sequence)) else [given])
        ]
        known = [value for value in values if math.isfinite(value)]
        return math.fsum(known) / len(known) if known else math.nan


@dataclass(frozen=True)
class Answer:
    """Which outputs answer a model's question. With it, the study tools work on the model."""

    measure: str
    """A headline number."""
    map: str | None = None
    """The raster to compare."""
    counts: str | None = None
    """The raster of animals in each cell."""
    counted: str = "adults"
    """What that raster counts: pairs, females or adults."""
    draws: str | None = None
    """A flag with which each replicate draws the model's uncertain values."""
    trap: str = ""
    """How more habitat can mean fewer animals in this model."""
    habitat: str = ""
    """The input or raster that says how good the land is, for a rival that knows nothing else."""
    on_patches: str = ""
    """A table of patch, year, abundance, one_run and capacity."""
    without_chance: tuple[str, str] | None = None
    """The parameter and value with which the model gives its expected result."""
    noun: str = ""
    """The measure in running text, such as "hens"."""


@dataclass(frozen=True)
class Correction:
    """A result that an earlier release got wrong. Records list those that they had, so a name is for good."""

    name: str
    reason: str
    applies: Callable[[Mapping[str, Any]], object] = bool
    """Whether a run with these values could be affected."""
    old_defaults: Mapping[str, Any] = field(default_factory=dict)
    """Defaults that were the fault. A record that holds one gets today's."""


_READING = Correction(
    "rasters",
    "Undeclared fill values, NA in an ASCII grid, heights in feet, longitudes beyond 180° and a map's "
    "own legend are now read as meant.",
)
"""Of every tool that reads a map."""

Kind = TypeVar("Kind", bound=Output)


@dataclass(frozen=True)
class Tool:
    id: str
    title: str
    group: str
    description: str
    parameters: tuple[Parameter, ...]
    outputs: tuple[Output, ...]
    citation: str = ""
    packages: tuple[str, ...] = ()
    """Modules that it needs beyond the core's."""

    answer: Answer | None = None
    corrections: tuple[Correction, ...] = ()
    fillings: Callable[[Species], Fillings] | None = None
    """What its parameter `species` gives to those that are not set. A record holds the values themselves."""
    mapped_by: tuple[str, ...] = ()
    """The inputs of which the first that is given sets the map, and is cut to a study area. If `run.py` has a
    function `reach(job)`, that many metres around it are simulated too."""
    folder: str = ""
    """The package that holds its `run.py`. The registry fills it in."""

    def __post_init__(self) -> None:
        if self.mapped_by and _READING not in self.corrections:
            object.__setattr__(self, "corrections", (*self.corrections, _READING))

    def outputs_of(self, kind: type[Kind]) -> list[Kind]:
        return [output for output in self.outputs if isinstance(output, kind)]

    def with_units(self, units: Mapping[str, str]) -> Tool:
        """Those that a run gave its outputs."""
        return replace(
            self,
            outputs=tuple(replace(item, unit=units.get(item.name, item.unit)) for item in self.outputs),
        )

    def accept(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter's checked value. This one validator serves the form, the shell and Python."""
        names, given = [parameter.name for parameter in self.parameters], dict(given)
        for group in (item for item in self.parameters if isinstance(item, ByClass)):
            single = [name for name in given if name not in names and group.member(name)]
            given[group.name] = [
                *(group.accept(given.get(group.name)) or ()),
                *(f"{name}={given.pop(name)}" for name in single),
            ]
        if self.fillings and str(given.get("species") or "").strip():
            found = self.fillings(find_species(given["species"]))
            given.update(
                {name: trait.value for name, trait in found.items() if trait and given.get(name) is None}
            )
        for name in given:
            if name not in (*names, PRESET_VALUES):
                hint = "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(name, names, 1))
                raise InputError(f"{self.id} has no parameter {name}.{hint}")
        values = {
            parameter.name: parameter.accept(given.get(parameter.name)) for parameter in self.parameters
        }
        return {**values, PRESET_VALUES: dict(given[PRESET_VALUES])} if given.get(PRESET_VALUES) else values

    @property
    def fillable(self) -> set[str]:
        """The parameters that a species can fill, which a form must therefore leave empty."""
        return set(self.fillings(library()[0])) if self.fillings else set()

    @property
    def starts_from_a_run(self) -> bool:
        return any(isinstance(parameter, RecordInput) for parameter in self.parameters)

    @property
    def correction_names(self) -> list[str]:
        return [correction.name for correction in self.corrections]

    def require_packages(self) -> None:
        require((*CORE_PACKAGES, *self.packages))

    def run(self, job: Job) -> Results:
        module = importlib.import_module(f"{self.folder}.run")
        if job.values.get("study_area") is None and not job.values.get("study_extent"):
            results = module.run(job)
        else:
            results = importlib.import_module(".narrowing", __package__).run_inside(self, module, job)
        if not job.in_study:
            results.answer = importlib.import_module(f"{self.folder}.answer").answer(job, results)
        return results
