"""The public names of `faunascape.core`."""

from .analysis.calibration import Posterior, latin_hypercube, reject_samples
from .analysis.sensitivity import Sensitivity, SensitivityIndex, sensitivity_indices
from .analysis.suitability.curves import ResponseCurve
from .analysis.suitability.parameters import SuitabilitySettings, Timeline
from .analysis.survey.parameters import SurveyDesign
from .analysis.validation import PoissonFit, fit_poisson
from .api.edges import edge_area
from .api.foraging import ForagingResult, simulate_foraging
from .api.june_landscape import JuneLandscape, read_june_landscape
from .api.metapopulation import MetapopulationResult, simulate_metapopulation
from .api.patch_network import PatchNetwork, read_patch_network
from .api.patches import find_patches
from .api.phenology import PhenologyResult, simulate_phenology
from .api.phenologymap import PhenologyMap, map_phenology
from .api.phenologytrends import PhenologyTrends, fit_phenology_trends
from .api.range_landscape import RangeLandscape, read_range_landscape
from .api.rangedynamics import RangeResult, simulate_range
from .api.strip import random_strip
from .api.suitability import SuitabilityResult, fit_suitability
from .api.survey import SurveyResult, simulate_survey
from .api.terrain import TerrainMaps, analyse_terrain
from .api.trophic import TrophicResult, simulate_trophic
from .api.trophic_landscape import read_trophic_landscape
from .cache import Cache
from .errors import CancelledError, FaunascapeError, InputError, MissingPackageError, OutputError
from .io.bird_tables import preset_guilds, read_guilds
from .io.breeding_records import read_thermal_response
from .io.climate_tables import read_climate
from .io.landscapes import EdgeLines, EdgeRaster, read_landscape
from .io.life_tables import read_life_table
from .io.observations import Observations, read_observations
from .io.rasters import write_raster
from .io.vectors import write_features
from .landscape.cover import Landscape
from .landscape.features import Features
from .landscape.grid import Grid, Raster
from .landscape.terrain.parameters import TerrainSettings
from .models.foraging.parameters import ForagingSettings, Guild, HabitatScore
from .models.metapopulation.parameters import MetapopulationSettings, MovingClimate, PatchBird
from .models.phenology.matrix import LifeCycleAnalysis, analyse_life_cycle
from .models.phenology.parameters import LIFE_CYCLES, BreedingDates, LifeCycle, PhenologySettings
from .models.phenology.record_columns import RecordColumns
from .models.phenology.thermal import LIZARD_RESPONSE, RiskMapSettings, Station, ThermalResponse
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
    "LIFE_CYCLES",
    "LIZARD_RESPONSE",
    "BreedingDates",
    "Cache",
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
    "JuneLandscape",
    "Landscape",
    "LifeCycle",
    "LifeCycleAnalysis",
    "MetapopulationResult",
    "MetapopulationSettings",
    "MissingPackageError",
    "Monitor",
    "MovingClimate",
    "Observations",
    "Outcome",
    "OutputError",
    "PatchBird",
    "PatchNetwork",
    "PhenologyMap",
    "PhenologyResult",
    "PhenologySettings",
    "PhenologyTrends",
    "PoissonFit",
    "Posterior",
    "RangeLandscape",
    "RangeResult",
    "RangeSettings",
    "RangeSpecies",
    "Raster",
    "RecordColumns",
    "Replication",
    "ResponseCurve",
    "RiskMapSettings",
    "Sensitivity",
    "SensitivityIndex",
    "Station",
    "SuitabilityResult",
    "SuitabilitySettings",
    "SurveyDesign",
    "SurveyResult",
    "TerrainMaps",
    "TerrainSettings",
    "ThermalResponse",
    "Timeline",
    "TrophicLandscape",
    "TrophicResult",
    "TrophicSettings",
    "analyse_life_cycle",
    "analyse_terrain",
    "edge_area",
    "find_patches",
    "fit_phenology_trends",
    "fit_poisson",
    "fit_suitability",
    "latin_hypercube",
    "map_phenology",
    "preset_guilds",
    "random_strip",
    "read_climate",
    "read_guilds",
    "read_june_landscape",
    "read_landscape",
    "read_life_table",
    "read_observations",
    "read_patch_network",
    "read_range_landscape",
    "read_thermal_response",
    "read_trophic_landscape",
    "reject_samples",
    "rerun",
    "run_tool",
    "sensitivity_indices",
    "simulate_foraging",
    "simulate_metapopulation",
    "simulate_phenology",
    "simulate_range",
    "simulate_survey",
    "simulate_trophic",
    "write_features",
    "write_raster",
]
