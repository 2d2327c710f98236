from dataclasses import replace

from ...parameters import Choice, Field, Flag, Number, VectorInput
from ...report.styles import Style
from ...toolkit.declaration import DECISIONS, Headline, TableOutput, Tool, VectorOutput
from ...toolkit.intervention_parameters import INTERVENTIONS
from ..common.parameters import (
    BASELINE,
    DRAW_SCORES,
    MEASURE,
    PAIRED_INTERVALS,
    SCENARIO_POLYGONS,
    STUDY_PARAMETERS,
    change_parameters,
)

TOOL = Tool(
    id="rank",
    title="Rank candidate hedges or woods",
    group=DECISIONS,
    description=(
        "Where does the next hedge or wood do most, and which loss would hurt most? Runs the baseline's "
        "model with "
        "each candidate added or removed, on the same random numbers, and ranks them by effect per cost.\n\n"
        "One hedge is a small change. If most intervals include 0, raise the replicates. Finished runs are "
        "kept in "
        "the results folder, so a stopped study resumes."
    ),
    corrections=(SCENARIO_POLYGONS, PAIRED_INTERVALS),
    parameters=(
        BASELINE,
        VectorInput(
            "candidates",
            "Candidates",
            "Lines for edges, polygons for land cover or patches, or points for releases.",
            geometry="any",
            or_table=True,
        ),
        Choice(
            "role",
            "What the candidates are",
            "Empty: points are releases, and lines and polygons are habitat.",
            optional=True,
            options=("habitat", *INTERVENTIONS),
            advanced=True,
        ),
        *(
            replace(item, parent="candidates", advanced=item.name != "release_number")
            for group in INTERVENTIONS.values()
            for item in group[1:]
        ),
        *change_parameters("candidates", ""),
        Field(
            "cost_field",
            "Field with each one's cost",
            "Empty: a line costs its length in km, a polygon its area in ha, and a release its animals.",
            optional=True,
            parent="candidates",
        ),
        Number(
            "budget",
            "Budget",
            "Chooses the additions that together do most for it. Empty: only rank them.",
            optional=True,
            unit="units of cost",
            low=0,
        ),
        MEASURE,
        DRAW_SCORES,
        Flag(
            "lower_is_better",
            "Lower is better",
            "For a number such as the extinction probability.",
            advanced=True,
        ),
        *STUDY_PARAMETERS,
    ),
    outputs=(
        VectorOutput(
            "ranked",
            "Effect per cost",
            "Your candidates, with rank, effect, its 95 % interval and cost.",
            shown=True,
            geometry="any",
            coloured_by="effect_per_cost",
            style=Style(hide_zero=False),
        ),
        TableOutput(
            "ranking",
            "Ranking",
            "Best addition or worst loss first. The column feature is the position in your layer.",
            shown=True,
        ),
        Headline("baseline_value", "Baseline", "The chosen headline number without any candidate."),
        Headline("top_effect", "Effect of the first", "Of the candidate with rank 1."),
        Headline("clear_effects", "Candidates with a clear effect", "Those whose interval leaves out 0."),
        Headline("chosen_count", "Chosen within the budget", "The number of candidates."),
        Headline("chosen_cost", "Cost of those chosen", "In all."),
        Headline(
            "chosen_effect",
            "Effect of those chosen",
            "Together, on fresh random numbers, so that luck in the choice does not flatter it.",
        ),
        Headline("chosen_effect_low", "Effect of those chosen, lower limit", "Of its 95 % interval."),
        Headline("chosen_effect_high", "Effect of those chosen, upper limit", "Of its 95 % interval."),
    ),
)
