"""How the tools that hold a model against a survey are told to read it."""

from ...parameters import Field, Number, Text, VectorInput


class Fields(Field):
    """Processing joins the names of several fields with semicolons."""

    separator = "[,;]"


OBSERVATIONS = VectorInput(
    "observations", "Observations", "Survey squares or points, with counts or presences.", geometry="any"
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
