"""Vector data as the core sees it: shapely geometries with attributes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Callable

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..errors import InputError
from ..parameters import Number
from .grid import Floats


@dataclass(frozen=True, eq=False)
class Features:
    """A shapely geometry (or None) for each feature, and a list or array for each attribute."""

    geometries: Sequence[Any]
    attributes: Mapping[str, Any] = field(default_factory=dict)
    crs: str | None = None
    name: str = "features"
    selected_from: Sequence[int] | None = None
    """The `positions` of a selection."""

    def __len__(self) -> int:
        return len(self.geometries)

    @property
    def positions(self) -> Sequence[int]:
        """Each feature's place in the user's layer, from 1, even after others were skipped."""
        return range(1, len(self) + 1) if self.selected_from is None else self.selected_from

    def select(self, indices: Sequence[int]) -> Features:
        attributes = {name: [values[i] for i in indices] for name, values in self.attributes.items()}
        shapes, positions = ([values[i] for i in indices] for values in (self.geometries, self.positions))
        return replace(self, geometries=shapes, attributes=attributes, selected_from=positions)

    def with_attributes(self, added: Mapping[str, Any]) -> Features:
        """Adds results beside the user's attributes, under another name where one is taken."""
        attributes = dict(self.attributes)
        for name, values in added.items():
            attributes[unused_name(name, attributes)] = values
        return replace(self, attributes=attributes)

    def column(self, name: str) -> Sequence[Any]:
        for candidate in (name, *(key for key in self.attributes if key.casefold() == name.casefold())):
            if candidate in self.attributes:
                return self.attributes[candidate]
        if not len(self):  # some formats keep no fields without features
            return []
        raise InputError(
            f"{self.name} has no field {name}. Its fields: {', '.join(self.attributes) or 'none'}."
        )

    def numbers(self, name: str, allowed: Number, fallback: float | None = None) -> Floats:
        """A field as numbers, with `fallback` for empty values."""
        numbers = []
        for position, value in zip(self.positions, self.column(name)):
            if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
                value = fallback
            try:
                numbers.append(replace(allowed, optional=False, default=None).accept(value))
            except InputError:
                found = "empty" if value is None else value
                raise InputError(
                    f"{self.name}, feature {position}, field {name}: must be {allowed.allowed}, not {found}."
                ) from None
        return np.array(numbers, dtype=np.float64)


def unused_name(name: str, taken: Mapping[str, Any]) -> str:
    """GeoPackage field names ignore letter case, so this does too."""
    used = {key.casefold() for key in taken}
    candidate, number = name, 1
    while candidate.casefold() in used:
        number += 1
        candidate = f"{name}_{number}"
    return candidate


def simple_parts(geometry: BaseGeometry | None) -> Iterator[BaseGeometry]:
    """The points, lines and polygons inside any geometry."""
    if geometry is None or geometry.is_empty:
        return
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from simple_parts(part)
    else:
        yield geometry


def map_coordinates(
    geometry: BaseGeometry, move: Callable[[Floats, Floats], tuple[Floats, Floats]]
) -> BaseGeometry:
    """The 2D geometry with every vertex moved. Shapely 1.8 and 2 share no lasting function for this."""

    def moved(path: BaseGeometry) -> Floats:
        vertices = np.asarray(path.coords)
        return np.column_stack(move(vertices[:, 0], vertices[:, 1]))

    if hasattr(geometry, "geoms"):
        return type(geometry)([map_coordinates(part, move) for part in geometry.geoms if not part.is_empty])
    if geometry.geom_type == "Polygon":
        return type(geometry)(moved(geometry.exterior), [moved(ring) for ring in geometry.interiors])
    return type(geometry)(moved(geometry)[0] if geometry.geom_type == "Point" else moved(geometry))
