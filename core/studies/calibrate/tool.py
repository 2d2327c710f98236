from dataclasses import replace

from ...parameters import Choice, Number, Text, illustrative
from ...toolkit.declaration import DECISIONS, Correction, Headline, RecordOutput, TableOutput, Tool
from ..common.observation_parameters import (
    BAND,
    COUNTED,
    DETECTION,
    EFFORT_FIELD,
    OBSERVATION_FIELDS,
    OBSERVATIONS,
    SQUARE_SIZE,
    STANDARD_EFFORT,
    YEAR_PARAMETERS,
)
from ..common.parameters import BASELINE, STUDY_PARAMETERS
from ..common.range_parameters import RANGE_PARAMETERS

TOOL = Tool(
    id="calibrate",
    title="Calibrate against observations",
    group=DECISIONS,
    description=(
        "Which parameter values could have given what was observed? Runs the baseline's model on a Latin "
        "hypercube over the ranges, and keeps the samples that come nearest to a survey, to observed "
        "headline numbers, or to both. This is approximate Bayesian computation, with uniform "
        "priors.\n\n"
        "A survey is summed up as the mean count or occupancy of all sites, of four classes of the "
        "baseline's prediction, and of four quarters of the map. Finished runs are kept in the results "
        "folder, so a stopped study resumes."
    ),
    corrections=(
        Correction(
            "one-population",
            "Each sample is now one population and one survey of it, as the observations are. Means of replicates "
            "made the posterior too narrow.",
        ),
    ),
    parameters=(
        BASELINE,
        *RANGE_PARAMETERS,
        replace(OBSERVATIONS, optional=True),
        *OBSERVATION_FIELDS,
        *YEAR_PARAMETERS,
        replace(COUNTED, help=f"{COUNTED.help[:-1]}, with a warning."),
        SQUARE_SIZE,
        BAND,
        DETECTION,
        replace(EFFORT_FIELD, advanced=True),
        STANDARD_EFFORT,
        Number(
            "overdispersion",
            "Extra variation of the counts",
            "The coefficient of variation of a count's expected value, beyond chance. Empty: with "
            "match_years, learnt from how counts scatter between years; otherwise 0.",
            optional=True,
            unit="0–2",
            low=0,
            high=2,
            advanced=True,
            parent="observations",
        ),
        Choice(
            "method",
            "Method",
            "rejection keeps the nearest samples. sequential narrows the ranges in four rounds and "
            "adjusts by regression. Empty: sequential for three parameters or more, or with match_years.",
            optional=True,
            options=("rejection", "sequential"),
            advanced=True,
            formerly="rejection",
        ),
        Text(
            "targets",
            "Observed headline numbers",
            "Such as: final_population=3000. In place of a survey, or beside it.",
            optional=True,
        ),
        Number(
            "samples",
            "Samples",
            "Runs of the model. By rejection, each further parameter needs several times as many.",
            500,
            unit="count",
            whole=True,
            low=10,
            high=1_000_000,
        ),
        Number(
            "keep",
            "Samples to keep",
            "The nearest ones are the posterior. A smaller share of the samples gives a sharper one.",
            25,
            unit="count",
            whole=True,
            low=5,
            source=illustrative("5 % of the default samples"),
        ),
        *STUDY_PARAMETERS,
    ),
    outputs=(
        TableOutput(
            "posterior",
            "Posterior",
            "Median and 95 % interval of the kept samples. The column calibrated is in calibrated.json.",
            shown=True,
        ),
        TableOutput(
            "fit",
            "Fit to the observations",
            "Each summary as observed, and its median and 95 % interval in the kept runs.",
            shown=True,
        ),
        TableOutput("all_samples", "All samples", "Each one's parameters, seed and distance."),
        RecordOutput(
            "calibrated",
            "Calibrated run",
            "The baseline with the kept sample that is nearest to the medians. Give it to rerun or a study.",
        ),
        Headline("kept_count", "Samples kept", "They are the posterior."),
        Headline("best_distance", "Least distance", "In mean absolute deviations among all samples."),
        Headline("tolerance", "Greatest distance kept", "In mean absolute deviations among all samples."),
        Headline("site_count", "Sites used", "After the visits and years of each are joined."),
        Headline("sites_left_out", "Sites left out", "Off the map or on NoData."),
    ),
)
