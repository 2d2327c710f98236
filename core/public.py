"""The public names of `faunascape.core`."""

from .api.edges import edge_area
from .api.foraging import ForagingResult, simulate_foraging
from .errors import CancelledError, FaunascapeError, InputError, MissingPackageError, OutputError
from .io.bird_tables import preset_guilds, read_guilds
from .io.landscapes import EdgeLines, EdgeRaster, read_landscape
from .io.rasters import write_raster
from .io.vectors import write_features
from .landscape.cover import Landscape
from .landscape.features import Features
from .landscape.grid import Grid, Raster
from .models.foraging.parameters import ForagingSettings, Guild, HabitatScore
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
    "Raster",
    "Replication",
    "edge_area",
    "preset_guilds",
    "read_guilds",
    "read_landscape",
    "rerun",
    "run_tool",
    "simulate_foraging",
    "write_features",
    "write_raster",
]
