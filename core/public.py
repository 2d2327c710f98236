"""The public names of `faunascape.core`."""

from .analysis.suitability.curves import ResponseCurve
from .analysis.suitability.parameters import SuitabilitySettings, Timeline
from .api.edges import edge_area
from .api.foraging import ForagingResult, simulate_foraging
from .api.range_landscape import RangeLandscape, read_range_landscape
from .api.rangedynamics import RangeResult, simulate_range
from .api.suitability import SuitabilityResult, fit_suitability
from .api.trophic import TrophicResult, simulate_trophic
from .api.trophic_landscape import read_trophic_landscape
from .errors import CancelledError, FaunascapeError, InputError, MissingPackageError, OutputError
from .io.bird_tables import preset_guilds, read_guilds
from .io.climate_tables import read_climate
from .io.landscapes import EdgeLines, EdgeRaster, read_landscape
from .io.rasters import write_raster
from .io.vectors import write_features
from .landscape.cover import Landscape
from .landscape.features import Features
from .landscape.grid import Grid, Raster
from .landscape.terrain.parameters import TerrainSettings
from .models.foraging.parameters import ForagingSettings, Guild, HabitatScore
from .models.rangedynamics.parameters import RangeSettings, RangeSpecies
from .models.trophic.climate import Climate
from .models.trophic.model import TrophicLandscape
from .models.trophic.parameters import ClimateTrend, Community, TrophicSettings
from .monitor import Monitor
from .replication import Replication
from .resources import DEMO
from .tools.runner import Outcome, rerun, run_tool

__all__ = [
    "DEMO",
    "CancelledError",
    "Climate",
    "ClimateTrend",
    "Community",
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
    "TerrainSettings",
    "Timeline",
    "TrophicLandscape",
    "TrophicResult",
    "TrophicSettings",
    "edge_area",
    "fit_suitability",
    "preset_guilds",
    "read_climate",
    "read_guilds",
    "read_landscape",
    "read_range_landscape",
    "read_trophic_landscape",
    "rerun",
    "run_tool",
    "simulate_foraging",
    "simulate_range",
    "simulate_trophic",
    "write_features",
    "write_raster",
]
