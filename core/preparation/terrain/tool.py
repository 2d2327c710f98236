from dataclasses import replace

from ...report.styles import BLUES, CIVIDIS, MAGMA, Style
from ...toolkit.common_parameters import CELL_SIZE, CRS, DEM, STUDY_AREA
from ...toolkit.declaration import LANDSCAPE, Correction, Headline, RasterOutput, Tool
from .parameters import SOUTH, TerrainSettings

# Ends where it starts, as the compass does: dark in the north and light in the south.
_COMPASS = ("#2f1436", "#6276ba", "#e2d9e2", "#b25652", "#2f1436")

SUN_CORRECTION = Correction(
    "hemisphere",
    "South of the equator, the sun now stands in the north.",
    lambda values: values["solar_azimuth"] == SOUTH,
    {"solar_azimuth": SOUTH},
)

TOOL = Tool(
    id="terrain",
    title="Terrain, temperature and wetness",
    group=LANDSCAPE,
    description=(
        "Derives slope, aspect, sunlight, summer temperature, drainage area and a wetness index from an "
        "elevation model. Pits and flats need no filling first. The maps serve as predictors of habitat "
        "suitability."
    ),
    citation="The equations are those of Zurell et al. (2009), as its supplement describes them.",
    corrections=(SUN_CORRECTION,),
    parameters=(
        DEM,
        *TerrainSettings.parameters(),
        replace(CELL_SIZE, help="Resamples the elevation model. Empty: its own."),
        CRS,
        *STUDY_AREA,
    ),
    mapped_by=("dem",),
    outputs=(
        RasterOutput(
            "temperature",
            "Summer temperature",
            "From height and sunlight.",
            "°C",
            shown=True,
            style=Style(MAGMA[::-1], hide_zero=False),
        ),
        RasterOutput(
            "wetness",
            "Wetness index",
            "ln(drainage area in km² / tan slope). It depends on the cell size.",
            shown=True,
            style=Style(BLUES, hide_zero=False),
        ),
        RasterOutput(
            "slope", "Slope", "By Horn's method.", "°", style=Style(MAGMA, hide_zero=False), reported=True
        ),
        RasterOutput(
            "aspect",
            "Aspect",
            "The way down, clockwise from north. NoData on level ground.",
            "°",
            style=Style(_COMPASS, hide_zero=False, limits=(0, 360)),
        ),
        RasterOutput(
            "insolation",
            "Insolation ratio",
            "Sunlight on the slope over that on level ground. Mountains cast no shadows.",
            style=Style(CIVIDIS, hide_zero=False),
            reported=True,
        ),
        RasterOutput(
            "drainage_area",
            "Drainage area",
            "The land that drains through the cell, itself included.",
            "km²",
            style=Style(BLUES, hide_zero=False),
        ),
        Headline("mean_slope", "Mean slope", "Over the whole map.", "°"),
        Headline("mean_temperature", "Mean summer temperature", "Over the whole map.", "°C"),
        Headline("median_wetness", "Median wetness index", "It rises with the cell size."),
        Headline("largest_catchment_km2", "Largest catchment", "The part that lies on the map.", "km²"),
    ),
)
