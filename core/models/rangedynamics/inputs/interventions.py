"""Releases and removals on the range model's cells."""

from __future__ import annotations

from functools import partial

import numpy as np
from shapely.geometry.base import BaseGeometry

from ....ensembles.interventions import Interventions
from ....errors import InputError
from ....landscape.grid import Floats, Indices
from ....layers.mixtures import polygon_shares
from ....layers.projection import parse_crs
from ....layers.study_area import StudyArea
from ....toolkit.declaration import Job
from ....toolkit.intervention_layers import interventions_from, layers_in_role
from .range_landscape import RangeLandscape


def read_interventions(job: Job, land: RangeLandscape) -> Interventions:
    area = StudyArea(land.grid, job.monitor, parse_crs(job["crs"]))

    def cell_at(point: BaseGeometry, name: str) -> int:
        cell = int(land.grid.cells_at([point.x], [point.y])[0])
        if cell < 0 or not land.valid.flat[cell]:
            raise InputError(
                f"{name} lies where the maps have no value, so nothing can be released there. Move it."
            )
        return cell

    def shares_in(shape: BaseGeometry) -> tuple[Indices, Floats]:
        shares = polygon_shares([shape], [1], land.grid).get(1, np.zeros(1)).ravel()
        return np.flatnonzero(shares), shares[shares > 0]

    releases = layers_in_role(job.values, "releases", partial(area.features, kind="point"))
    removals = layers_in_role(job.values, "removals", partial(area.features, kind="polygon"))
    return interventions_from(releases, removals, cell_at, shares_in)
