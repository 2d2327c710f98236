"""Releases, removals and barriers among the patches."""

from __future__ import annotations

from functools import partial

import numpy as np
from shapely.geometry.base import BaseGeometry
from shapely.prepared import prep

from ....ensembles.interventions import Interventions
from ....errors import InputError
from ....landscape.features import Features
from ....landscape.grid import Floats, Indices
from ....layers.projection import parse_crs
from ....layers.study_area import StudyArea
from ....layers.vectors import VectorSource
from ....toolkit.declaration import Job
from ....toolkit.intervention_layers import interventions_from, layers_in_role
from ....toolkit.intervention_parameters import GEOMETRY_OF
from ..barriers import Barrier
from .network import PatchNetwork


def read_interventions(job: Job, network: PatchNetwork) -> tuple[Interventions, list[Barrier]]:
    area, patches = (
        StudyArea(network.grid.padded(job["detection_radius"]), job.monitor, parse_crs(job["crs"])),
        network.patches.geometries,
    )

    def patch_at(point: BaseGeometry, name: str) -> int:
        distances = [shape.distance(point) for shape in patches]
        if min(distances, default=np.inf) > job["detection_radius"]:
            raise InputError(
                f"{name} lies {min(distances, default=np.inf):,.0f} m from the nearest patch, beyond "
                "what a bird notices (detection_radius). Move it onto a patch."
            )
        # The discs of points may overlap.
        return int(np.lexsort((np.abs(network.centres - complex(point.x, point.y)), distances))[0])

    def shares_in(outline: BaseGeometry) -> tuple[Indices, Floats]:
        near = prep(outline)
        met = [
            index
            for index, shape in enumerate(patches)
            if near.intersects(shape.centroid if network.are_points else shape)
        ]
        if not met:
            job.monitor.warn(
                "An area of removal holds no patch, so it does nothing. Check its place and CRS."
            )
        return np.array(met, np.intp), np.array(
            [
                1 if network.are_points else patches[index].intersection(outline).area / patches[index].area
                for index in met
            ]
        )

    def place(source: VectorSource, kind: str) -> Features:
        return area.features(source, kind)

    releases, removals, lines = (
        layers_in_role(job.values, role, partial(place, kind=kind)) for role, kind in GEOMETRY_OF.items()
    )
    barriers = [
        Barrier(*each) for layer in lines for each in zip(layer.geometries, layer.attributes["crossing"])
    ]
    if barriers and network.wrap_width:
        raise InputError("Barriers cannot be placed on a map that is joined at its sides (wrap_width).")
    return interventions_from(releases, removals, patch_at, shares_in), barriers
