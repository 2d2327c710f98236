"""The public names of `faunascape.core`."""

from .cache import Cache
from .ensembles.parameters import Replication
from .errors import CancelledError, FaunascapeError, InputError, MissingPackageError, OutputError
from .landscape.cover import Landscape
from .landscape.features import Features
from .landscape.grid import Grid, Raster
from .layers.landscapes import EdgeLines, EdgeRaster, read_landscape
from .layers.rasters import write_raster
from .layers.vectors import write_features
from .models.foraging.inputs.bird_tables import read_guilds
from .models.foraging.inputs.presets import preset_guilds
from .models.foraging.parameters import ForagingSettings, Guild, HabitatScore
from .models.foraging.simulate import ForagingResult, simulate_foraging
from .models.metapopulation.inputs.network import PatchNetwork, read_patch_network
from .models.metapopulation.parameters import MetapopulationSettings, MovingClimate, PatchBird
from .models.metapopulation.simulate import MetapopulationResult, simulate_metapopulation
from .models.phenology.inputs.life_tables import read_life_table
from .models.phenology.map.inputs import JuneLandscape, read_june_landscape
from .models.phenology.map.simulate import PhenologyMap, map_phenology
from .models.phenology.matrix import LifeCycleAnalysis, analyse_life_cycle
from .models.phenology.parameters import LIFE_CYCLES, BreedingDates, LifeCycle, PhenologySettings
from .models.phenology.simulate import PhenologyResult, simulate_phenology
from .models.phenology.thermal import LIZARD_RESPONSE, RiskMapSettings, Station, ThermalResponse
from .models.phenology.trends.fit import PhenologyTrends, fit_phenology_trends
from .models.phenology.trends.inputs import read_thermal_response
from .models.phenology.trends.parameters import RecordColumns
from .models.rangedynamics.inputs.range_landscape import RangeLandscape, read_range_landscape
from .models.rangedynamics.parameters import RangeSettings, RangeSpecies
from .models.rangedynamics.simulate import RangeResult, simulate_range
from .models.trophic.climate import Climate
from .models.trophic.inputs.climate_tables import read_climate
from .models.trophic.inputs.trophic_landscape import read_trophic_landscape
from .models.trophic.model import TrophicLandscape
from .models.trophic.parameters import ClimateTrend, Community, TrophicSettings
from .models.trophic.simulate import TrophicResult, simulate_trophic
from .monitor import Monitor
from .preparation.edges.measure import edge_area
from .preparation.patches.find import find_patches
from .preparation.patches.simulate import random_strip
from .preparation.suitability.curves import ResponseCurve
from .preparation.suitability.fit import SuitabilityResult, fit_suitability
from .preparation.suitability.parameters import RecordRules, SuitabilitySettings, Timeline
from .preparation.survey.parameters import SurveyDesign
from .preparation.survey.simulate import SurveyResult, simulate_survey
from .preparation.terrain.analyse import TerrainMaps, analyse_terrain
from .preparation.terrain.parameters import TerrainSettings
from .resources import DEMO
from .studies.calibrate.rejection import Posterior, latin_hypercube, reject_samples
from .studies.common.observations import Observations, read_observations
from .studies.sensitivity.indices import Sensitivity, SensitivityIndex, sensitivity_indices
from .studies.validate.regression import PoissonFit, fit_poisson
from .toolkit.runner import Outcome, rerun, run_tool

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
    "RecordRules",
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
