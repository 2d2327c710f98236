from dataclasses import replace

from ...parameters import Field, RasterInput
from ...toolkit.common_parameters import CRS, DOUBLED_LINES, EDGE_LINES, EDGE_WIDTH, STUDY_AREA
from ...toolkit.declaration import LANDSCAPE, Headline, RasterOutput, Tool

TOOL = Tool(
    id="edges",
    title="Edge area from lines",
    group=LANDSCAPE,
    description=(
        "Turns hedges, margins or ditches into the area that they cover in each cell of a raster: the exact "
        "length of line in the cell times its width. The result serves as an edge raster for the models."
    ),
    corrections=(DOUBLED_LINES,),
    parameters=(
        replace(EDGE_LINES, name="lines", optional=False),
        RasterInput(
            "grid", "Raster to match", "Gives the extent, cell size and CRS. Its values are not used."
        ),
        replace(EDGE_WIDTH, name="width", parent="lines"),
        Field(
            "width_field",
            "Field with each line's width",
            "Overrides the constant width.",
            optional=True,
            unit="m",
            parent="lines",
        ),
        CRS,
        *STUDY_AREA,
    ),
    mapped_by=("grid",),
    outputs=(
        RasterOutput("edge_area", "Edge area", "The area that the lines cover.", "m² per cell", shown=True),
        Headline("total_area_m2", "Total edge area", "Over the whole map.", "m²"),
    ),
)
