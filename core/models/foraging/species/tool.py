from dataclasses import replace

from ....toolkit.common_parameters import CRS, LANDCOVER, LANDCOVER_FIELD, SPECIES_VALUES, STUDY_AREA
from ....toolkit.declaration import LANDSCAPE, Headline, TableOutput, Tool
from ....toolkit.species import SPECIES
from ..tool import TOOL as FORAGING

TOOL = Tool(
    id="species",
    title="Tables for your species",
    group=LANDSCAPE,
    description=(
        "Writes the two tables of the foraging model, with your map's own classes. A species from the library fills in "
        "what has been measured. Habitat scores are bundled for four birds on known legends; all others start at 0.\n\n"
        "In QGIS both tables load for editing. Give each class a nesting score (0–1) and a foraging score (0–5), and "
        "open the foraging model, which offers them."
    ),
    parameters=(
        LANDCOVER,
        replace(SPECIES, help="Its English or Latin name. Empty: tables with defaults, for any bird."),
        *(item for item in FORAGING.parameters if item.name in ("class_scheme", "class_table")),
        LANDCOVER_FIELD,
        CRS,
        *STUDY_AREA,
    ),
    mapped_by=("landcover",),
    outputs=(
        TableOutput(
            "habitat_table",
            "Habitat scores",
            "One row a class, and one for hedges.",
            shown=True,
            editable=True,
        ),
        TableOutput(
            "guild_table",
            "Values of the bird",
            "With the kind and source of each.",
            shown=True,
            editable=True,
        ),
        SPECIES_VALUES,
        Headline("class_count", "Classes", "On the map."),
        Headline("filled_count", "Values filled in", "From the library."),
    ),
)
