from dataclasses import replace

from ...ensembles.parameters import Replication
from ...parameters import Choice, Field, Flag, VectorInput
from ...report.styles import VIRIDIS, Style
from ...resources import CLASS_SCHEMES, SCHEME_TITLES
from ...toolkit.common_parameters import (
    CELL_SIZE,
    CRS,
    HABITAT_CLASSES,
    LANDCOVER,
    LANDCOVER_FIELD,
    STUDY_AREA,
)
from ...toolkit.declaration import LANDSCAPE, Headline, Tool, VectorOutput
from .parameters import PatchRules, Strip

TOOL = Tool(
    id="patches",
    title="Habitat patches",
    group=LANDSCAPE,
    description=(
        "Finds the patches of habitat in land cover or in a layer of polygons, for the metapopulation model. "
        "Habitat that overlaps or shares a side is one patch. Habitat that meets only at a corner is not, "
        "unless a gap above 0 is allowed.\n\n"
        "It can instead place equal discs at random on a long strip whose sides are joined."
    ),
    parameters=(
        replace(LANDCOVER, optional=True),
        replace(
            HABITAT_CLASSES,
            help=f"{HABITAT_CLASSES.help} Empty: the woodland of the class scheme.",
            parent="landcover",
        ),
        VectorInput("polygons", "Habitat polygons", "Instead of land cover. All count.", optional=True),
        *PatchRules.parameters(),
        Flag(
            "strip",
            "Make a random strip instead",
            "Needs no layer. Its size is among the advanced parameters.",
        ),
        Choice(
            "class_scheme",
            "Class scheme of the land cover",
            "Tells which codes are woodland. auto recognises a product by its codes and CRS.",
            "auto",
            options=("auto", *CLASS_SCHEMES),
            titles=("Recognise it", *SCHEME_TITLES),
            advanced=True,
            parent="landcover",
        ),
        Field(
            "id_field",
            "Field with each polygon's id",
            "For the list of a patch's members. Empty: patch_id, id or fid, or else their position.",
            optional=True,
            advanced=True,
            parent="polygons",
        ),
        LANDCOVER_FIELD,
        CELL_SIZE,
        CRS,
        *Strip.parameters(),
        *(parameter for parameter in Replication.parameters() if parameter.name == "seed"),
        *STUDY_AREA,
    ),
    mapped_by=(
        "landcover",
        "polygons",
    ),
    outputs=(
        VectorOutput(
            "patches",
            "Habitat patches",
            "Coloured by area. Each has a patch_id and an area_ha.",
            "ha",
            shown=True,
            style=Style(VIRIDIS[1:], hide_zero=False),
            coloured_by="area_ha",
        ),
        Headline("patch_count", "Patches", "After joining, and without the small ones."),
        Headline("habitat_ha", "Habitat", "In all patches.", "ha"),
        Headline("largest_patch_ha", "Largest patch", "Its area.", "ha"),
    ),
)
