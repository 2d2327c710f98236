"""Maps fit for a paper: a scale bar, the land behind, and the plan on top."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import ScaledTranslation
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from ..landscape.features import Features, simple_parts
from ..landscape.grid import Bounds, Floats, Grid, Raster
from .pictures import literal
from .styles import Style

MAP_PIXELS = 1000
_WIDTH, _LEGEND, _MARGIN = 6.4, 1.15, 0.08
"""Inches."""
_EMPTY_LAND = 0.93
_PLAN = "#d4145a"
_MANY_SHAPES = 5000
"""More are put into an SVG as one image."""


@dataclass(frozen=True, eq=False)
class Setting:
    """What all maps of a run share."""

    bounds: Bounds
    backdrop: Raster | None = None
    """Greys from 0 to 1."""
    plan: Sequence[BaseGeometry] = ()


def draw_rasters(
    panels: dict[str, Raster], style: Style, limits: tuple[float, float], legend: str, setting: Setting
) -> Figure:
    """Side by side, under their titles, on one ramp."""
    figure, frames, colours = _frames(list(panels), style, limits, legend, setting)
    for axes, raster in zip(frames, panels.values()):
        grid, top, left = raster.grid.window(setting.bounds)
        shown = _shrink(raster.bands[0, top : top + grid.rows, left : left + grid.columns], style)
        greys = np.where(np.isnan(shown), np.nan, _EMPTY_LAND)
        if setting.backdrop:
            behind = _sampled(setting.backdrop, grid, shown.shape)
            greys = np.where(np.isnan(behind), greys, behind)
        pixels, coloured = _in_grey(greys), ~_is_hidden(shown, style)
        values = shown[coloured]
        paint = colours.to_rgba(values, bytes=True)
        if style.hide_zero and not style.classes:
            cover = np.fmin(np.abs(values) / (style.fade * (limits[1] - limits[0])), 1).astype(np.float32)
            behind = _packed(pixels)[coloured].view(np.uint8)[::4] * (1 - cover)
            for channel in paint.T[:3]:
                channel[:] = channel * cover + behind
        _packed(pixels)[coloured] = _packed(paint)
        _show(axes, pixels, grid)
        _finish(axes, setting)
    return figure


def draw_features(
    features: Features,
    values: Floats,
    style: Style,
    limits: tuple[float, float],
    legend: str,
    setting: Setting,
) -> Figure:
    figure, (axes,), colours = _frames([""], style, limits, legend, setting)
    if setting.backdrop:
        _show(axes, _in_grey(setting.backdrop.values), setting.backdrop.grid)
    parts = [
        (part, row)
        for row in np.argsort(np.nan_to_num(np.abs(values)))
        for part in simple_parts(features.geometries[row])
    ]
    of_parts = values[[row for _, row in parts]]
    faces = colours.to_rgba(np.ma.masked_where(_is_hidden(of_parts, style), of_parts))
    shapes, many = [part for part, _ in parts], len(parts) > _MANY_SHAPES
    kind = shapes[0].geom_type if shapes else ""
    if kind != "LineString":
        faces[faces[:, 3] == 0] = (0.62, 0.62, 0.6, 1)
    if kind == "Point":
        places = np.array([shape.coords[0][:2] for shape in shapes]).T
        axes.scatter(*places, c=faces, s=14, edgecolors="#333333", linewidths=0.3, rasterized=many)
    elif kind == "Polygon":
        outline = "#444444" if len(parts) < 400 else "face"
        drawn = PathCollection(list(map(_path, shapes)), facecolors=faces, edgecolors=outline, linewidths=0.4)
        axes.add_collection(drawn, autolim=False).set_rasterized(many)
    elif kind:
        lines = [np.asarray(shape.coords)[:, :2] for shape in shapes]
        if len(parts) < 400:
            axes.add_collection(
                LineCollection(lines, colors=faces * (0, 0, 0, 0.8), linewidths=2.6), autolim=False
            )
        drawn_lines = LineCollection(lines, colors=faces, linewidths=1.8 if len(parts) < 2000 else 0.6)
        axes.add_collection(drawn_lines, autolim=False).set_rasterized(many)
    _finish(axes, setting)
    return figure


def _frames(
    titles: Sequence[str], style: Style, limits: tuple[float, float], legend: str, setting: Setting
) -> tuple[Figure, list[Any], Any]:
    """Laid out by hand, which is several times faster than by matplotlib."""
    west, south, east, north = setting.bounds
    across = (_WIDTH - _LEGEND) / len(titles) - _MARGIN
    down = across * min(max((north - south) / (east - west), 0.4), 1.2)
    below, above = 0.4, 0.28 if len(titles) > 1 else _MARGIN
    height = below + down + above
    figure = Figure(figsize=(_WIDTH, height))

    def place(left: float, bottom: float, width: float, tall: float) -> Any:
        return figure.add_axes((left / _WIDTH, bottom / height, width / _WIDTH, tall / height))

    frames = [
        place(_MARGIN + index * (across + _MARGIN), below, across, down) for index in range(len(titles))
    ]
    for axes, title in zip(frames, titles):
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set_color("#999999")
        if len(titles) > 1:
            axes.set_title(literal(title), fontsize="medium")
    tall = min(0.8 * down, 0.35 * len(style.classes) or 3)
    key = place(_WIDTH - _LEGEND + 0.12, below + (down - tall) / 2, 0.16, tall)
    if style.classes:
        values = [value for value, _ in style.classes]
        borders = [value - 0.5 for value in (*values, values[-1] + 1)]
        colours = ScalarMappable(BoundaryNorm(borders, len(values)), ListedColormap(style.colours))
        figure.colorbar(colours, key).set_ticks(values, labels=[label for _, label in style.classes])
    else:
        colours = ScalarMappable(Normalize(*limits), LinearSegmentedColormap.from_list("ramp", style.colours))
        faded = colours.to_rgba(steps := np.linspace(*limits, 128))
        if style.hide_zero:
            cover = np.fmin(np.abs(steps) / (style.fade * (limits[1] - limits[0])), 1)[:, None]
            faded[:, :3] = faded[:, :3] * cover + _EMPTY_LAND * (1 - cover)
        key.imshow(faded[::-1, None], extent=(0, 1, *limits), aspect="auto", interpolation="none")
        key.set(xticks=[], ylabel=literal("\n".join(textwrap.wrap(legend, int(13 * max(tall, 1.6))))))
        key.yaxis.tick_right()
        key.yaxis.set_label_position("right")
        key.yaxis.label.set_fontsize("small")
    key.tick_params(labelsize="small")
    if setting.plan:
        figure.text(
            1 - _LEGEND / _WIDTH, 0.1 / height, "━ the plan", color=_PLAN, ha="right", fontsize="small"
        )
    return figure, frames, colours


def _in_grey(greys: Floats) -> np.ndarray:
    """RGBA bytes, white where there is no value."""
    pixels = np.full((*greys.shape, 4), 255, np.uint8)
    pixels[..., :3] = (255 * np.fmin(greys, 1)).astype(np.uint8)[..., None]
    return pixels


def _packed(pixels: np.ndarray) -> np.ndarray:
    """A view with one number for each pixel, which is many times quicker to index."""
    return pixels.view(np.uint32)[..., 0]


def _show(axes: Any, pixels: np.ndarray, grid: Grid) -> None:
    west, south, east, north = grid.bounds
    axes.imshow(pixels, extent=(west, east, south, north), interpolation="none")


def _finish(axes: Any, setting: Setting) -> None:
    paths = [
        _path(part) for shape in setting.plan for part in simple_parts(shape) if part.geom_type != "Point"
    ]
    points = [
        part.coords[0][:2]
        for shape in setting.plan
        for part in simple_parts(shape)
        if part.geom_type == "Point"
    ]
    if paths:
        axes.add_collection(
            PathCollection(paths, facecolors="none", edgecolors=_PLAN, linewidths=1.3), autolim=False
        )
    if points:
        axes.scatter(*np.transpose(points), c=_PLAN, marker="x", s=30)
    west, south, east, north = setting.bounds
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    power = 10 ** math.floor(math.log10((east - west) / 3))
    length = power * max(step for step in (1, 2, 5) if step * power <= (east - west) / 3)
    under = axes.get_xaxis_transform() + ScaledTranslation(0, -0.1, axes.figure.dpi_scale_trans)
    axes.plot(
        [west, west + length],
        [0, 0],
        "k",
        linewidth=2.5,
        solid_capstyle="butt",
        transform=under,
        clip_on=False,
    )
    label = f"{length / 1000:,g} km" if length >= 1000 else f"{length:g} m"
    axes.text(west, 0, f"\n{label}", transform=under, va="top", fontsize="small", linespacing=0.5)


def _path(shape: BaseGeometry) -> Path:
    if shape.geom_type != "Polygon":
        return Path(np.asarray(shape.coords)[:, :2])
    turned = orient(shape)
    rings = (turned.exterior, *turned.interiors)
    return Path.make_compound_path(*(Path(np.asarray(ring.coords)[:, :2], closed=True) for ring in rings))


def _sampled(backdrop: Raster, grid: Grid, shape: tuple[int, ...]) -> Floats:
    west, south, east, north = grid.bounds
    down, across = ((np.arange(count) + 0.5) / count for count in shape)
    places = backdrop.grid.position(west + across * (east - west), north - down * (north - south))
    return backdrop.values[
        np.ix_(*(each.astype(np.intp).clip(0, size - 1) for each, size in zip(places, backdrop.grid.shape)))
    ]


def _is_hidden(values: Floats, style: Style) -> np.ndarray:
    return np.isnan(values) | ((values == 0) & style.hide_zero)


def _shrink(values: Floats, style: Style) -> Floats:
    """To screen size. Where empty land is hidden, a block shows its extreme, so that thin features stay."""
    step = math.ceil(max(values.shape) / MAP_PIXELS)
    if step == 1:
        # Coarse cells are repeated, so that a finer backdrop shows through them.
        times = max(1, MAP_PIXELS // 2 // max(values.shape))
        return values.repeat(times, 0).repeat(times, 1)
    if style.classes or not style.hide_zero:
        return values[::step, ::step]
    extremes = []
    for pick in (np.fmax, np.fmin):
        by_rows = pick.reduceat(values, np.arange(0, values.shape[0], step), axis=0)
        extremes.append(pick.reduceat(by_rows, np.arange(0, values.shape[1], step), axis=1))
    return np.where(extremes[0] >= -extremes[1], *extremes)
