"""Parameters that several studies share."""

from dataclasses import replace

from ...ensembles.parameters import SCHEDULER, Replication
from ...parameters import Choice, ClassCode, Field, Flag, Number, Parameter, RecordInput, Text
from ...toolkit.declaration import Correction

BASELINE = RecordInput("baseline", "Baseline run", "The results folder of any model, or the run.json in it.")
MEASURE = Text(
    "measure",
    "Headline number to judge by",
    "Its name in summary.json. Empty: the model's main one, such as total_pairs.",
    optional=True,
)
DRAW_SCORES = Flag(
    "draw_scores",
    "Allow for uncertain habitat scores",
    "Each pair of replicates draws its own scores, which shows how far the effect rests on them. Use 40 "
    "replicates or more. Otherwise intervals cover chance alone.",
)
PAIRED_INTERVALS = Correction(
    "rare-effects", "Intervals now allow for effects that are too rare for the replicates to have met them."
)
SCENARIO_POLYGONS = Correction(
    "scenario-polygons",
    "A scenario's polygons now count by their area in each cell, not by the cell centres that they cover, and the "
    "model has its own corrections.",
)

_REPLICATES, _SEED, _WORKERS = Replication.parameters()
STUDY_PARAMETERS = (
    replace(
        _REPLICATES,
        default=None,
        optional=True,
        help="For each run of the model. Empty: as many as the baseline.",
    ),
    replace(_SEED, help="Empty: the baseline's."),
    Flag(
        "expected",
        "Run without chance",
        "For foraging: use its method expected, which is quick and shows the smallest effects. It runs "
        "high for sparse birds.",
        advanced=True,
    ),
    _WORKERS,
    SCHEDULER,
)


def change_parameters(layer: str, prefix: str) -> tuple[Parameter, ...]:
    """How the features of the input `layer` change the landscape. Its name is their plural noun."""
    return (
        Choice(
            f"{prefix}action",
            f"Add or remove the {layer}",
            "Lines add or remove edges, and polygons add or remove patches. On land cover, polygons always "
            "set their code.",
            "add",
            options=("add", "remove"),
            parent=layer,
        ),
        ClassCode(
            f"{prefix}code",
            f"Class of the {layer}",
            "What a polygon becomes, or the class of a line: a code, or a name such as broadleaf. Empty for "
            "lines: that of the baseline's.",
            advanced=prefix == "line_",
            proposed="broadleaf" if prefix == "polygon_" else "",
            optional=True,
            whole=True,
            parent=layer,
        ),
        Field(
            f"{prefix}code_field",
            f"Field with the codes of the {layer}",
            "Overrides the constant code.",
            optional=True,
            parent=layer,
            advanced=True,
        ),
        Number(
            f"{prefix}width",
            "Width of the lines",
            "Empty: that of the baseline's.",
            optional=True,
            unit="m",
            low=0,
            parent=layer,
            advanced=True,
        ),
        Field(
            f"{prefix}width_field",
            "Field with each line's width",
            "Overrides the constant width.",
            optional=True,
            unit="m",
            parent=layer,
            advanced=True,
        ),
    )
