"""The legends of well-known land-cover products, and which of them a map uses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...landscape.cover import Landscape
from ...resources import CLASS_SCHEMES, PRESETS
from ...tables.cells import column_key
from ...tables.reading import TableSource, read_table
from ...tables.writing import unescape_formula
from ..projection import epsg_code

NO_CLASS = {0, 48, 128, 255, 999}
"""Frames and the products' own NoData. They say nothing of the scheme, and are reported later as unscored."""
# Small numbers fit many legends, so those schemes are recognised only in their product's own CRS.
_RECOGNISED_IN = {"ukceh": (27700, 29902, 29903), "corine_grid": (3035,), "corine": None, "worldcover": None}


@dataclass(frozen=True)
class CoverClass:
    name: str
    habitat: str

    @property
    def is_woodland(self) -> bool:
        return self.habitat in ("broadleaf", "conifer", "mixed_woodland", "any_woodland")


def read_legend(source: TableSource, known_habitats: Sequence[str] = ()) -> dict[int, CoverClass]:
    """A bundled scheme by name, or a table of code, habitat and optionally name. Edge codes are added."""
    if isinstance(source, str) and source in CLASS_SCHEMES:
        source = PRESETS / f"classes_{source}.csv"
    return {**_read(PRESETS / "classes_edges.csv"), **_read(source, known_habitats)}


def _read(source: TableSource, known_habitats: Sequence[str] = ()) -> dict[int, CoverClass]:
    table = read_table(source, ["code", "habitat"])
    table.require_unique("code")
    spellings = {column_key(habitat): habitat for habitat in known_habitats}
    habitats = [spellings.get(column_key(habitat), habitat) for habitat in table.texts("habitat")]
    for row, habitat in enumerate(habitats):
        if known_habitats and habitat not in known_habitats:
            raise InputError(
                f"{table.where(row, 'habitat')}: {habitat} is an unknown habitat. Choose one of "
                f"{', '.join(spellings.values())}."
            )
    names = list(map(unescape_formula, table.cells("name"))) if table.has("name") else habitats
    codes = table.numbers("code", whole=True)
    return {
        int(code): CoverClass(name or habitat, habitat.lower())
        for code, name, habitat in zip(codes, names, habitats)
    }


def recognise_scheme(land: Landscape) -> str:
    return scheme_of(land.codes, land.grid.crs)


def scheme_of(present: Sequence[int], crs: str | None) -> str:
    codes = set(present) - NO_CLASS
    fitting = [
        scheme
        for scheme, systems in _RECOGNISED_IN.items()
        if codes <= set(read_legend(scheme)) and (systems is None or epsg_code(crs) in systems)
    ]
    if not fitting and len(codes) > 2 and codes <= set(read_legend("nlcd")):
        return "nlcd"
    if len(fitting) != 1:
        shown = ", ".join(map(str, present[:15])) + (", …" if len(present) > 15 else "")
        raise InputError(
            f"The land cover's codes ({shown}) do not tell which product it is. Choose a class scheme "
            f"(class_scheme: {', '.join(CLASS_SCHEMES)}), or give your own class table or habitat table."
        )
    return fitting[0]
