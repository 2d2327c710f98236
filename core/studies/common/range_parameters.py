"""How a study is told which parameters to vary, and how far."""

from ...parameters import Number, TableInput, Text, illustrative

RANGE_PARAMETERS = (
    Text(
        "ranges",
        "Parameters to vary",
        "Such as: survival=0.45:0.6, leading_young. A name alone takes 0 to 1 if it is a probability, and "
        "else the spread around the baseline's value.",
        optional=True,
    ),
    TableInput(
        "range_table",
        "Parameters to vary, as a table",
        "Columns parameter, low and high. A row without limits counts as a name alone.",
        optional=True,
        advanced=True,
    ),
    Number(
        "spread",
        "Spread around the baseline's values",
        "To either side, for parameters without limits of their own.",
        0.1,
        unit="share of the value",
        low=0,
        above_low=True,
        high=10,
        source=illustrative("a usual first look; not the uncertainty of any parameter"),
        advanced=True,
    ),
)
