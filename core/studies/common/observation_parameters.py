"""How the tools that hold a model against a survey are told to read it."""

from ...parameters import Choice, Field, Flag, Number, Text, VectorInput


class Fields(Field):
    """Processing joins the names of several fields with semicolons."""

    separator = "[,;]"


OBSERVATIONS = VectorInput(
    "observations",
    "Observations",
    "Survey squares or points, with counts or presences, or a table with coordinates. For a run on "
    "patches, a table that names them.",
    geometry="any",
    or_table=True,
)
OBSERVATION_FIELDS = (
    Fields(
        "count_fields",
        "Fields with counts",
        "One for each visit. Empty: the field count, if there is one.",
        optional=True,
        many=True,
        parent="observations",
    ),
    Fields(
        "presence_fields",
        "Fields with presences",
        "In place of counts: 1 or 0, yes or no. Empty: the field presence, if there are no counts.",
        optional=True,
        many=True,
        parent="observations",
    ),
    Field(
        "site_field",
        "Field that names the site",
        "A site's rows are visits. Empty: rows with the same geometry are one site.",
        optional=True,
        parent="observations",
    ),
    Field(
        "year_field",
        "Field with the year",
        "The highest count of each year is averaged over the years. Empty: all visits are of one year.",
        optional=True,
        parent="observations",
    ),
)
SQUARE_SIZE = Number(
    "square_size",
    "Side of the square around a point",
    "Empty: a point stands for its cell.",
    optional=True,
    unit="m",
    low=0.01,
    parent="observations",
)
BAND = Text(
    "band",
    "Guild or year",
    "The name of a band. Empty: the last year, or the sum of the guilds.",
    optional=True,
    parent="observations",
)


YEAR_PARAMETERS = (
    Flag(
        "match_years",
        "Hold each year's counts against that year",
        "For a model that runs through calendar years. Otherwise a site's mean is held against one map.",
        parent="observations",
    ),
    *(
        Number(name, label, help, optional=True, whole=True, low=0, high=9000, parent="observations")
        for name, label, help in (
            (
                "from_year",
                "First year to use",
                "Empty: the first. In validate, the rivals learn from the years before it.",
            ),
            ("to_year", "Last year to use", "Empty: the last."),
        )
    ),
)
EFFORT_FIELD = Field(
    "effort_field",
    "Field with the effort",
    "Such as hours or km for each unit of area, if counts rise in proportion to it.",
    optional=True,
    parent="observations",
)
STANDARD_EFFORT = Number(
    "standard_effort",
    "Standard effort",
    "That at which the detection probability holds. Give the same to calibrate and validate. Empty: "
    "the mean in the years used.",
    optional=True,
    unit="in the field's unit",
    low=0,
    above_low=True,
    advanced=True,
    parent="observations",
)
IN_A_PAIR = {"pairs": 1, "females": 1, "adults": 2}
COUNTED = Choice(
    "counted",
    "What was counted",
    "pairs (or territories, or singing males), females, or adults of both sexes. Empty: what the model maps.",
    optional=True,
    options=tuple(IN_A_PAIR),
    parent="observations",
)
DETECTION = Number(
    "detection_probability",
    "Detection probability",
    "The share of a site's animals that is in its highest count of a year. At 1, none is missed.",
    1.0,
    unit="0–1",
    low=0,
    above_low=True,
    high=1,
    parent="observations",
)
