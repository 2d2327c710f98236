from dataclasses import replace

from ...ensembles.parameters import SCHEDULER, Replication
from ...parameters import Choice, Number, TableInput, Text, VectorInput
from ...report.styles import BLUES, COUNTS, MAGMA, SPREAD, Style
from ...resources import CLASS_SCHEMES, SCHEME_TITLES
from ...toolkit.common_parameters import (
    CELL_SIZE,
    CRS,
    DEM,
    DOUBLED_LINES,
    EDGE_LAYERS,
    LANDCOVER,
    LANDCOVER_FIELD,
    SCORE_MISSING_ZERO,
    SPECIES_VALUES,
    STUDY_AREA,
    as_overrides,
    one_run_of,
)
from ...toolkit.declaration import (
    MODELS,
    Answer,
    Correction,
    Headline,
    RasterOutput,
    TableOutput,
    Tool,
    VectorOutput,
)
from ...toolkit.species import SPECIES
from .parameters import SCORES, ForagingSettings, Guild

DEFAULT_PRESETS = ("woodland_specialist", "woodland_generalist", "farmland_edge")
_SPECIES = ("nuthatch", "robin", "yellowhammer", "skylark")

_MAPS = (
    *("pair_density", "pair_density_sd", "pairs", "one_run", "sink_nests", "pairs_sd", "nesting_resources"),
    *(
        "foraging_resources",
        "forage_gathered",
        "foraging_rate",
        "nest_sites_map",
        "fledglings",
        "surviving_adults",
    ),
    *("surviving_young", "arrivals", "pairs_formed", "pairs_next_season"),
)
_FORAGE = Style(BLUES)
_PAIRS = RasterOutput(
    "pairs", "Pairs this season", "Pairs that breed after the last simulated year.", "per cell"
)

