"""Parameters that several tools share."""

from __future__ import annotations

from dataclasses import replace

from ..parameters import (
    ClassCode,
    CoverInput,
    Crs,
    Declared,
    Extent,
    Field,
    Flag,
    Number,
    Parameter,
    RasterInput,
    VectorInput,
    illustrative,
)
from ..report.styles import CIVIDIS, PROBABILITY, Style
from ..resources import HEDGE_CODE
from .declaration import Correction, Headline, RasterOutput, TableOutput

CRS = Crs(
    "crs",
    "CRS of layers that have none",
    "Empty: that of the other layers, or else plain metres.",
    optional=True,
    advanced=True,
)
LANDCOVER = CoverInput("landcover", "Land cover", "A raster of class codes, or polygons with a code field.")
LANDCOVER_FIELD = Field(
    "landcover_field",
    "Code field, for land cover as polygons",
    "The field that holds each polygon's class code.",
    optional=True,
    advanced=True,
)
CELL_SIZE = Number(
    "cell_size",
    "Cell size",
    "Needed for land cover as polygons. Empty: the raster's own.",
    optional=True,
    unit="m",
    low=0,
    above_low=True,
    advanced=True,
)
DEM = RasterInput("dem", "Elevation model", "Heights above sea level.", unit="m")

EDGE_LINES = VectorInput(
    "edge_lines",
    "Hedges or other edges, as lines",
    "Features narrower than a cell.",
    optional=True,
    geometry="line",
)
EDGE_WIDTH = Number(
    "edge_width",
    "Width of the edge lines",
    "Also stands in for gaps in the width field.",
    2.0,
    unit="m",
    low=0,
    source=illustrative("a typical hedge"),
    parent="edge_lines",
    advanced=True,
)
DOUBLED_LINES = Correction(
    "doubled-lines",
    "A stretch of line that is drawn twice now counts once.",
    lambda values: values.get("edge_lines") or values.get("lines"),
)
EDGE_LAYERS = (
    EDGE_LINES,
    ClassCode(
        "edge_line_code",
        "Class of the edge lines",
        f"A code, or a name such as ditch. Empty: hedge ({HEDGE_CODE}) with the bundled scores.",
        optional=True,
        advanced=True,
        whole=True,
    ),
    EDGE_WIDTH,
    Field(
        "edge_code_field",
        "Field with each line's code",
        "Overrides the constant code.",
        optional=True,
        advanced=True,
        parent="edge_lines",
    ),
    Field(
        "edge_width_field",
        "Field with each line's width",
        "Overrides the constant width.",
        optional=True,
        unit="m",
        advanced=True,
        parent="edge_lines",
    ),
    RasterInput(
        "edge_rasters",
        "Edges, as rasters",
        "The area of one class of edge in each cell.",
        optional=True,
        unit="m² per cell",
        advanced=True,
        many=True,
    ),
    Number(
        "edge_codes",
        "Class codes of the edge rasters",
        "One for each raster, in their order.",
        optional=True,
        advanced=True,
        many=True,
        whole=True,
    ),
)

MASKING_LANDCOVER = replace(LANDCOVER, optional=True, advanced=True)
HABITAT_CLASSES = ClassCode(
    "habitat_classes",
    "Classes that are habitat",
    "Land-cover codes, or names such as broadleaf, separated by commas.",
    optional=True,
    many=True,
    whole=True,
)

SCORE_MISSING_ZERO = Flag(
    "score_missing_zero",
    "Score unlisted codes zero",
    "Otherwise a code without scores stops the run.",
    advanced=True,
)

SPECIES_VALUES = TableOutput(
    "species_values",
    "What the species filled in",
    "Each value is measured, derived from measurements, yours, or not filled.",
    shown=True,
)
SERIES = TableOutput("series", "Values by year and replicate", "One row for each year of each run.")
TRENDS = TableOutput("trends", "Values by year", "Means, and the range of 95 % of runs.")
_EXTINCTION = (
    Headline(
        "extinction_probability",
        "Extinction probability",
        "The share of runs with no animal left at the end.",
    ),
    Headline(
        "extinction_probability_low", "Extinction probability, lower limit", "Of its 95 % Wilson interval."
    ),
    Headline(
        "extinction_probability_high", "Extinction probability, upper limit", "Of its 95 % Wilson interval."
    ),
    Headline("extinction_year", "Extinction year", "The mean of the runs that died out.", "year"),
)
EXTINCTION_HEADLINES = tuple(replace(headline, pooled=True) for headline in _EXTINCTION)
VIABILITY_HEADLINES = (
    Headline("final_population", "Final population", "In the last year."),
    *EXTINCTION_HEADLINES,
    Headline(
        "expected_minimum_abundance",
        "Expected minimum abundance",
        "The mean of each run's lowest population.",
        pooled=True,
    ),
)
_YEARS = Style(CIVIDIS, hide_zero=False)
RANGE_CHANGE_MAPS = (
    RasterOutput(
        "range_change",
        "Range change",
        "Between the first and last year. Occupied means in at least half of the runs.",
        shown=True,
        style=Style(("#d55e00", "#bbbbbb", "#0072b2"), classes=((1, "loss"), (2, "stable"), (3, "gain"))),
    ),
    RasterOutput(
        "colonisation_year",
        "Year of colonisation",
        "Start of the first stay of 5 years or more.",
        "year",
        style=_YEARS,
        reported=True,
    ),
    RasterOutput(
        "loss_year",
        "Year of loss",
        "End of the last such stay, where empty at the end.",
        "year",
        style=_YEARS,
        reported=True,
    ),
)
OCCUPANCY = RasterOutput(
    "occupancy",
    "Occupancy probability",
    "The share of runs with animals there.",
    "0–1",
    style=PROBABILITY,
    temporal=True,
)


def one_run_of(counts: RasterOutput) -> RasterOutput:
    return replace(
        counts,
        name="one_run",
        label=f"{counts.label} in one run",
        help="The first of several replicates: one population, which is what a survey meets.",
        shown=False,
        reported=False,
    )


def as_overrides(declared: type[Declared], when_empty: str) -> tuple[Parameter, ...]:
    """Parameters that, where they are set, replace the values of a preset or a table."""
    return tuple(
        replace(
            parameter,
            default=None,
            optional=True,
            source=None,
            advanced=True,
            help=f"{parameter.help} {when_empty}",
        )
        for parameter in declared.parameters()
    )


STUDY_AREA = (
    VectorInput(
        "study_area",
        "Study area",
        "Only this part of the map is read and reported. Models also simulate a buffer around it.",
        optional=True,
        advanced=True,
    ),
    Extent(
        "study_extent",
        "Study area, as an extent",
        "West, east, south, north, and optionally [EPSG:27700].",
        optional=True,
        advanced=True,
    ),
)
