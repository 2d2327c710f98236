"""Parameters that several tools share."""

from __future__ import annotations

from ..parameters import CoverInput, Crs, Field, Number, RasterInput, VectorInput, illustrative
from ..resources import HEDGE_CODE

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
)
EDGE_LAYERS = (
    EDGE_LINES,
    Number(
        "edge_line_code",
        "Class code of the edge lines",
        f"Empty: hedge ({HEDGE_CODE}) with the bundled scores.",
        optional=True,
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
