from ...parameters import RecordInput, Text, VectorInput
from ...report.styles import BROWN_TO_GREEN, Style
from ...toolkit.declaration import DECISIONS, Headline, RasterOutput, TableOutput, Tool
from ..common.parameters import BASELINE, MEASURE, STUDY_PARAMETERS, change_parameters

TOOL = Tool(
    id="compare",
    title="Compare a scenario with a baseline",
    group=DECISIONS,
    description=(
        "What would this plan change? Give the record of a baseline run, and either a second record or the "
        "changes: "
        "polygons, lines or parameters.\n\n"
        "Both sides are run with the same random numbers, so that a small change is not lost in noise."
    ),
    parameters=(
        BASELINE,
        RecordInput(
            "scenario",
            "Scenario run",
            "A second run.json of the same model. Empty: the baseline with the changes below.",
            optional=True,
        ),
        VectorInput(
            "polygons", "Polygons that change land cover or patches", "For example a new wood.", optional=True
        ),
        *change_parameters("polygons", "polygon_")[:3],
        VectorInput(
            "lines",
            "Lines that add or remove edges",
            "For example new hedges.",
            optional=True,
            geometry="line",
        ),
        *change_parameters("lines", "line_"),
        Text(
            "parameters",
            "Changed parameters",
            "As name=value, separated by commas: survival=0.55.",
            optional=True,
            many=True,
        ),
        MEASURE,
        *STUDY_PARAMETERS,
    ),
    outputs=(
        RasterOutput(
            "difference_map",
            "Scenario minus baseline",
            "The model's main map, in its last year.",
            shown=True,
            style=Style(BROWN_TO_GREEN, centred=True, fade=0.1),
        ),
        TableOutput(
            "differences",
            "Change in each headline number",
            "With 95 % intervals, and the margin that unpaired runs would have.",
            shown=True,
        ),
        Headline("difference", "Difference", "Scenario minus baseline, in the chosen headline number."),
        Headline("difference_low", "Difference, lower limit", "Of its paired 95 % interval."),
        Headline("difference_high", "Difference, upper limit", "Of its paired 95 % interval."),
        Headline("baseline_value", "Baseline", "The chosen headline number."),
        Headline("scenario_value", "Scenario", "The chosen headline number."),
    ),
)
