"""The figures of a run, from its declaration and results."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..landscape.features import Features
from ..landscape.grid import Bounds, Raster
from ..layers.backdrops import read_backdrop
from ..layers.vectors import extent, tidy
from ..monitor import Monitor, silenced
from ..report.charts import draw_chart
from ..report.maps import MAP_PIXELS, Setting, draw_features, draw_rasters
from ..report.pictures import Picture, picture
from ..report.scales import band_limits, colour_limits
from ..report.words import plain
from .declaration import MapOutput, RasterOutput, Results, Tool, VectorOutput

_MOST_BANDS = 8
_ROOM = 0.04

Drawing = tuple[Figure, str, str]


def draw_figures(tool: Tool, values: Mapping[str, Any], results: Results, monitor: Monitor) -> list[Picture]:
    pictures: dict[str, Picture] = {}
    for figure, title, caption in _drawings(tool, values, results, silenced(monitor)):
        monitor.check()
        made = picture(figure, title, caption, monitor.check)
        monitor.check()
        name = made.name if made.name not in pictures else f"{made.name}_{len(pictures)}"
        pictures[name] = replace(made, name=name)
    return list(pictures.values())


def coloured_field(output: VectorOutput, names: list[str]) -> str:
    """The result's field. Where the user's layer had one of that name, ours comes later, with a number."""
    return [name for name in names if re.fullmatch(rf"{output.coloured_by}(_\d+)?", name)][-1]


def _drawings(tool: Tool, values: Mapping[str, Any], results: Results, monitor: Monitor) -> Iterator[Drawing]:
    scene, settings = results.scene, {}

    def setting(bounds: Bounds, crs: str | None) -> Setting:
        bounds = scene.focus or bounds
        if bounds not in settings:
            plan = [_in_crs(each, crs, monitor) for each in scene.plan]
            backdrop = read_backdrop(scene.backdrop or values, bounds, crs, MAP_PIXELS // 2, monitor)
            settings[bounds] = Setting(
                bounds, backdrop, [shape for each in plan for shape in each.geometries]
            )
        return settings[bounds]

    if scene.sides:
        yield from _before_and_after(
            *scene.sides, setting(scene.sides[1].grid.bounds, scene.sides[1].grid.crs)
        )
    for output in tool.outputs_of(MapOutput):
        if not (output.shown or output.reported) or output.name in scene.left_out:
            continue
        if isinstance(output, RasterOutput) and output.name in results.rasters:
            raster = results.rasters[output.name]
            yield from _raster_drawings(output, raster, setting(raster.grid.bounds, raster.grid.crs))
        elif isinstance(output, VectorOutput) and output.name in results.vectors:
            features = results.vectors[output.name]
            if bounds := extent(features):
                column = features.attributes[coloured_field(output, list(features.attributes))]
                numbers = np.array(column, dtype=np.float64)
                limits, around = (
                    colour_limits(numbers, output.style),
                    setting(_with_room(bounds), features.crs),
                )
                figure = draw_features(features, numbers, output.style, limits, _legend(output), around)
                yield figure, output.label, output.help
    for chart in results.charts:
        yield draw_chart(chart), plain(chart.title), chart.caption


def _raster_drawings(output: RasterOutput, raster: Raster, setting: Setting) -> Iterator[Drawing]:
    bands, names = [Raster(band, raster.grid) for band in raster.bands], raster.band_names
    limits = band_limits(raster.bands, output.style, output.temporal)
    if output.temporal and len(bands) > 1:
        panels = {f"Year {names[index]}": bands[index] for index in (0, -1)}
        yield (
            draw_rasters(panels, output.style, limits[0], _legend(output), setting),
            output.label,
            output.help,
        )
        return
    for index, band in enumerate(bands[:_MOST_BANDS]):
        if output.shown or np.nan_to_num(band.values).any():
            which = f": {plain(names[index])}" if len(bands) > 1 else ""
            figure = draw_rasters({"": band}, output.style, limits[index], _legend(output), setting)
            yield figure, output.label + which, output.help


def _before_and_after(
    output: RasterOutput, before: Raster, after: Raster, setting: Setting
) -> Iterator[Drawing]:
    for index, sides in enumerate(zip(before.bands[:_MOST_BANDS], after.bands)):
        limits = colour_limits(np.concatenate([side.ravel() for side in sides]), output.style)
        panels = {"Before": Raster(sides[0], before.grid), "After": Raster(sides[1], after.grid)}
        which = f": {plain(before.band_names[index])}" if before.band_names else ""
        figure = draw_rasters(panels, output.style, limits, _legend(output), setting)
        yield figure, f"{output.label}, before and after{which}", output.help


def _legend(output: MapOutput) -> str:
    return output.label if output.unit in ("", "0–1", "year") else output.in_words


def _in_crs(features: Features, crs: str | None, monitor: Monitor) -> Features:
    kind = features.geometries[0].geom_type.removeprefix("Multi").removesuffix("String").lower()
    return tidy(features, kind, crs, None, monitor) if crs and features.crs else features


def _with_room(bounds: Bounds) -> Bounds:
    west, south, east, north = bounds
    longer = max(east - west, north - south) or 1000
    across, down = (max(_ROOM * longer, (0.4 * longer - side) / 2) for side in (east - west, north - south))
    return west - across, south - down, east + across, north + down
