from ...ensembles.parameters import Replication
from ...parameters import RasterInput, Text
from ...report.styles import Style
from ...toolkit.common_parameters import CRS, STUDY_AREA
from ...toolkit.declaration import MODELS, Headline, RasterOutput, TableOutput, Tool, VectorOutput
from .parameters import SurveyDesign

TOOL = Tool(
    id="survey",
    title="Virtual survey of a simulated population",
    group=MODELS,
    description=(
        "What would a field survey find? Visits random cells of any model's abundance map, of which no two "
        "touch, and may overlook animals there. The suitability tool takes the sites as they are, so you can "
        "test a distribution model against a known truth.\n\n"
        "Given a model's mean of replicates, it surveys the first of them, which lies beside it as one_run. Any "
        "other fractional abundance is rounded up or down at random: 0.3 is one animal at three sites in ten."
    ),
    citation="The design is the virtual ecologist of Zurell et al. (2009).",
    parameters=(
        RasterInput("abundance", "Abundance", "From any model. It sets the grid.", unit="animals per cell"),
        Text(
            "band",
            "Year or guild to survey",
            "The name of a band. Empty: the last year, or else the first band.",
            optional=True,
        ),
        RasterInput(
            "strata",
            "Raster to stratify by",
            "Temperature, elevation or classes. Empty: the whole map is one stratum.",
            optional=True,
        ),
        RasterInput(
            "predictor_rasters",
            "Predictor rasters",
            "Their values become fields of the sites. Where bands are years, the surveyed year is read.",
            optional=True,
            many=True,
        ),
        *SurveyDesign.parameters(),
        CRS,
        *(parameter for parameter in Replication.parameters() if parameter.name == "seed"),
        *STUDY_AREA,
    ),
    mapped_by=("abundance",),
    outputs=(
        VectorOutput(
            "points",
            "Survey sites",
            "The fields presence and count are what was seen. The field abundance is the truth.",
            "animals seen",
            shown=True,
            geometry="point",
            coloured_by="count",
        ),
        RasterOutput(
            "predictor_maps",
            "Predictors in the surveyed year",
            "A band for each predictor field, with which the suitability tool can make a map.",
            style=Style(hide_zero=False),
        ),
        TableOutput("records", "Survey records", "The sites as a table, with x and y."),
        TableOutput(
            "stratum_totals",
            "Sites by stratum",
            "The observed prevalence is that of the sites, and the true one that of all the stratum's cells.",
            shown=True,
        ),
        Headline("site_count", "Sites visited", "Fewer than asked for where no more fit."),
        Headline("observed_prevalence", "Observed prevalence", "The share of sites where animals were seen."),
        Headline("site_prevalence", "True prevalence at the sites", "The share of sites that hold animals."),
        Headline("true_prevalence", "True prevalence on the map", "The share of cells that hold animals."),
        Headline("false_absences", "False absences", "Sites where every animal was overlooked."),
    ),
)
