from ...parameters import RecordInput, Text, VectorInput
from ...report.styles import BROWN_TO_GREEN, Style
from ...toolkit.declaration import DECISIONS, Headline, RasterOutput, TableOutput, Tool
from ...toolkit.intervention_parameters import BARRIERS, RELEASES, REMOVALS
from ..common.parameters import (
    BASELINE,
    DRAW_SCORES,
    MEASURE,
    PAIRED_INTERVALS,
    SCENARIO_POLYGONS,
    STUDY_PARAMETERS,
    change_parameters,
)

_CHANGE = Style(BROWN_TO_GREEN, centred=True, fade=0.1)

TOOL = Tool(
    id="compare",
    title="Compare a scenario with a baseline",
    group=DECISIONS,
    description=(
        "What would this plan change? Give the record of a baseline run, and either a second record or the "
        "changes: "
        "polygons, lines or parameters; or, under Advanced, releases, removals and barriers.\n\n"
        "Both sides are run with the same random numbers, so that a small change is not lost in noise."
    ),
    corrections=(SCENARIO_POLYGONS, PAIRED_INTERVALS),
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
        *RELEASES,
        *REMOVALS,
        *BARRIERS,
        Text(
            "parameters",
            "Changed parameters",
            "As name=value, separated by commas: survival=0.55.",
            optional=True,
            many=True,
        ),
        MEASURE,
        DRAW_SCORES,
        *STUDY_PARAMETERS,
    ),
    outputs=(
        RasterOutput(
            "clear_difference_map",
            "Clear differences",
            "Scenario minus baseline in the model's main map, and 0 where that is within chance.",
            shown=True,
            style=_CHANGE,
        ),
        RasterOutput(
            "difference_map",
            "Scenario minus baseline",
            "In every cell, chance included. It is of the last year.",
            style=_CHANGE,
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
        Headline(
            "drawn_difference", "Difference for one set of scores", "With draw_scores: the median draw."
        ),
        Headline(
            "drawn_difference_low", "Difference for one set of scores, lower limit", "Of 95 % of the draws."
        ),
        Headline(
            "drawn_difference_high", "Difference for one set of scores, upper limit", "Of 95 % of the draws."
        ),
        Headline("baseline_value", "Baseline", "The chosen headline number."),
        Headline("scenario_value", "Scenario", "The chosen headline number."),
    ),
)
