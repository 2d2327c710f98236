from ....parameters import TableInput
from ....toolkit.declaration import MODELS, Correction, Headline, TableOutput, Tool
from .parameters import RecordColumns

_POOLED = "The slope that all sites share."

TOOL = Tool(
    id="phenologytrends",
    title="Trends in breeding dates",
    group=MODELS,
    description=(
        "Do your animals breed earlier, and closer together, in later or warmer years? Fits straight lines "
        "to the yearly mean and standard deviation of the date, for each site and for all together.\n\n"
        "The table of trends can go straight into the map of breeding dates and extinction risk."
    ),
    citation="The regressions are those of Table S2 in the supplement to “Climate warming: a loss of "
    "variation in populations can accompany reproductive shifts”.",
    corrections=(
        Correction(
            "site-intercepts",
            "The lines for all sites now give each site its own intercept, so that differences between sites no "
            "longer bend the slope.",
        ),
    ),
    parameters=(
        TableInput(
            "table",
            "Breeding dates",
            "Columns site, year and temperature (°C), with either mean and sd for each site and year, or a "
            "date for each litter. Dates are day numbers, or calendar dates such as 2001-07-25.",
        ),
        *RecordColumns.parameters(),
    ),
    outputs=(
        TableOutput(
            "trends",
            "Trends",
            "Each line, with its standard errors, r, p, fitted range and the day from which it counts.",
            shown=True,
        ),
        TableOutput("site_years", "Dates by site and year", "The points that the lines were fitted to."),
        Headline("mean_year_slope", "Yearly trend of the mean date", _POOLED, "days per year"),
        Headline("mean_temperature_slope", "Thermal trend of the mean date", _POOLED, "days per °C"),
        Headline("sd_year_slope", "Yearly trend of the s.d.", _POOLED, "days per year"),
        Headline("sd_temperature_slope", "Thermal trend of the s.d.", _POOLED, "days per °C"),
        Headline("site_count", "Sites", "With at least one date."),
    ),
)
