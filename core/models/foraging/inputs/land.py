"""A run's land cover, edges and heights, whole or in tiles."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ....errors import NothingThereError
from ....landscape.cover import Landscape
from ....landscape.features import Features
from ....layers.landscapes import EdgeLines, EdgeRaster, open_cover, open_edges, read_cover, read_edges
from ....layers.rasters import open_unless_array
from ....layers.study_area import Layer, StudyArea
from ....layers.tiles import LandscapeTiles
from ....monitor import Monitor
from ....resources import HEDGE_CODE
from ....toolkit.common_parameters import CELL_SIZE, CRS, DEM, EDGE_LAYERS, LANDCOVER, LANDCOVER_FIELD
from ....toolkit.declaration import Job
from ....toolkit.edge_layers import EDGE_CHANGES, edge_layers
from .bird_tables import read_scores


class Sources(NamedTuple):
    area: StudyArea
    cover: Layer
    heights: Any
    edges: list[EdgeRaster | EdgeLines]


def open_sources(job: Job, zones: Features | None = None) -> Sources:
    def opened(monitor: Monitor) -> Sources:
        cover = open_cover(job["landcover"], job["landcover_field"], job["cell_size"], job["crs"])
        heights = None if job["dem"] is None else open_unless_array(job["dem"])
        edges = open_edges(edge_layers(job, HEDGE_CODE if _scores_hedges(job) else None))
        others = [heights, *(edge.source for edge in edges), zones]
        return Sources(
            StudyArea.around(cover, others, crs=job["crs"], cell_size=job["cell_size"], monitor=monitor),
            cover,
            heights,
            edges,
        )

    return job.shared("sources", _key(job), opened)


def read_land(job: Job, sources: Sources) -> Landscape:
    def read(monitor: Monitor) -> Landscape:
        area = replace(sources.area, monitor=monitor)
        land = read_cover(area, sources.cover, job["landcover_field"], sources.heights, area.grid.size)
        return replace(land, edges=read_edges(area, sources.edges))

    land = job.shared("landscape", _key(job), read)
    for change in job.values.get(EDGE_CHANGES, ()):
        # A plan has been checked against the whole map. It may lie beyond a study area's buffer.
        with suppress(NothingThereError):
            land = land.with_edges(
                read_edges(replace(sources.area, monitor=job.monitor), [change], land.edges)
            )
    return land


def read_tiles(job: Job, sources: Sources) -> LandscapeTiles:
    edges = [*sources.edges, *job.values.get(EDGE_CHANGES, ())]
    return LandscapeTiles(
        replace(sources.area, monitor=job.monitor),
        sources.cover,
        job["landcover_field"],
        sources.heights,
        edges,
    )


def _key(job: Job) -> list[Any]:
    return [job[item.name] for item in (LANDCOVER, LANDCOVER_FIELD, DEM, CELL_SIZE, CRS, *EDGE_LAYERS)]


def _scores_hedges(job: Job) -> bool:
    table = job["habitat_table"]
    return table is None or all(HEDGE_CODE in habitats for habitats in read_scores(table).values())
