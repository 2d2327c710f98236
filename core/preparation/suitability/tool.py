from dataclasses import replace

from ...ensembles.parameters import Replication
from ...parameters import RasterInput, TableInput, Text, VectorInput
from ...report.styles import PROBABILITY, Style
from ...toolkit.common_parameters import CELL_SIZE, CRS, STUDY_AREA
from ...toolkit.declaration import MODELS, Correction, Headline, RasterOutput, TableOutput, Tool
from .parameters import RecordRules, SuitabilitySettings, Timeline

STATISTICS = (
    Headline("auc", "AUC", "The chance that a held-back presence scores above a held-back absence."),
    Headline("explained_deviance", "Explained deviance", "In held-back records, against the prevalence."),
    Headline("tss", "True skill statistic", "Sensitivity + specificity − 1, at the threshold."),
    Headline("sensitivity", "Sensitivity", "The share of held-back presences above the threshold."),
    Headline("specificity", "Specificity", "The share of held-back absences not above the threshold."),
    Headline("calibration_slope", "Calibration slope", "Ideally 1. Less means overconfident predictions."),
    Headline("calibration_intercept", "Calibration intercept", "Ideally 0."),
)

TOOL = Tool(
    id="suitability",
    title="Habitat suitability from survey records",
    group=MODELS,
    description=(
        "Where could the species live, now and in future? Fits a model to survey records, tests it on records "
        "it has not seen, and maps it.\n\n"
        "Give points or a table, and predictor rasters for a map. Presences alone are set against random "
        "background points. The suitability map and its threshold feed the range dynamics model."
    ),
    citation="The evaluation statistics and the prevalence threshold follow Zurell et al. 2012.",
    packages=("sklearn",),
    corrections=(
        Correction(
            "whole-sites",
            "Records of one site are now held back together, and the bands of the response curves are true 95 % "
            "intervals.",
        ),
        Correction(
            "downloads",
            "Absent rows are no longer presences, no row is lost to a quote or a coast, class rasters "
            "are classes, and future rasters pair by number.",
        ),
    ),
    parameters=(
        VectorInput(
            "points",
            "Records, as points",
            "Presences, or surveyed sites with a response field.",
            optional=True,
            geometry="point",
        ),
        TableInput(
            "table",
            "Records, as a table",
            "Instead of points: a row for each site, or a download from GBIF, eBird, iNaturalist or "
            "the NBN Atlas, zipped or not.",
            optional=True,
        ),
        *RecordRules.parameters(),
        TableInput(
            "background_table",
            "Background, as a table",
            "For presences alone: rows with the predictors, or with coordinates.",
            optional=True,
            advanced=True,
        ),
        RasterInput(
            "bias",
            "Bias layer",
            "For presences alone: the background is drawn in proportion to it.",
            optional=True,
            unit="effort",
            advanced=True,
        ),
        TableInput(
            "test_table",
            "Independent survey",
            "Presences and absences, in a column named as the species or the response, with the "
            "predictors or coordinates.",
            optional=True,
            advanced=True,
        ),
        Text(
            "response",
            "Response column",
            "0 for absence; 1 or a count for presence. Empty: a column named presence. Without one, sites with "
            "coordinates and rasters are all presences, and others use their only column of 0 and 1.",
            optional=True,
        ),
        RasterInput(
            "predictor_rasters",
            "Predictor rasters",
            "Climate, cover or classes. Each band is a predictor. The first sets the grid.",
            optional=True,
            many=True,
        ),
        Text(
            "predictors",
            "Predictor names",
            "Columns, separated by commas; with rasters, one for each band, in their order. Empty: the bands' "
            "or files' names, or else all columns of numbers but identifiers and coordinates.",
            optional=True,
            many=True,
        ),
        *SuitabilitySettings.parameters(),
        RasterInput(
            "future_rasters",
            "Future predictor rasters",
            "All predictors of the first future year, in the order of the present ones, then the next year's.",
            optional=True,
            many=True,
        ),
        *Timeline.parameters(),
        Text(
            "coordinate_columns",
            "Coordinate columns of the table",
            "First x, then y. Or one of grid references. Empty: any usual names.",
            optional=True,
            many=True,
            advanced=True,
        ),
        replace(CELL_SIZE, help="Empty: that of the first predictor raster."),
        CRS,
        *(parameter for parameter in Replication.parameters() if parameter.name != "replicates"),
        *STUDY_AREA,
    ),
    mapped_by=("predictor_rasters",),
    outputs=(
        RasterOutput(
            "suitability",
            "Habitat suitability",
            "The chance of presence, or a relative index where the records are presences only.",
            "0–1",
            shown=True,
            style=replace(PROBABILITY, fade=0.08),
            temporal=True,
        ),
        RasterOutput(
            "extrapolation",
            "Extrapolation",
            "1 where some predictor lies outside its range in the records. Suitability there is a guess.",
            style=Style(("#eceae4", "#d55e00"), classes=((0, "Within range"), (1, "Extrapolated"))),
            reported=True,
            temporal=True,
        ),
        TableOutput(
            "evaluation",
            "Evaluation",
            "On held-back records: random splits and, with coordinates, spatial blocks. Blocks are the "
            "harder test, and say more about new places.",
            shown=True,
        ),
        TableOutput("records", "Records", "How many rows were read, dropped and used.", shown=True),
        TableOutput("suitable_area", "Suitable area by year", "Land above the threshold.", shown=True),
        TableOutput("split_scores", "Scores of each split", "A row for each random split and spatial fold."),
        TableOutput("response_curves", "Response curves", "With the range of 95 % of the splits."),
        *STATISTICS,
        Headline("block_auc", "AUC in spatial blocks", "Empty without coordinates."),
        Headline("block_tss", "True skill statistic in spatial blocks", "Empty without coordinates."),
        Headline("test_auc", "AUC on the independent survey", "With test_table."),
        Headline("threshold", "Threshold", "The prevalence. Land above it counts as suitable."),
        Headline("presences", "Presences", "Those that were used."),
        Headline("absences", "Absences or background points", "Those that were used."),
    ),
)
