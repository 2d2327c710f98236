from dataclasses import replace

from ...ensembles.parameters import SCHEDULER, Replication
from ...parameters import Field, Flag, Number, RasterInput, TableInput, Text, VectorInput
from ...report.styles import COUNTS, PROBABILITY
from ...toolkit.common_parameters import (
    CELL_SIZE,
    CRS,
    DEM,
    HABITAT_CLASSES,
    LANDCOVER_FIELD,
    MASKING_LANDCOVER,
    OCCUPANCY,
    RANGE_CHANGE_MAPS,
    SERIES,
    SPECIES_VALUES,
    STUDY_AREA,
    TRENDS,
    VIABILITY_HEADLINES,
    one_run_of,
)
from ...toolkit.declaration import MODELS, Answer, Correction, Headline, RasterOutput, TableOutput, Tool
from ...toolkit.intervention_parameters import RELEASES, REMOVALS
from ...toolkit.species import SPECIES
from .inputs.traits import fillings
from .parameters import SPIN_UP, SUITABILITY_THRESHOLD, RangeSettings, RangeSpecies

_ABUNDANCE = RasterOutput(
    "abundance",
    "Abundance",
    "The mean of all runs.",
    "hens per cell",
    shown=True,
    temporal=True,
    style=COUNTS,
)