TOOL = Tool(
    id="foraging",
    title="Breeding birds (foraging model)",
    group=MODELS,
    description=(
        "How many pairs of songbirds can breed here? Pairs nest where the land cover allows, raise chicks on "
        "the "
        "forage around the nest, survive, disperse and pair up again, until their number is steady.\n\n"
        "UKCEH, CORINE and ESA WorldCover maps need no table: they get the bundled scores, which are "
        "illustrative and not for decisions. For your own scores, give bird4pop's two tables."
    ),
    citation="The model is bird4pop (Gardner et al. 2024), with the kernels of poll4pop (Häussler et al. "
    "2017).",
    answer=Answer(
        "total_pairs",
        "pair_density",
        "pairs",
        counted="pairs",
        noun="pairs",
        habitat="nesting_resources",
        draws="draw_scores",
        without_chance=("method", "expected"),
        trap="That is an ecological trap: birds are drawn to nest sites that cannot feed their chicks. Add food "
        "beside the nests, or set settlement to food if your birds choose by it.",
    ),
    corrections=(
        DOUBLED_LINES,
        Correction(
            "steady",
            "A run now goes on until it has no trend; before, chance could stop it during a slow decline.",
            lambda values: values["years"] is None,
        ),
        Correction(
            "area-shares",
            "Cells now hold the area of each class in them, not just the class at their centre.",
            lambda values: values["cell_size"],
        ),
    ),
    parameters=(
        LANDCOVER,
        *EDGE_LAYERS,
        SPECIES,
        Text(
            "guilds",
            "Guilds with bundled scores, or from your tables",
            "Names, separated by commas. Empty: all in your guild table, or else "
            f"{', '.join(DEFAULT_PRESETS)}. "
            f"The other presets are {', '.join(_SPECIES)}.",
            suggestions=(*DEFAULT_PRESETS, *_SPECIES),
            optional=True,
            many=True,
        ),
        Choice(
            "class_scheme",
            "Class scheme of the land cover",
            "For the bundled scores. auto recognises a product by its codes and CRS.",
            "auto",
            options=("auto", *CLASS_SCHEMES),
            titles=("Recognise it", *SCHEME_TITLES),
        ),
        VectorInput(
            "zones", "Zones to total", "Farms, parishes or reserves. They may overlap.", optional=True
        ),
        TableInput(
            "guild_table",
            "Guild table",
            "From the species tool, or bird4pop's bird_guild_params.csv.",
            optional=True,
        ),
        TableInput(
            "habitat_table",
            "Habitat table",
            "Columns code, nesting and foraging, as from the species tool; or bird4pop's bird_habitat_params.csv.",
            optional=True,
        ),
        TableInput(
            "class_table",
            "Class table",
            "For the bundled scores with your own legend: columns code and habitat.",
            optional=True,
            advanced=True,
        ),
        SCORES,
        SCORE_MISSING_ZERO,
        LANDCOVER_FIELD,
        CELL_SIZE,
        CRS,
        replace(DEM, optional=True, advanced=True, help="For the elevation limits."),
        *ForagingSettings.parameters(),
        *as_overrides(Guild, "Empty: each guild's own."),
        Choice(
            "maps",
            "Maps to write",
            "Empty: all, or for a map that is run in tiles pair_density and pairs.",
            optional=True,
            many=True,
            advanced=True,
            options=_MAPS,
        ),
        Number(
            "map_cell_size",
            "Cell size of the maps",
            "A multiple of the run's. Empty: the run's, or in tiles as large as keeps a map within 50 million cells.",
            optional=True,
            unit="m",
            low=0,
            above_low=True,
            advanced=True,
        ),
        Number(
            "tile_size",
            "Side of a tile",
            "It does not change the result. Empty: tiles only where the map does not fit in memory.",
            optional=True,
            unit="cells",
            whole=True,
            low=8,
            advanced=True,
        ),
        *Replication.parameters(),
        SCHEDULER,
        *STUDY_AREA,
    ),
    mapped_by=("landcover",),
    outputs=(
        RasterOutput(
            "pair_density",
            "Breeding pairs",
            "Nests, smoothed so that they show at map scale.",
            "pairs per km²",
            shown=True,
            style=COUNTS,
        ),
        RasterOutput(
            "pair_density_sd",
            "Spread of breeding pairs",
            "Standard deviation between replicates.",
            "pairs per km²",
            style=SPREAD,
        ),
        _PAIRS,
        one_run_of(_PAIRS),
        RasterOutput(
            "sink_nests",
            "Nests that cannot replace themselves",
            "Too little food is in reach for their chicks to make up for the adults that die.",
            "expected nests per cell",
            style=Style(MAGMA[1:]),
            reported=True,
        ),
        RasterOutput(
            "pairs_sd",
            "Spread of pairs this season",
            "Standard deviation between replicates.",
            "per cell",
            style=SPREAD,
        ),
        RasterOutput(
            "nesting_resources",
            "Nesting resources",
            "Nesting score × highest nest density.",
            "expected nests per cell",
        ),
        RasterOutput(
            "foraging_resources",
            "Foraging resources",
            "Area-weighted score of cover and edges.",
            "score 0–5",
            style=_FORAGE,
        ),
        RasterOutput(
            "forage_gathered",
            "Forage gathered",
            "What a nest in the cell gathers from around it.",
            "score 0–5",
            style=_FORAGE,
        ),
        RasterOutput(
            "foraging_rate",
            "Foraging rate",
            "Where the breeding adults feed.",
            "adults per cell",
            style=_FORAGE,
        ),
        RasterOutput("nest_sites_map", "Nest sites", "Drawn around the nesting resources.", "per cell"),
        RasterOutput("fledglings", "Fledglings", "Young raised this season.", "per cell"),
        RasterOutput(
            "surviving_adults", "Surviving adults", "Adults alive after the year's deaths.", "per cell"
        ),
        RasterOutput(
            "surviving_young", "Surviving young", "Fledglings alive after the year's deaths.", "per cell"
        ),
        RasterOutput("arrivals", "Birds after dispersal", "Survivors, where they settle.", "per cell"),
        RasterOutput(
            "pairs_formed", "Pairs formed", "Half the arrivals, before nest sites limit them.", "per cell"
        ),
        RasterOutput("pairs_next_season", "Pairs next season", "Pairs that find a nest site.", "per cell"),
        VectorOutput(
            "zone_totals",
            "Pairs by zone",
            "The zones, with their totals for each guild.",
            "pairs per km²",
            shown=True,
            coloured_by="pairs_per_km2",
            style=Style(MAGMA, hide_zero=False, outline_only=True),
        ),
        SPECIES_VALUES,
        TableOutput(
            "guild_totals", "Totals by guild", "Means and standard deviations over replicates.", shown=True
        ),
        TableOutput(
            "guild_parameters", "Guild parameters", "The values used, and where they come from.", shown=True
        ),
        TableOutput(
            "class_scores",
            "Classes and scores",
            "Each class on the map, with nesting (0–1) and foraging (0–5) scores.",
            shown=True,
        ),
        TableOutput(
            "series", "Pairs by year", "The column population counts pairs. Year 0 has every site occupied."
        ),
        Headline("total_pairs", "Breeding pairs", "All guilds together."),
        Headline(
            "total_pairs_sd",
            "Spread of breeding pairs",
            "Standard deviation between replicates.",
            pooled=True,
        ),
        Headline("nest_sites", "Nest sites", "All guilds together."),
        Headline("sink_share", "Share of nest sites that are sinks", "A pair there cannot replace itself."),
        Headline("years", "Years simulated", "For the guild that took longest."),
    ),
)
