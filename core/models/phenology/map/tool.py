from dataclasses import replace

from ....ensembles.parameters import Replication
from ....parameters import RasterInput, TableInput, Text, illustrative
from ....report.styles import BROWN_TO_GREEN, CIVIDIS, MAGMA, Style
from ....toolkit.common_parameters import (
    CELL_SIZE,
    CRS,
    DEM,
    HABITAT_CLASSES,
    LANDCOVER,
    LANDCOVER_FIELD,
    STUDY_AREA,
)
from ....toolkit.declaration import MODELS, Answer, Correction, Headline, RasterOutput, TableOutput, Tool
from ..parameters import PhenologySettings
from ..thermal import MAP_ENVIRONMENT, MAP_TRAJECTORIES, RiskMapSettings, Station
from ..tool import AGES_CORRECTION, LIFE_CYCLE_PARAMETERS

_CHANGES: dict[str, dict] = {
    "years": {"advanced": True},
    "carrying_capacity": {"advanced": True},
    "environment": {
        "advanced": True,
        "default": MAP_ENVIRONMENT,
        "source": illustrative("so that births can meet or miss the resource's peak"),
    },
    "trajectories": {
        "advanced": True,
        "default": MAP_TRAJECTORIES,
        "help": "Populations to simulate at each point of the grid, in each replicate.",
        "source": illustrative("keeps a run near half a minute"),
    },
    "replicates": {"default": 1, "advanced": True, "help": "Multiplies the trajectories."},
}
_RISK = Style(MAGMA)
_CHANGE = Style(BROWN_TO_GREEN[::-1], hide_zero=False, centred=True)
_DAYS = Style(CIVIDIS, hide_zero=False)
_FLAGS = Style(("#0072b2", "#bbbbbb", "#d55e00"), classes=((1, "colder"), (2, "fitted"), (3, "warmer")))
_FLAGGED = "Colder or warmer than the temperatures that the trends were fitted on."
_BY_AREA = "The mean over the area of habitat."

TOOL = Tool(
    id="phenologymap",
    title="Map of breeding dates and extinction risk (our extension)",
    group=MODELS,
    description=(
        "Our extension: the published phenology model has no map. June temperature sets the mean and spread "
        "of breeding dates in each cell, and these set the risk to one small, isolated population there.\n\n"
        "Temperature acts through dates alone: survival, litters and the resource's peak are the same "
        "everywhere. The map does not say where the species can live, and has not been tested against "
        "observed extinctions."
    ),
    citation="Our extension of the model and regressions in the supplement to “Climate warming: a loss of "
    "variation in populations can accompany reproductive shifts”.",
    answer=Answer("extinction_probability", "extinction_risk"),
    corrections=(
        AGES_CORRECTION,
        Correction(
            "paired-nodes",
            "The simulated dates now share one seed, and changes within chance are marked. The numbers move only "
            "within their Monte Carlo error.",
        ),
    ),
    parameters=(
        RasterInput(
            "temperature",
            "June temperature",
            "The mean of the daily maxima, or the measure that your own trends use.",
            optional=True,
            unit="°C",
        ),
        replace(DEM, optional=True, help="Instead of June temperature, with a station and a lapse rate."),
        *Station.parameters(),
        *RiskMapSettings.parameters(),
        TableInput(
            "trends",
            "Trends in breeding dates",
            "The table that phenologytrends writes. Empty: the common lizard's (inferred: the mean of the "
            "five sites' published thermal lines, Table S2).",
            optional=True,
        ),
        Text(
            "site",
            "Site in that table",
            "Empty: the slope that all sites share.",
            optional=True,
            advanced=True,
            parent="trends",
        ),
        replace(LANDCOVER, optional=True, help="Cells without any habitat are left out."),
        LANDCOVER_FIELD,
        HABITAT_CLASSES,
        *(replace(item, advanced=item.name != "life_cycle") for item in LIFE_CYCLE_PARAMETERS),
        *(
            replace(item, **_CHANGES.get(item.name, {}))
            for item in (*PhenologySettings.parameters(), *Replication.parameters())
        ),
        replace(CELL_SIZE, help="Empty: that of the temperature or elevation raster."),
        CRS,
        *STUDY_AREA,
    ),
    mapped_by=(
        "temperature",
        "dem",
    ),
    outputs=(
        RasterOutput(
            "extinction_risk",
            "Extinction risk with warming",
            "Our extension. For one isolated population in each cell.",
            "0–1",
            shown=True,
            style=_RISK,
        ),
        RasterOutput(
            "baseline_risk",
            "Extinction risk without warming",
            "Our extension. Its colours have a scale of their own.",
            "0–1",
            style=_RISK,
            reported=True,
        ),
        RasterOutput(
            "risk_change",
            "Change in extinction risk, chance included",
            "Our extension. With warming, less without.",
            style=_CHANGE,
        ),
        RasterOutput(
            "clear_risk_change",
            "Clear change in extinction risk",
            "Our extension. With warming, less without; 0 where that is within chance.",
            shown=True,
            style=_CHANGE,
        ),
        RasterOutput("extrapolation", "Extrapolation with warming", _FLAGGED, shown=True, style=_FLAGS),
        RasterOutput("baseline_extrapolation", "Extrapolation without warming", _FLAGGED, style=_FLAGS),
        RasterOutput(
            "june_temperature",
            "June temperature with warming",
            "What sets the dates.",
            "°C",
            style=Style(MAGMA[::-1], hide_zero=False),
        ),
        RasterOutput(
            "mean_date",
            "Mean breeding date",
            "With warming. Day 0 is 1 January.",
            "day of the year",
            style=_DAYS,
            reported=True,
        ),
        RasterOutput(
            "sd_date", "Spread of breeding dates", "With warming.", "days", style=_DAYS, reported=True
        ),
        TableOutput("checks", "Check points", "Fresh simulations beside the interpolated risk.", shown=True),
        TableOutput("simulated_grid", "Simulated grid", "The risk at each simulated mean and s.d."),
        TableOutput(
            "risk_curve", "Risk by temperature", "Interpolated, with its Monte Carlo standard error."
        ),
        Headline("extinction_probability", "Extinction probability with warming", _BY_AREA, pooled=True),
        Headline(
            "baseline_extinction_probability", "Extinction probability without warming", _BY_AREA, pooled=True
        ),
        Headline("extinction_probability_change", "Change in extinction probability", _BY_AREA, pooled=True),
        *(
            Headline(f"{name}_{end}", f"{label}, {word} limit", "Of its 95 % Monte Carlo interval.")
            for name, label in (
                ("extinction_probability", "Extinction probability with warming"),
                ("extinction_probability_change", "Change in extinction probability"),
            )
            for end, word in (("low", "lower"), ("high", "upper"))
        ),
        Headline(
            "implied_capacity", "Carrying capacity", "At the mean temperature, without warming.", "females"
        ),
        Headline(
            "extrapolated_share",
            "Share extrapolated",
            "Habitat outside the fitted temperatures, with or without warming.",
        ),
        Headline("interpolation_error", "Interpolation error", "Root mean square, at the check points."),
        Headline("largest_interpolation_error", "Largest interpolation error", "At any check point."),
        Headline(
            "monte_carlo_error",
            "Monte Carlo error",
            "The interpolation error to expect from chance alone, however fine the grid.",
        ),
        Headline("habitat_ha", "Habitat", "All mapped land, if there is no land cover.", "ha"),
    ),
)