TOOL = Tool(
    id="rangedynamics",
    title="Range under climate change (range dynamics model)",
    group=MODELS,
    description=(
        "Where will a species live, how many will there be, and how sure is that? Hens breed, disperse and "
        "survive "
        "on a carrying capacity that follows your suitability maps through the years. The maps may come from "
        "the "
        "suitability tool, MaxEnt or biomod. The defaults describe black grouse in the Alps.\n\n"
        "For an ensemble, label the rasters by model and scenario, or give a table of parameter sets. You "
        "then also "
        "get a consensus map and each factor's share of the variance."
    ),
    citation="The model is that of Zurell et al. (2012), as its appendix describes it.",
    answer=Answer(
        "final_population",
        "abundance",
        "abundance",
        counted="females",
        noun="hens",
        habitat="suitability",
        trap="Small patches can draw dispersers away from the better ones, and lose their young to the land around.",
    ),
    fillings=fillings,
    corrections=(
        Correction(
            "grid",
            "The grid no longer follows max_density, hens search 1 km around them on cells of any size, and a "
            "capacity under one hen is no longer lost.",
        ),
        Correction(
            "spin-up",
            "Starting birds that are given as a layer no longer go through a spin-up first.",
            lambda values: (
                values["spin_up"] == SPIN_UP and (values["initial_raster"] or values["initial_points"])
            ),
            {"spin_up": SPIN_UP},
        ),
        Correction(
            "variance",
            "The shares of variance no longer credit chance to the ensemble's factors.",
            lambda values: (
                values["suitability_models"] or values["suitability_scenarios"] or values["parameter_sets"]
            ),
        ),
    ),
    parameters=(
        RasterInput(
            "suitability",
            "Suitability maps",
            "Several rasters, or the bands of one.",
            unit="0–1, 0–100 or 0–1000",
            many=True,
        ),
        Number(
            "suitability_years",
            "Year of each map",
            "Years between are interpolated. Empty: those in the band or file names.",
            optional=True,
            many=True,
            whole=True,
            low=0,
            high=9000,
        ),
        SUITABILITY_THRESHOLD,
        replace(DEM, optional=True, help="For the mean elevation and the elevation limits."),
        CRS,
        SPECIES,
        *RangeSettings.parameters(),
        *RangeSpecies.parameters(),
        TableInput(
            "brood_table",
            "Brood table",
            "Columns size and frequency, for hens that lead young. It replaces the mean brood size.",
            optional=True,
            advanced=True,
        ),
        RasterInput(
            "initial_raster",
            "Starting birds, as a raster",
            "Empty: they are placed by carrying capacity.",
            optional=True,
            unit="hens per cell",
            advanced=True,
        ),
        VectorInput(
            "initial_points",
            "Starting birds, as points",
            "One hen each, unless a field counts them.",
            optional=True,
            advanced=True,
            geometry="point",
        ),
        Field(
            "initial_count_field",
            "Field with the hens at each point",
            "Empty: one each.",
            optional=True,
            advanced=True,
            parent="initial_points",
        ),
        *RELEASES,
        *REMOVALS,
        Text(
            "suitability_models",
            "Model of each raster",
            "Labels for an ensemble, such as glm, glm, brt, brt.",
            optional=True,
            many=True,
            advanced=True,
        ),
        Text(
            "suitability_scenarios",
            "Scenario of each raster",
            "Labels for an ensemble, such as mild, hot, mild, hot.",
            optional=True,
            many=True,
            advanced=True,
        ),
        TableInput(
            "parameter_sets",
            "Parameter sets",
            "For an ensemble: a column name, and one for each parameter that varies, such as survival.",
            optional=True,
            advanced=True,
        ),
        Number(
            "suitability_scale",
            "Top of the suitability scale",
            "Empty: 1, 100 or 1000, whichever first holds a model's values.",
            unit="in the maps' units",
            optional=True,
            low=0,
            above_low=True,
            advanced=True,
        ),
        replace(MASKING_LANDCOVER, help="Capacity is multiplied by the share of each cell that is habitat."),
        LANDCOVER_FIELD,
        replace(HABITAT_CLASSES, advanced=True),
        Number(
            "min_elevation",
            "Lowest elevation of habitat",
            "Needs a DEM.",
            optional=True,
            unit="m",
            advanced=True,
        ),
        Number(
            "max_elevation",
            "Highest elevation of habitat",
            "Needs a DEM.",
            optional=True,
            unit="m",
            advanced=True,
        ),
        replace(CELL_SIZE, help="Empty: the maps' own, but at least the paper's 1 km."),
        Flag(
            "skip_constant_climate",
            "Skip the run under a constant climate",
            "It takes half the time, but cannot tell what the climate does from what would happen anyway.",
            advanced=True,
        ),
        *Replication.parameters(),
        SCHEDULER,
        *STUDY_AREA,
    ),
    mapped_by=("suitability",),
    outputs=(
        _ABUNDANCE,
        one_run_of(_ABUNDANCE),
        replace(OCCUPANCY, reported=True),
        RasterOutput(
            "consensus",
            "Consensus",
            "The share of the ensemble's members that predict presence.",
            "0–1",
            shown=True,
            style=PROBABILITY,
            temporal=True,
        ),
        *RANGE_CHANGE_MAPS,
        SERIES,
        TRENDS,
        SPECIES_VALUES,
        TableOutput("members", "Members of the ensemble", "Means over each member's replicates.", shown=True),
        TableOutput(
            "variance_shares", "Shares of variance", "Of population and occupied area between runs, by year."
        ),
        *VIABILITY_HEADLINES,
        Headline(
            "constant_climate_population",
            "Final population under a constant climate",
            "Had the first map held throughout.",
        ),
        Headline("climate_effect", "Effect of the climate", "The final population less that one.", "hens"),
        Headline("climate_effect_low", "Effect of the climate, lower limit", "Of its 95 % interval.", "hens"),
        Headline(
            "climate_effect_high", "Effect of the climate, upper limit", "Of its 95 % interval.", "hens"
        ),
        Headline(
            "nominal_growth", "Nominal growth", "From the rates, where every hen finds room.", "× a year"
        ),
        Headline("realised_growth", "Realised growth", "Over the years of the run.", "× a year"),
        Headline(
            "dispersers_without_room",
            "Share of dispersers that find no room",
            "After two attempts. Few of them live to breed.",
        ),
        Headline(
            "occupied_km2",
            "Area with hens in one run",
            "In the last year. It differs in place between runs.",
            "km²",
        ),
        Headline(
            "core_range_km2",
            "Core range",
            "With hens in the last year in at least half of the runs, as on the map of range change.",
            "km²",
            pooled=True,
        ),
        Headline("suitable_km2", "Final suitable area", "Above the threshold in the last year.", "km²"),
        Headline(
            "elevation_change_m",
            "Change in mean elevation",
            "Of the hens, from the first year to the last.",
            "m",
        ),
        Headline("centre_shift_km", "Shift of the range centre", "From the first year to the last.", "km"),
    ),
)
