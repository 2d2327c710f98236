from dataclasses import replace

from ...parameters import Choice, RasterInput
from ...report.styles import BROWN_TO_GREEN, Style
from ...toolkit.common_parameters import CRS
from ...toolkit.declaration import DECISIONS, Correction, Headline, TableOutput, Tool, VectorOutput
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
from ..common.parameters import BASELINE

TOOL = Tool(
    id="validate",
    title="Validate against a survey",
    group=DECISIONS,
    description=(
        "Are more animals seen where the model predicts more? Holds a run, or any raster of predictions, "
        "against survey squares or points.\n\n"
        "A site's count A is the highest of each year's visits, as a mean over years. It is regressed on the "
        "prediction B by a Poisson GLM, ln(A) = β0 + β1·B. Presences are judged by AUC. Both allow for "
        "sites of unequal area and effort, and for neighbours that are alike.\n\n"
        "With match_years, each year's counts are held against that year's prediction, and against two "
        "plain rivals: no change, and a GLM on habitat."
    ),
    citation="The regression is that with which bird4pop was held against the Breeding Bird Survey.",
    corrections=(
        Correction(
            "effort",
            "The regression and AUC now allow for each site's area and visits, and the errors for extra variation "
            "and clusters. Residuals and dispersion come from a form that a perfect map satisfies.",
        ),
    ),
    parameters=(
        replace(BASELINE, label="Run to validate", optional=True),
        RasterInput("prediction", "Prediction", "Any raster, in place of a run.", optional=True),
        OBSERVATIONS,
        *OBSERVATION_FIELDS,
        *YEAR_PARAMETERS,
        EFFORT_FIELD,
        STANDARD_EFFORT,
        *(replace(item, advanced=True) for item in (COUNTED, DETECTION)),
        SQUARE_SIZE,
        BAND,
        Choice(
            "site_value",
            "A site's prediction",
            "sum: of its cells, for animals in each cell. mean: for a density or a probability.",
            "sum",
            options=("sum", "mean"),
        ),
        CRS,
    ),
    outputs=(
        VectorOutput(
            "residuals",
            "Residuals",
            "Green where more was seen than fitted, brown where less. For counts, Pearson residuals; for "
            "presences, 1 or 0 minus the fitted chance.",
            shown=True,
            geometry="any",
            coloured_by="residual",
            style=Style(BROWN_TO_GREEN, hide_zero=False, centred=True),
        ),
        TableOutput(
            "coefficients",
            "Poisson regression",
            "The standard error allows for extra variation and clusters. The plain Poisson error does not.",
            shown=True,
        ),
        TableOutput(
            "scores",
            "The model and its rivals",
            "The model's excess is the 95 % interval of its mean deviance less the rival's. Below 0, "
            "the model is better.",
            shown=True,
        ),
        TableOutput(
            "site_years",
            "Counts by site and year",
            "With match_years: each count, beside the model and its rivals.",
        ),
        *(
            Headline(prefix + name, f"{label}{of}", help)
            for prefix, of in (("", ""), ("no_change_", " of no change"), ("glm_", " of a GLM on habitat"))
            for name, label, help in (
                ("c_index", "c-index", "The chance that the higher of two counts has the higher prediction."),
                (
                    "mean_deviance",
                    "Mean deviance",
                    "Poisson's, with predictions of 0.01 or more. Lower is better.",
                ),
                ("predicted_over_observed", "Predicted ÷ observed", "Of the totals."),
            )
        ),
        Headline("site_count", "Sites used", "After the visits and years of each are joined."),
        Headline("sites_left_out", "Sites left out", "Off the map or on NoData."),
        Headline("intercept", "Intercept β0", "The logarithm of the fitted count where 0 is predicted."),
        Headline("intercept_se", "Standard error of β0", "It allows for extra variation and clusters."),
        Headline("slope", "Slope β1", "Above 0 if more is seen where more is predicted."),
        Headline("slope_se", "Standard error of β1", "It allows for extra variation and clusters."),
        Headline("slope_p", "p of β1", "Of the two-sided Wald test."),
        Headline("explained_deviance", "Explained deviance", "The share of the null deviance.", "0–1"),
        Headline(
            "dispersion",
            "Dispersion",
            "Pearson's χ² for each degree of freedom. A perfect map gives 1, or less where a count is "
            "the highest of several visits.",
        ),
        Headline(
            "independent_sites", "Independent sites", "Fewer than those used where the residuals cluster."
        ),
        Headline("auc", "AUC", "The chance that an occupied site has a higher prediction than an empty one."),
        Headline("auc_low", "AUC, lower limit", "Of its 95 % interval."),
        Headline("auc_high", "AUC, upper limit", "Of its 95 % interval."),
    ),
)
