"""Reading releases, removals and barriers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..ensembles.interventions import Interventions, Release, Removal
from ..errors import InputError
from ..landscape.features import Features, simple_parts
from ..landscape.grid import Floats, Indices
from ..parameters import Number
from .intervention_parameters import INTERVENTIONS, PLANS

_DECLARED = {
    item.name: item for group in INTERVENTIONS.values() for item in group if isinstance(item, Number)
}
_COLUMNS = {
    "releases": {
        "number": ("release_number", "release_number_field"),
        "year": ("release_year", "release_year_field"),
    },
    "removals": {
        "rate": ("removal_rate", "removal_rate_field"),
        "quota": ("removal_quota", "removal_quota_field"),
    },
    "barriers": {"crossing": ("crossing_chance", "crossing_field")},
}
_NEEDED = {"releases": ("number",), "removals": ("rate", "quota"), "barriers": ("crossing",)}
_SHARED = "shares_a_quota"


def with_terms(features: Features, role: str, values: Mapping[str, Any]) -> Features:
    """With the numbers of its role as its only attributes, and NaN where one is not given."""
    terms = {
        usual: _column(features, usual, _DECLARED[constant], values[constant], values[field])
        for usual, (constant, field) in _COLUMNS[role].items()
    }
    if role == "removals":
        terms.update(
            {name: _column(features, name, _DECLARED["release_year"]) for name in ("first_year", "last_year")}
        )
        once = _column(features, "year", _DECLARED["release_year"])
        terms.update(
            {name: np.where(np.isnan(terms[name]), once, terms[name]) for name in ("first_year", "last_year")}
        )
        terms[_SHARED] = np.full(
            len(features), float(values["removal_quota"] is not None and not values["removal_quota_field"])
        )
    lacking = np.isnan([terms[name] for name in _NEEDED[role]]).all(axis=0)
    if lacking.any():
        wanted = " or ".join(f"{name} ({_COLUMNS[role][name][0]})" for name in _NEEDED[role])
        raise InputError(
            f"{features.name}, feature {features.positions[int(lacking.argmax())]}, has no {wanted}. "
            "Give it as a constant or in a field."
        )
    return replace(features, attributes=terms)


def _column(
    features: Features, usual: str, allowed: Number, constant: float | None = None, field: str | None = None
) -> Floats:
    if not field and constant is None and usual in map(str.casefold, features.attributes):
        field = usual
    numbers = np.full(len(features), np.nan if constant is None else constant, np.float64)
    if field:
        filled = [
            row
            for row, value in enumerate(features.column(field))
            if value not in (None, "") and value == value
        ]
        numbers[filled] = features.select(filled).numbers(field, allowed)
    return numbers


def layers_in_role(values: Mapping[str, Any], role: str, place: Callable[[Any], Features]) -> list[Features]:
    """The run's own and a scenario's. `place` brings a layer into the model's CRS."""
    own = [] if values[role] is None else [with_terms(place(values[role]), role, values)]
    return own + [place(features) for name, features in values.get(PLANS, ()) if name == role]


def interventions_from(
    releases: Sequence[Features],
    removals: Sequence[Features],
    place_at: Callable[[BaseGeometry, str], int],
    shares_in: Callable[[BaseGeometry], tuple[Indices, Floats]],
) -> Interventions:
    """`place_at` gives a point's place, and is told its name for a refusal."""
    freed = []
    for layer in releases:
        for shape, position, number, year in zip(
            layer.geometries, layer.positions, layer.attributes["number"], layer.attributes["year"]
        ):
            parts = list(simple_parts(shape))
            freed += [
                Release(
                    place_at(point, f"{layer.name}, feature {position},"),
                    (int(number) + index) // len(parts),
                    None if np.isnan(year) else int(year),
                )
                for index, point in enumerate(parts)
            ]
    # Polygons on the same terms are one area, so that it does not matter how they were drawn.
    areas: dict[tuple[Any, ...], dict[float, list[BaseGeometry]]] = defaultdict(lambda: defaultdict(list))
    for number, layer in enumerate(removals):
        columns = (layer.attributes[name] for name in ("rate", "quota", "first_year", "last_year", _SHARED))
        for row, (shape, rate, quota, first, last, shared) in enumerate(zip(layer.geometries, *columns)):
            rate, *years = np.where(
                np.isnan([rate, first, last]), [1, -np.inf, np.inf], [rate, first, last]
            ).tolist()
            owner = None if np.isnan(quota) else (number, None if shared else row)
            areas[(owner, None if np.isnan(quota) else int(quota), *years)][rate].append(shape)

    def removal(by_rate: dict[float, list[BaseGeometry]], *terms: Any) -> Removal:
        parts = [
            (places, rate * shares)
            for rate, shapes in by_rate.items()
            for places, shares in [shares_in(unary_union(shapes))]
        ]
        places, owner = np.unique(np.concatenate([places for places, _ in parts]), return_inverse=True)
        return Removal(
            places,
            np.bincount(owner, np.concatenate([shares for _, shares in parts]), len(places)).astype(float),
            1,
            *terms,
        )

    return Interventions(freed, [removal(by_rate, *key[1:]) for key, by_rate in areas.items()])
