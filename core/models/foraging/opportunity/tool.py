from dataclasses import replace

from ....ensembles.parameters import Replication
from ....parameters import Choice, ClassCode, Field, Number, RecordInput, Text, VectorInput
from ....report.styles import BROWN_TO_GREEN, MAGMA, Style
from ....toolkit.declaration import DECISIONS, Headline, RasterOutput, Tool, VectorOutput

CODE = ClassCode(
    "code", "Class to plant", "A class, by code or name, such as broadleaf. Empty: a hedge.", optional=True
)
_REPLICATES, _SEED, _WORKERS = Replication.parameters()

TOOL = Tool(
    id="opportunity",
    title="Where to plant (map of gains)",
    group=DECISIONS,
    description=(
        "Where would a hedge or a new wood do most for the birds, and what is most worth protecting? "
        "From a run of Breeding birds, it maps the pairs gained for each km or hectare in every cell.\n\n"
        "With a budget and field boundaries or parcels, it also proposes a plan, and checks it in "
        "simulations against random plans of the same cost."
    ),
    parameters=(
        RecordInput("baseline", "Baseline run", "The results folder of a run of foraging."),
        CODE,
        Number(
            "width",
            "Width of the hedge",
            "With a width, the class is planted in lines. Empty: the baseline's for an edge, and none "
            "for other classes.",
            optional=True,
            unit="m",
            low=0,
            above_low=True,
        ),
        Choice(
            "action",
            "Add it or lose it",
            "remove maps the pairs that would be lost where the class is now.",
            "add",
            options=("add", "remove"),
        ),
        replace(
            CODE,
            name="replacement",
            label="Class that lost cover becomes",
            help="Empty: the map's commonest other class.",
            advanced=True,
        ),
        Text(
            "weights",
            "Weights of the species",
            "Such as robin=1, skylark=3. Empty: each pair counts 1.",
            optional=True,
            many=True,
            advanced=True,
        ),
        VectorInput("excluded", "Land that is ruled out", "It is neither mapped nor planted.", optional=True),
        VectorInput(
            "candidates",
            "Field boundaries or parcels",
            "For a plan. Hedges go along lines, or along the borders of polygons, where there is none yet.",
            optional=True,
            geometry="any",
        ),
        Number("budget", "Budget", "Empty: only the map.", optional=True, unit="units of cost", low=0),
        Number(
            "unit_cost",
            "Cost of a km or a hectare",
            "At 1, the budget is in km or hectares.",
            1.0,
            unit="units of cost",
            low=0,
            parent="candidates",
        ),
        Field(
            "cost_field",
            "Field with each candidate's cost",
            "Overrides the cost of a unit.",
            optional=True,
            advanced=True,
            parent="candidates",
        ),
        replace(
            _REPLICATES,
            default=30,
            help="Of the simulations that check a plan.",
            advanced=True,
            parent="candidates",
        ),
        replace(_SEED, help="Empty: one that the baseline has not used."),
        _WORKERS,
    ),
    outputs=(
        RasterOutput(
            "gain",
            "Gain",
            "For a small addition or loss in the cell. Negative where it harms.",
            "pairs per km or ha",
            shown=True,
            style=Style(BROWN_TO_GREEN, centred=True),
        ),
        VectorOutput(
            "plan",
            "Proposed plan",
            "In the order chosen, with each one's gain at that time.",
            "pairs",
            shown=True,
            geometry="any",
            coloured_by="gain",
            style=Style(MAGMA[1:], hide_zero=False),
        ),
        Headline("baseline_pairs", "Expected pairs today", "Weighted, and without chance."),
        Headline("median_gain", "Typical gain", "The median of the map."),
        Headline(
            "top_gain",
            "Gain in the best twentieth",
            "Or the loss in the twentieth that is most worth protecting.",
        ),
        Headline("harmful_share", "Share of the land where it harms", "Of the mapped cells."),
        Headline("plan_count", "Features in the plan", "Hedges or parcels."),
        Headline("plan_size", "Size of the plan", "In all."),
        Headline("plan_cost", "Cost of the plan", "In all."),
        *(
            Headline(name + end, label + limit, "Of its 95 % interval." if end else help, "pairs")
            for name, label, help in (
                ("plan_effect", "Effect of the plan", "In paired simulations, on fresh random numbers."),
                (
                    "random_effect",
                    "Effect of a random plan",
                    "The mean of plans of the same cost, from the same candidates.",
                ),
                ("lead", "Lead over a random plan", "The difference between the two."),
            )
            for end, limit in (("", ""), ("_low", ", lower limit"), ("_high", ", upper limit"))
        ),
    ),
)
