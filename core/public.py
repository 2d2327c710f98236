"""The public names of `faunascape.core`."""

from .analysis.suitability.curves import ResponseCurve
from .analysis.suitability.parameters import SuitabilitySettings, Timeline
from .api.edges import edge_area
from .api.foraging import ForagingResult, simulate_foraging
from .api.range_landscape import RangeLandscape, read_range_landscape
from .api.rangedynamics import RangeResult, simulate_range
from .api.suitability import SuitabilityResult, fit_suitability
from .errors import CancelledError, FaunascapeError, InputError, MissingPackageError, OutputError
from .io.bird_tables import preset_guilds, read_guilds
from .io.landscapes import EdgeLines, EdgeRaster, read_landscape
from .io.rasters import write_raster
from .io.vectors import write_features
from .landscape.cover import Landscape
from .landscape.features import Features
from .landscape.grid import Grid, Raster
from .models.foraging.parameters import ForagingSettings, Guild, HabitatScore
from .models.rangedynamics.parameters import RangeSettings, RangeSpecies
from .monitor import Monitor
from .replication import Replication
from .resources import DEMO
from .tools.runner import Outcome, rerun, run_tool

__all__ = [
    "DEMO",
    "CancelledError",
    "EdgeLines",
    "EdgeRaster",
    "FaunascapeError",
    "Features",
    "ForagingResult",
    "ForagingSettings",
    "Grid",
    "Guild",
    "HabitatScore",
    "InputError",
    "Landscape",
    "MissingPackageError",
    "Monitor",
    "Outcome",
    "OutputError",
    "RangeLandscape",
    "RangeResult",
    "RangeSettings",
    "RangeSpecies",
    "Raster",
    "Replication",
    "ResponseCurve",
    "SuitabilityResult",
    "SuitabilitySettings",
    "Timeline",
    "edge_area",
    "fit_suitability",
    "preset_guilds",
    "read_guilds",
    "read_landscape",
    "read_range_landscape",
    "rerun",
    "run_tool",
    "simulate_foraging",
    "simulate_range",
    "write_features",
    "write_raster",
]
