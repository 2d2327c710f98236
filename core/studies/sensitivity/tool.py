from ...parameters import Choice, Number
from ...toolkit.declaration import DECISIONS, Correction, Headline, TableOutput, Tool
from ..common.parameters import BASELINE, MEASURE, STUDY_PARAMETERS
from ..common.range_parameters import RANGE_PARAMETERS

TOOL = Tool(
    id="sensitivity",
    title="Find the parameters that matter",
    group=DECISIONS,
    description=(
        "Which parameters does the result depend on? Runs the baseline's model over their ranges, always "
        "with the same seed. Without ranges, every number that has a source or comes from a preset, and is "
        "not 0, varies by the spread.\n\n"
        "Morris screens with few runs: μ* is the mean size of the change in the result over a parameter's "
        "range, μ keeps its sign, and σ says how much it varies. Sobol shares out the result's variance: "
        "first order for a parameter alone, and total with its interactions.\n\n"
        "The answer holds for these ranges only. Finished runs are kept in the results folder, so a stopped "
        "study resumes."
    ),
    citation="Morris's and Sobol's methods, with SALib.",
    packages=("SALib",),
    corrections=(
        Correction(
            "morris-intervals",
            "The intervals of Morris's indices were too narrow, and are now wider.",
            lambda values: values["method"] == "morris",
        ),
    ),
    parameters=(
        BASELINE,
        *RANGE_PARAMETERS,
        Choice(
            "method",
            "Method",
            "morris screens many parameters, and sobol measures a few.",
            "morris",
            options=("morris", "sobol"),
        ),
        Number(
            "samples",
            "Samples",
            "With k parameters, each takes k + 1 runs for Morris and k + 2 for Sobol, which rounds them up to "
            "a power of 2. Empty: 10 for Morris and 128 for Sobol.",
            unit="count",
            optional=True,
            low=2,
            high=16_384,
            whole=True,
        ),
        MEASURE,
        *STUDY_PARAMETERS,
    ),
    outputs=(
        TableOutput(
            "indices",
            "Sensitivity indices",
            "Most influential first, with each parameter's range and 95 % bootstrap intervals.",
            shown=True,
        ),
        TableOutput("trials", "Runs", "The parameters of each run, and its mean over the replicates."),
        Headline("runs", "Runs of the model", "Without the baseline. Equal runs are made only once."),
        Headline("undefined_runs", "Runs without a result", "The measure was undefined in all replicates."),
        Headline("baseline_value", "Baseline", "The chosen headline number with the baseline's parameters."),
        Headline("noise", "Noise", "The standard error of the baseline's value. It needs 2 replicates."),
        Headline("top_index", "Largest index", "μ* for Morris, and the total index for Sobol."),
        Headline("top_index_low", "Largest index, lower limit", "Of its 95 % interval."),
        Headline("top_index_high", "Largest index, upper limit", "Of its 95 % interval."),
    ),
)
