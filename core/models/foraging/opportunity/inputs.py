"""Where an action may go, and what it costs there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from shapely.geometry.base import BaseGeometry
from shapely.ops import linemerge, unary_union

from ....errors import InputError
from ....landscape.edges import line_cover
from ....landscape.features import Features, simple_parts
from ....landscape.grid import Floats, Grid, Indices, block_sums
from ....layers.backends import backend
from ....layers.study_area import StudyArea
from ....layers.tiles import Indexed
from ....layers.vectors import open_features, tidy
from ....monitor import silenced
from ....parameters import Number
from ....toolkit.declaration import Job
from ..parameters import Guild
from .model import Action

_COST = Number("cost", "Cost", "", low=0)
_WEIGHT = Number("weights", "A weight", "")
_BESIDE = 5
"""Metres. A boundary this near a hedge has one already."""
_SAME_LINE, _CROSSING = 0.5, 0.01
"""Metres apart; and the km that two lines may share by crossing."""
_SAMPLES = 10_000
_LEAST = 1e-3
_ROW = "row before cutting"


@dataclass(frozen=True, eq=False)
class Candidates:
    features: Features
    amounts: sparse.csr_matrix
    """Candidates × cells, in km or ha."""
    costs: Floats


def read_weights(given: Sequence[str] | None, guilds: Sequence[Guild]) -> list[float]:
    weights = dict.fromkeys((guild.name.casefold() for guild in guilds), 1.0)
    for entry in given or ():
        name, _, value = entry.partition("=")
        if name.strip().casefold() not in weights or not value.strip():
            raise InputError(
                f"The weight {entry} cannot be read. Write name=number, for any of {', '.join(weights)}."
            )
        weights[name.strip().casefold()] = _WEIGHT.accept(value)
    return list(weights.values())


def read_candidates(
    job: Job,
    area: StudyArea,
    action: Action,
    allowed: BaseGeometry,
    barred: Features | None,
    hedges: Features | None,
) -> Candidates:
    """Cut to the `allowed` land, less what is `barred`. Lines also lose the stretches that have `hedges`."""
    opened = open_features(job["candidates"], "any")
    are_polygons = any(shape is not None and "Polygon" in shape.geom_type for shape in opened.geometries)
    if action.width is None and not are_polygons:
        raise InputError(
            f"A change of cover needs parcels, but {opened.name} holds no polygons. For hedges, give a width."
        )
    features, kind = (
        area.features(opened, "polygon" if are_polygons else "line"),
        "polygon" if action.width is None else "line",
    )
    if are_polygons and kind == "line":
        if job["cost_field"]:
            raise InputError(
                "A boundary belongs to two fields, so it cannot take its cost from one. Give unit_cost, or lines."
            )
        network = unary_union([shape.boundary for shape in features.geometries])
        features = Features(
            list(simple_parts(linemerge(list(simple_parts(network))))), {}, features.crs, features.name
        )
    whole = np.array([_size(shape, action) for shape in features.geometries])
    per_unit = (
        features.numbers(job["cost_field"], _COST) / whole
        if job["cost_field"]
        else np.full(len(whole), job["unit_cost"])
    )
    obstacles = [(Indexed(layer), reach) for layer, reach in ((barred, 0), (hedges, _BESIDE)) if layer]
    shapes, rivals = [], Indexed(features)
    for row, shape in enumerate(features.geometries):
        area.monitor.check()
        near = area.grid.window(shape.envelope.buffer(_BESIDE).bounds)[0]
        # Land that two candidates share is bought once, with the first.
        for other in (features.geometries[earlier] for earlier in rivals.rows_on(near) if earlier < row):
            taken = other if action.width is None else other.buffer(_SAME_LINE)
            if _size(shape.intersection(taken), action) > (0 if action.width is None else _CROSSING):
                shape = shape.difference(taken)
        shape = shape.intersection(allowed)
        for index, reach in obstacles:
            for other in index.on(near).geometries:
                shape = shape.difference(other.buffer(reach) if reach else other)
        shapes.append(shape if _size(shape, action) > _LEAST else None)
    cut = replace(
        features, geometries=shapes, attributes={**features.attributes, _ROW: list(range(len(shapes)))}
    )
    cut = tidy(cut, kind, features.crs, None, silenced(area.monitor))
    if not len(cut):
        raise InputError(
            f"Nothing of {opened.name} is left to plant: it is all outside the study area, ruled out, "
            "or hedged already."
        )
    pieces = [_cells_of(shape, action, area.grid) for shape in cut.geometries]
    starts = np.cumsum([0, *(len(cells) for cells, _ in pieces)])
    cells, amounts = map(np.concatenate, zip(*pieces))
    costs = per_unit[cut.attributes[_ROW]] * [_size(shape, action) for shape in cut.geometries]
    own = {name: values for name, values in cut.attributes.items() if name != _ROW}
    return Candidates(
        replace(cut, attributes=own),
        sparse.csr_matrix((amounts, cells, starts), (len(cut), area.grid.size)),
        costs,
    )


def _size(shape: BaseGeometry, action: Action) -> float:
    return shape.area / 1e4 if action.width is None else shape.length / 1e3


def _cells_of(shape: BaseGeometry, action: Action, grid: Grid) -> tuple[Indices, Floats]:
    if action.width is not None:
        cover = line_cover(action.code, [shape], np.array([1e-3]), grid)
        return cover.cells, cover.areas
    window, top, left = grid.window(shape.bounds)
    parts = max(1, int(np.sqrt(_SAMPLES / window.size)))
    shares = block_sums(backend().burn([shape], [1.0], window.split(parts)) == 1, parts) / parts**2
    rows, columns = np.nonzero(shares)
    return (rows + top) * grid.columns + columns + left, shares[rows, columns] * grid.cell_area / 1e4
