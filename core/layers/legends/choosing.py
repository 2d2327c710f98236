"""The one place that decides which legend a land-cover map has."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from ...errors import InputError
from ...landscape.features import Features
from ...monitor import Monitor
from ...resources import CLASS_SCHEMES
from ...tables.cells import column_key
from ...tables.reading import TableSource
from ..rasters import RasterLayer
from .class_schemes import NO_CLASS, read_legend, scheme_of
from .own_names import own_names

_USUAL_WORDS = {
    "any_woodland": "woodland, wood, woods, forest, trees",
    "broadleaf": "broadleaf woodland, broadleaved, deciduous woodland, deciduous",
    "conifer": "coniferous, conifers, conifer woodland",
    "arable": "crops, crop",
    "any_grass": "grass",
    "improved_grass": "pasture",
    "seminatural_grass": "meadow, rough grassland",
    "heath": "heathland, moor, moorland",
    "water": "lake, river, sea",
    "urban": "town, built, built-up, built area",
}
_TELLING_CODES = 5


def classes_of(
    cover: RasterLayer | Features | None,
    codes: Sequence[int],
    crs: str | None,
    scheme: str,
    class_table: Any,
    monitor: Monitor,
) -> TableSource:
    """A scheme's name or a class table, for a map with these codes."""
    present = set(codes) - NO_CLASS
    named = [] if cover is None else own_names(cover)
    if isinstance(cover, Features) and named:
        return _from_text(cover.name, named[0], class_table or (None if scheme == "auto" else scheme))
    if class_table:
        return class_table
    name = cover.name if cover is not None else "The land cover"
    fitting = [each for each in CLASS_SCHEMES if present and present <= set(read_legend(each))]
    if (
        isinstance(cover, RasterLayer)
        and cover.is_picture
        and not set(fitting) - {"poll4pop"}
        and scheme not in fitting
    ):
        raise InputError(
            f"{name} is an RGB picture of a map. Its colours are no classes: give the raster of class codes."
        )
    if scheme != "auto":
        if present and not present & set(read_legend(scheme)):
            hint = f"They fit {' or '.join(fitting)}." if fitting else "Give a class table."
            raise InputError(
                f"No code of {name} ({', '.join(map(str, sorted(present)[:15]))}) is in the class "
                f"scheme {scheme}. {hint}"
            )
        return scheme
    for names in named:
        habitats = {code: _vocabulary().get(column_key(names.get(code, ""))) for code in sorted(present)}
        if present and all(habitats.values()):
            monitor.note(f"The classes are those that the attribute table of {name} names.")
            return _agreeing_scheme(habitats, fitting) or _table(
                {code: names[code] for code in names if column_key(names[code]) in _vocabulary()},
                _vocabulary(),
            )
    scheme = scheme_of(codes, crs)
    if _is_telling(scheme, present) and not any(
        any(not each.isdigit() for each in names.values()) for names in named
    ):
        monitor.note(f"The land cover's codes were recognised as the class scheme {scheme}.")
    else:
        legend = read_legend(scheme)
        monitor.warn(
            f"The codes of {name} fit the class scheme {scheme}, but would fit other legends too. They were read as: "
            f"{'; '.join(f'{code} {legend[code].name}' for code in sorted(present))}. Set class_scheme "
            "to confirm or change that"
            f"{' (ukceh_aggregate has ten classes)' * (scheme == 'ukceh' and max(present, default=0) <= 10)}, "
            "or give a class table."
        )
    return scheme


def _is_telling(scheme: str, present: set[int]) -> bool:
    """A legend of one's own has few classes, or counts them from 1."""
    return scheme == "corine" or (
        len(present) >= _TELLING_CODES and max(present) >= 20 and max(present) != len(present)
    )


def _agreeing_scheme(habitats: Mapping[int, str | None], schemes: Sequence[str]) -> str | None:
    """It also has the classes that the map lacks, and a plan may add."""
    return next(
        (
            each
            for each in schemes
            if all(read_legend(each)[code].habitat == habitat for code, habitat in habitats.items())
        ),
        None,
    )


@cache
def _vocabulary() -> dict[str, str]:
    """Habitats by every name that a bundled scheme has, and by CORINE's codes, which its attribute tables hold."""
    words = {column_key(word): habitat for habitat, text in _USUAL_WORDS.items() for word in text.split(", ")}
    for scheme in reversed(CLASS_SCHEMES):
        for code, kind in read_legend(scheme).items():
            words.update(
                dict.fromkeys(
                    map(column_key, (kind.name, kind.habitat, *[str(code)] * (scheme == "corine"))),
                    kind.habitat,
                )
            )
    return words


def _from_text(layer: str, names: Mapping[int, str], own: TableSource | None) -> TableSource:
    legend = read_legend(own) if own else {}
    words = {**_vocabulary(), **{column_key(kind.name): kind.habitat for kind in legend.values()}}
    if unknown := [name for name in names.values() if column_key(name) not in words]:
        raise InputError(
            f"These classes of {layer} are in no known legend: {', '.join(unknown[:20])}. Give a class "
            "table with a code, their name and a habitat for each, or make a habitat table with the species tool."
        )
    return _table(names, words)


def _table(names: Mapping[int, str], words: Mapping[str, str]) -> dict[str, list[Any]]:
    return {
        "code": list(names),
        "name": list(names.values()),
        "habitat": [words[column_key(name)] for name in names.values()],
    }
