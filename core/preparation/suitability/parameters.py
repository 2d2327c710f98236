"""The parameters of a suitability model."""

from __future__ import annotations

from dataclasses import dataclass

from ...errors import InputError
from ...parameters import Choice, Declared, Flag, Number, Text, declare, illustrative, published


@dataclass(frozen=True)
class SuitabilitySettings(Declared):
    method: str = declare(
        Choice,
        "Method",
        "glm: logistic regression with linear and squared terms. gam: a smooth curve for each predictor. "
        "brt: boosted regression trees, which also find interactions.",
        "glm",
        options=("glm", "gam", "brt"),
        source=published("the simplest of the three in Zurell et al. 2012"),
    )
    splits: int = declare(
        Number,
        "Evaluation splits",
        "How often the model is fitted to a random part of the records and tested on the rest.",
        100,
        unit="count",
        whole=True,
        low=1,
        high=10_000,
        source=published("Zurell et al. 2012, Table A1"),
    )
    test_share: float = declare(
        Number,
        "Share of records tested",
        "Held back in each split, from presences and absences alike.",
        0.3,
        unit="0–1",
        low=0.05,
        high=0.5,
        advanced=True,
        source=illustrative("the common 70/30 split"),
    )
    block_size: float | None = declare(
        Number,
        "Side of the spatial blocks",
        "Best above the distance over which records resemble each other. Empty: a sixth of the longer side "
        "of the records' extent.",
        optional=True,
        unit="m",
        low=1e-3,
        advanced=True,
    )
    block_folds: int = declare(
        Number,
        "Spatial folds",
        "The blocks are dealt into this many groups, and each group is tested once.",
        5,
        unit="count",
        whole=True,
        low=2,
        high=100,
        advanced=True,
        source=illustrative("a common choice"),
    )
    background_points: int = declare(
        Number,
        "Background points",
        "Random cells that stand in for absences, where the records are presences only.",
        10_000,
        unit="count",
        whole=True,
        low=10,
        high=1_000_000,
        advanced=True,
        source=illustrative("a common choice"),
    )
    basis_size: int = declare(
        Number,
        "Splines for each predictor, for gam",
        "An upper limit on a curve's detail. Its smoothness is estimated from the records.",
        10,
        unit="count",
        whole=True,
        low=4,
        high=40,
        advanced=True,
        source=illustrative("enough for a curve with a few bends"),
    )
    trees: int = declare(
        Number,
        "Trees, for brt",
        "Thousands of records can bear more.",
        100,
        unit="count",
        whole=True,
        low=1,
        high=100_000,
        advanced=True,
        source=illustrative("suits a few hundred records"),
    )
    learning_rate: float = declare(
        Number,
        "Learning rate, for brt",
        "The weight of each tree. A lower rate needs more trees.",
        0.05,
        unit="0–1",
        low=0,
        above_low=True,
        high=1,
        advanced=True,
        source=illustrative("suits 100 trees"),
    )
    tree_depth: int = declare(
        Number,
        "Depth of the trees, for brt",
        "How many predictors can interact.",
        2,
        unit="levels",
        whole=True,
        low=1,
        high=20,
        advanced=True,
        source=illustrative("interactions of pairs"),
    )
    bag_fraction: float = declare(
        Number,
        "Share of records for each tree, for brt",
        "Drawn anew for each tree.",
        0.5,
        unit="0–1",
        low=0.2,
        high=1,
        advanced=True,
        source=illustrative("a common choice"),
    )
    leaf_size: int = declare(
        Number,
        "Fewest records in a leaf, for brt",
        "Larger leaves give smoother responses. Small samples get smaller ones, so that trees can branch.",
        10,
        unit="count",
        whole=True,
        low=1,
        advanced=True,
        source=illustrative("a common choice"),
    )


@dataclass(frozen=True)
class RecordRules(Declared):
    """Which records are used, and what they are set against."""

    species: str | None = declare(
        Text, "Species", "Needed if the records hold several. all pools them.", optional=True, formerly="all"
    )
    class_predictors: tuple[str, ...] | None = declare(
        Text,
        "Predictors that are classes",
        "Such as land cover. A raster with a colour table or an attribute table is one anyway.",
        optional=True,
        many=True,
        advanced=True,
    )
    max_uncertainty: float | None = declare(
        Number,
        "Coarsest record to keep",
        "By its stated uncertainty, or its grid square. Records that state none are kept.",
        optional=True,
        unit="m",
        low=0,
        advanced=True,
    )
    thin: bool = declare(
        Flag,
        "Keep one record a cell",
        "A presence, if there is one. Presences alone are always thinned.",
        False,
        advanced=True,
    )
    background: str = declare(
        Choice,
        "Background",
        "For presences alone. random: any cell. other_species: the cells with a record of any species "
        "in the file, which share the bias of where people looked.",
        "random",
        options=("random", "other_species"),
        advanced=True,
    )


@dataclass(frozen=True)
class Timeline(Declared):
    """Which years the predictor rasters stand for."""

    future_years: tuple[int, ...] | None = declare(
        Number,
        "Future years",
        "One for each set of future rasters, in rising order, such as 2050, 2070.",
        optional=True,
        many=True,
        whole=True,
        low=1,
        high=9999,
    )
    present_year: int = declare(
        Number,
        "Present year",
        "The year of the predictor rasters. It names the first band.",
        2020,
        whole=True,
        low=1,
        high=9999,
    )
    changing_predictors: tuple[str, ...] | None = declare(
        Text,
        "Predictors that change",
        "Their names, if the future rasters hold only these. The others stay as they are. Empty: all change.",
        optional=True,
        many=True,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if list(self.years) != sorted(set(self.years)):
            raise InputError(
                f"The future years (future_years) must rise, and follow the present year (present_year), "
                f"{self.present_year}. They are {', '.join(map(str, self.years[1:]))}."
            )

    @property
    def years(self) -> tuple[int, ...]:
        return (self.present_year, *(self.future_years or ()))
