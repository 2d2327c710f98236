from dataclasses import replace

from ...ensembles.parameters import SCHEDULER, Replication
from ...parameters import Field, Flag, Number, VectorInput
from ...report.styles import COUNTS, MAGMA, PROBABILITY, Style
from ...toolkit.common_parameters import (
    CELL_SIZE,
    CRS,
    DEM,
    OCCUPANCY,
    RANGE_CHANGE_MAPS,
    SERIES,
    SPECIES_VALUES,
    STUDY_AREA,
    TRENDS,
    VIABILITY_HEADLINES,
    one_run_of,
)
from ...toolkit.declaration import (
    MODELS,
    Answer,
    Correction,
    Headline,
    RasterOutput,
    TableOutput,
    Tool,
    VectorOutput,
)
from ...toolkit.intervention_parameters import BARRIERS, RELEASES, REMOVALS
from ...toolkit.species import SPECIES
from .inputs.traits import fillings
from .parameters import JOIN_GAP, MetapopulationSettings, MovingClimate, PatchBird

_ABUNDANCE = RasterOutput(
    "abundance",
    "Abundance",
    "Each patch's mean, shared among its cells.",
    "birds per cell",
    temporal=True,
    style=COUNTS,
)

TOOL = Tool(
    id="metapopulation",
    title="Birds on habitat patches (metapopulation model)",
    group=MODELS,
    description=(
        "Can a woodland bird keep up with the climate? Females and males breed in patches, whose quality "
        "follows an "
        "optimum that moves towards the pole, and uphill if you give a DEM. Dispersers fly in a random "
        "direction "
        "to the first patch that they notice.\n\n"
        "The defaults describe a woodpecker, and most are illustrative. The patches tool makes the input "
        "from land cover."
    ),
    citation="The model is that of Schippers et al. (2011), as its appendix describes it.",
    answer=Answer(
        "final_population",
        "abundance",
        "abundance",
        trap="In this model a disperser flies to the first patch that she notices, and dies if she finds none; she "
        "cannot return to her own. So a copse can catch birds that would have reached a wood, and two woods that are "
        "joined lose each other as a destination. That is no reason to fell or to keep woods apart.",
        noun="birds",
        on_patches="patch_series",
    ),
    fillings=fillings,
    corrections=(
        Correction("stepping-stones", "Birds now move on from patches that are too small for a pair."),
        Correction(
            "joined-patches",
            "Polygons that touch or lie under 10 m apart are now one patch, and distant parts of a feature are not.",
        ),
        Correction("short-map", "Lag and range speed are left out on a map too short for a range to move."),
    ),
    parameters=(
        VectorInput(
            "patches",
            "Habitat patches",
            "Polygons, of which those that touch, or nearly, are one patch. Or points with a field of capacity.",
            is_habitat=True,
            or_table=True,
        ),
        SPECIES,
        replace(DEM, optional=True, help="Lets hills act as refuges."),
        *MovingClimate.parameters(),
        *MetapopulationSettings.parameters(),
        *PatchBird.parameters(),
        *(
            Field(name, f"Field with {holds}", help, optional=True, advanced=True, parent="patches")
            for name, holds, help in (
                ("capacity_field", "the pairs that each patch holds", "Empty: its area decides."),
                ("quality_field", "each patch's quality", "From 0 to 1. It multiplies that of the climate."),
                (
                    "initial_field",
                    "the adults in each patch at the start",
                    "Empty: in proportion to capacity and quality.",
                ),
            )
        ),
        *RELEASES,
        *REMOVALS,
        *BARRIERS,
        JOIN_GAP,
        Flag(
            "keep_apart",
            "Keep each feature as a patch of its own",
            "Even where features touch or overlap. The result then depends on how they were drawn.",
            advanced=True,
        ),
        Field(
            "id_field",
            "Field that names the patches",
            "For the links. Empty: patch_id, id, fid or patch, or else their position.",
            optional=True,
            advanced=True,
            parent="patches",
        ),
        Number(
            "wrap_width",
            "Width of a map joined at its sides",
            "Empty: not joined, unless the patches are a random strip.",
            optional=True,
            unit="m",
            low=0,
            above_low=True,
            advanced=True,
        ),
        replace(CELL_SIZE, help="Of the result rasters. Empty: about 400,000 cells in all."),
        CRS,
        *Replication.parameters(),
        SCHEDULER,
        *STUDY_AREA,
    ),
    mapped_by=("patches",),
    outputs=(
        VectorOutput(
            "patch_results",
            "Occupancy of the patches",
            "Your patches, with results for the last year.",
            "0–1",
            shown=True,
            coloured_by="occupancy",
            style=PROBABILITY,
        ),
        VectorOutput(
            "links",
            "Links between patches",
            "With the chance of each flight, and the birds that made it.",
            "birds a year",
            reported=True,
            geometry="line",
            coloured_by="migrants",
            style=Style(MAGMA[1:]),
        ),
        _ABUNDANCE,
        one_run_of(_ABUNDANCE),
        OCCUPANCY,
        *(replace(output, shown=False, reported=False) for output in RANGE_CHANGE_MAPS),
        SERIES,
        TRENDS,
        TableOutput(
            "patch_series",
            "Birds by patch and year",
            "The mean of the replicates, and the first of them, beside each patch's capacity in pairs. "
            "Left out beyond 20,000 rows.",
        ),
        SPECIES_VALUES,
        *VIABILITY_HEADLINES,
        Headline("occupied_patches", "Occupied patches", "In the last year."),
        Headline(
            "lag_km",
            "Lag",
            "Of the birds' centre behind the optimum's trend, in the last year. Empty on a short map.",
            "km",
        ),
        Headline("range_speed", "Range speed", "The slope of the birds' centre over the years.", "km a year"),
        Headline(
            "optimum_position",
            "Start of the optimum",
            "From the equator, at sea level and before any offset.",
            "km",
        ),
        Headline("climate_speed", "Climate speed", "Of the optimum.", "km a year"),
    ),
)
