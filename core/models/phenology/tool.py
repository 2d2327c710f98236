from dataclasses import replace

from ...ensembles.parameters import SCHEDULER, Replication
from ...parameters import Choice, TableInput
from ...toolkit.common_parameters import EXTINCTION_HEADLINES, as_overrides
from ...toolkit.declaration import MODELS, Answer, Correction, Headline, TableOutput, Tool
from .parameters import LIFE_CYCLES, BreedingDates, LifeCycle, PhenologySettings

LIFE_CYCLE_PARAMETERS = (
    Choice(
        "life_cycle",
        "Life cycle",
        "The study's short-lived species, which is like a small lizard, or its long-lived one. All their "
        "values are published, except the long-lived α for a constant resource, which is inferred by fitting "
        "the study's Table 4.",
        "short",
        options=tuple(LIFE_CYCLES),
        titles=("Short-lived, like a small lizard", "Long-lived"),
    ),
    TableInput(
        "life_table",
        "Life table",
        "Your own survival and fecundity: columns age (0, 1, 2 …), survival and fecundity (young of both "
        "sexes).",
        optional=True,
    ),
    *as_overrides(LifeCycle, "Empty: the life cycle's own."),
)
AGES_CORRECTION = Correction(
    "seasons",
    "A life table now counts age in breeding seasons, so that it grows at its own λ.",
    lambda values: values["life_table"],
)

TOOL = Tool(
    id="phenology",
    title="Breeding dates and extinction (phenology model)",
    group=MODELS,
    description=(
        "Does it matter when animals breed, and how closely together? Follows each female of a small "
        "population day "
        "by day, with a resource that is constant or peaks once a year, and counts how often the population "
        "dies out.\n\n"
        "Compare risks only within one life cycle and one kind of resource."
    ),
    citation="The model is that of Appendix S1 to “Climate warming: a loss of variation in populations can "
    "accompany reproductive shifts”.",
    answer=Answer("extinction_probability"),
    corrections=(AGES_CORRECTION,),
    parameters=(
        *LIFE_CYCLE_PARAMETERS,
        *BreedingDates.parameters(),
        *PhenologySettings.parameters(),
        *(
            replace(item, default=1, advanced=True, help="Multiplies the trajectories.")
            if item.name == "replicates"
            else item
            for item in Replication.parameters()
        ),
        SCHEDULER,
    ),
    outputs=(
        TableOutput(
            "life_cycle_table",
            "Life cycle",
            "Yearly rates by age, and the change in λ for a change in each.",
            shown=True,
        ),
        TableOutput(
            "extinction_curve",
            "Extinction by year",
            "The share of trajectories that have died out, with its 95 % interval.",
        ),
        TableOutput("through_year", "Females through the year", "The mean on each day, and the resource."),
        TableOutput(
            "series", "Females by year and trajectory", "The column replicate numbers the trajectories."
        ),
        TableOutput("trends", "Females by year", "The mean, and the range of 95 % of trajectories."),
        *EXTINCTION_HEADLINES,
        Headline(
            "final_population", "Final population", "Females in the last year, with extinct populations as 0."
        ),
        Headline("growth_rate", "Growth rate λ", "Of the life cycle, without crowding.", "per year"),
        Headline(
            "implied_capacity",
            "Carrying capacity",
            "On 1 January, where crowding cancels growth. Chance keeps small populations below it.",
            "females",
        ),
        Headline("generation_time", "Generation time", "The mean age of mothers.", "years"),
    ),
)
