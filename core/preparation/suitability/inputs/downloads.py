"""Which rows of a download are records of one species, with an account of the others."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ....errors import InputError
from ....landscape.grid import Floats, Mask
from ....layers.records.coordinates import is_coordinate
from ....layers.records.survey_sites import Sites
from ....monitor import Monitor
from ....tables.cells import column_key, text_key
from ..parameters import RecordRules

_SPECIES = (
    "species",
    "scientificname",
    "acceptedscientificname",
    "speciesname",
    "taxonname",
    "taxon",
    "spid",
    "speciescode",
    "speciesid",
    "taxonspeciesname",
    "latinname",
    "latin",
    "binomial",
    "sciname",
    "sp",
    "spp",
    "comname",
    "englishname",
    "commonname",
    "vernacularname",
)
_STATUS = ("occurrencestatus", "speciesobserved", "observationcount")
_COUNTS = ("count", "counts", "abundance", "howmany", "individuals")
_UNCERTAINTY = re.compile(r"coordinateuncertainty.*|(public)?positionalaccuracy|uncertainty(\(?m\)?)?")
_BACKGROUND = ("background", "pseudoabsence", "pseudo-absence", "bg")
_MOST_LISTED = 20
_FEW_ABSENCES = 0.1


@dataclass
class Account:
    """Rows read, and rows dropped by reason."""

    read: int = 0
    dropped: Counter[str] = field(default_factory=Counter)

    def drop(self, reason: str, rows: ArrayLike) -> None:
        self.dropped[reason] += int(np.sum(rows))

    def columns(self) -> dict[str, list[object]]:
        lines = {"read": self.read, **{f"dropped: {why}": count for why, count in (+self.dropped).items()}}
        return {"rows": [*lines, "used"], "count": [*lines.values(), self.read - sum(self.dropped.values())]}


def is_used(column: str) -> bool:
    key = column_key(column)
    return (
        key in (*_SPECIES, *_STATUS, "individualcount", "presence")
        or is_coordinate(column)
        or bool(_UNCERTAINTY.fullmatch(key))
    )


def _columns(sites: Sites, keys: tuple[str, ...]) -> list[str]:
    return [column for key in keys for column in sites.columns if column_key(column) == key]


def species_columns(sites: Sites) -> list[str]:
    """One of 0 and 1 is a response."""
    return [
        column
        for column in _columns(sites, _SPECIES)
        if column not in sites.binary_columns([column]) and any(sites.texts(column))
    ]


def background_rows(sites: Sites) -> Mask:
    """As MaxEnt's files mark them."""
    marked = [
        np.array([each.lower() in _BACKGROUND for each in sites.texts(column)])
        for column in species_columns(sites)[:1]
    ]
    return marked[0] if marked else np.zeros(len(sites.rows), bool)


def of_species(sites: Sites, wanted: str | None, monitor: Monitor) -> Mask:
    """Background rows are of none."""
    columns, others = species_columns(sites), ~background_rows(sites)
    if not columns:
        if wanted and wanted != "all" and not sites.has(wanted):
            raise InputError(
                f"{sites.name} has no column of species, and none called {wanted}. Leave species empty."
            )
        return others
    counts = Counter(sites.texts(columns[0])[others].tolist())
    counts.pop("", None)
    listed = ", ".join(f"{name} ({count:,})" for name, count in counts.most_common(_MOST_LISTED)) + ", …" * (
        len(counts) > _MOST_LISTED
    )
    if wanted == "all":
        if len(counts) > 1:
            monitor.warn(
                f"The {len(counts):,} species of {sites.name} are pooled into one: {listed}. For one of "
                "them, set species."
            )
        return others
    if not wanted:
        if len(counts) > 1:
            raise InputError(f"{sites.name} holds {len(counts):,} species: {listed}. Choose one (species).")
        # In a download, a blank is a record of the genus or the family.
        return others & ((sites.texts(columns[0]) != "") | (len(columns) == 1))
    key = text_key(wanted.replace("_", " "))
    for column in columns:
        names = sites.texts(column)
        # A Latin name may be followed by its author, or by a subspecies.
        same = {
            name
            for name in set(names.tolist())
            if (own := text_key(name.replace("_", " "))) == key
            or (
                " " in key
                and not column.lower().startswith(("com", "english", "vern"))
                and own.startswith(f"{key} ")
            )
        }
        if same:
            return np.array([name in same for name in names])
    raise InputError(f"{sites.name} has no record of {wanted}. It holds {listed}.")


def stated_outcomes(sites: Sites, mapped: bool) -> Floats | None:
    """1 or 0 where a download's own columns say whether the species was there. A blank is a presence."""
    columns = _columns(sites, _STATUS) + _columns(sites, ("individualcount", *_COUNTS * mapped))
    if not columns:
        return None
    words = [
        np.array(
            [each.lower() in ("absent", "absence", "0", "0.0", "false", "no") for each in sites.texts(column)]
        )
        for column in columns
    ]
    return (~np.any(words, axis=0)).astype(float)


def are_stray_absences(outcomes: Floats) -> bool:
    """A few among many presences do not make a survey."""
    return 0 < int(np.count_nonzero(outcomes == 0)) < max(5, _FEW_ABSENCES * len(outcomes))


def too_coarse(sites: Sites, rules: RecordRules, monitor: Monitor) -> Mask:
    if rules.max_uncertainty is None:
        return np.zeros(len(sites.rows), bool)
    stated = [sites.numbers(column) for column in sites.columns if _UNCERTAINTY.fullmatch(column_key(column))]
    stated += [] if sites.uncertainty is None else [sites.uncertainty]
    if not stated:
        monitor.warn(f"{sites.name} states no uncertainty, so max_uncertainty drops nothing.")
    return np.fmax.reduce([np.zeros(len(sites.rows)), *stated]) > rules.max_uncertainty
