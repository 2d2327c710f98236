from dataclasses import replace

from ...ensembles.parameters import SCHEDULER, Replication
from ...parameters import TableInput
from ...preparation.terrain.parameters import TerrainSettings
from ...preparation.terrain.tool import SUN_CORRECTION
from ...report.styles import BLUES, COUNTS, MAGMA, PROBABILITY, Style
from ...toolkit.common_parameters import (
    CELL_SIZE,
    CRS,
    DEM,
    DOUBLED_LINES,
    EDGE_LAYERS,
    HABITAT_CLASSES,
    LANDCOVER_FIELD,
    MASKING_LANDCOVER,
    OCCUPANCY,
    SCORE_MISSING_ZERO,
    SERIES,
    STUDY_AREA,
    TRENDS,
    VIABILITY_HEADLINES,
    one_run_of,
)
from ...toolkit.declaration import MODELS, Answer, Correction, Headline, RasterOutput, Tool
from .parameters import ClimateTrend, Community, TrophicSettings

_MEAN = "The mean of all replicates."
_BUTTERFLIES = RasterOutput(
    "butterflies", "Butterflies", _MEAN, "per cell", shown=True, temporal=True, style=COUNTS
)

TOOL = Tool(
    id="trophic",
    title="Plant, butterfly and parasitoid (trophic model)",
    group=MODELS,
    description=(
        "From a DEM alone, simulates a host plant, its competitor, a butterfly and its parasitoid under a "
        "changing "
        "climate. Slope, aspect and drainage turn each year's weather into temperature and soil moisture.\n\n"
        "The species are virtual. The model shows how a range responds, and gives a known truth for testing "
        "distribution models with the survey tool. The defaults are made for mountains on 1 km cells."
    ),
    citation="The model is that of Zurell et al. (2009), as its supplement describes it.",
    answer=Answer(
        "prevalence",
        "butterflies",
        "butterflies",
        trap="More host plants can feed larger outbreaks of the parasitoid. Set discovery_area to 0 to see the "
        "effect without it.",
    ),
    corrections=(
        Correction(
            "paper-cells",
            "A DEM finer than 667 m is now read on the paper's 1 km cells, to which its moisture values belong.",
            lambda values: values["cell_size"] is None,
        ),
        SUN_CORRECTION,
        DOUBLED_LINES,
    ),
    parameters=(
        DEM,
        *Community.parameters(),
        *ClimateTrend.parameters(),
        TableInput(
            "climate_table",
            "Climate table",
            "Replaces the trend: columns year, temperature (summer, at sea level) and precipitation.",
            optional=True,
        ),
        *TrophicSettings.parameters(),
        *(replace(parameter, advanced=True) for parameter in TerrainSettings.parameters()),
        replace(
            MASKING_LANDCOVER, help="Scales the plant's cover by the share of each cell that is habitat."
        ),
        LANDCOVER_FIELD,
        replace(
            HABITAT_CLASSES,
            advanced=True,
            help="Land-cover codes, separated by commas. Edges count as habitat too.",
        ),
        TableInput(
            "cover_table",
            "Cover table",
            "Instead of those codes: columns code and weight (0–1), for land cover and edges.",
            optional=True,
            advanced=True,
        ),
        SCORE_MISSING_ZERO,
        *(replace(parameter, advanced=True) for parameter in EDGE_LAYERS),
        replace(
            CELL_SIZE, help="Empty: the paper's 1000 m, to which its values belong, or a coarse DEM's own."
        ),
        CRS,
        *Replication.parameters(),
        SCHEDULER,
        *STUDY_AREA,
    ),
    mapped_by=("dem",),
    outputs=(
        _BUTTERFLIES,
        one_run_of(_BUTTERFLIES),
        replace(OCCUPANCY, reported=True, help="The share of replicates with butterflies there."),
        RasterOutput(
            "parasitoids",
            "Parasitoids",
            _MEAN,
            "per cell",
            temporal=True,
            reported=True,
            style=replace(COUNTS, colours=MAGMA),
        ),
        RasterOutput(
            "plant_cover",
            "Host plant cover",
            _MEAN,
            "0–1",
            temporal=True,
            reported=True,
            style=replace(PROBABILITY, fade=0.03),
        ),
        RasterOutput(
            "capacity",
            "Carrying capacity",
            "It lags behind plant cover.",
            "butterflies per cell",
            temporal=True,
        ),
        RasterOutput(
            "temperature",
            "Summer temperature",
            _MEAN,
            "°C",
            temporal=True,
            style=Style(MAGMA[::-1], hide_zero=False),
        ),
        RasterOutput(
            "moisture",
            "Soil moisture",
            _MEAN,
            "wetness index × rain / 500 mm",
            temporal=True,
            style=Style(BLUES, hide_zero=False),
        ),
        SERIES,
        TRENDS,
        Headline("prevalence", "Prevalence", "The share of cells with butterflies in the last year."),
        Headline(
            "parasitoid_prevalence",
            "Parasitoid prevalence",
            "The share of cells with parasitoids in the last year.",
        ),
        Headline("mean_elevation_m", "Mean elevation", "Of the butterflies in the last year.", "m"),
        *VIABILITY_HEADLINES,
    ),
)
