"""Maps and charts as PNG. No pyplot: its global state and windows do not belong in a QGIS task."""

from __future__ import annotations

import io
import math
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..landscape.features import Features, simple_parts
from ..landscape.grid import Floats, Grid
from .contents import Chart, Series
from .styles import DISTINCT, Style

_MAP_PIXELS = 900
_EMPTY_LAND = "#eceae4"
_SAMPLE = 2_000_000
_TOP_PERCENTILE = 99.9
_LEGEND_LETTERS = 84


def colour_limits(values: Floats, style: Style) -> tuple[float, float]:
    """The ends of the ramp. A few extreme cells do not wash out the rest."""
    if style.limits:
        return style.limits
    flat = np.ravel(values)
    sample = flat[:: (flat.size // _SAMPLE) | 1]
    shown = sample[np.isfinite(sample) & ((sample != 0) | (not style.hide_zero))]
    if not shown.size:
        return (-1.0, 1.0) if style.centred else (0.0, 1.0)
    low, high = (float(value) for value in np.percentile(shown, [100 - _TOP_PERCENTILE, _TOP_PERCENTILE]))
    if style.centred:
        high = max(-low, high) or 1.0
        low = -high
    elif style.hide_zero:
        low = min(low, 0.0)
    ticks = MaxNLocator(20).tick_values(low, high if high > low else low + 1)
    return float(ticks[0]), float(ticks[-1])


def class_borders(limits: tuple[float, float], style: Style) -> list[float]:
    """Round numbers that cut a ramp into about five classes. A centred ramp has a class around 0.

    >>> class_borders((0, 5700), Style()), class_borders((-60, 60), Style(centred=True))
    ([0.0, 1000.0, 2000.0, 3000.0, 4000.0, 5000.0, 6000.0], [-50.0, -30.0, -10.0, 10.0, 30.0, 50.0])
    """
    if style.centred:
        power = 10.0 ** math.floor(math.log10(limits[1] / 5))
        step = power * max(factor for factor in (1, 2, 5) if factor * power <= limits[1] / 4.999)
        borders = [step * odd for odd in range(-5, 6, 2)]
    else:
        borders = list(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(*limits))
    return [float(f"{border:.12g}") + 0.0 for border in borders]


def raster_png(values: Floats, grid: Grid, style: Style, limits: tuple[float, float], legend: str) -> bytes:
    shown = _shrink(values, style)
    west, south, east, north = grid.bounds
    figure, axes, colours = _map_frame(style, limits, legend, grid.rows / grid.columns)
    placing = {"extent": (west, east, south, north), "interpolation": "nearest"}
    axes.imshow(np.where(np.isnan(shown), np.nan, 0), cmap=ListedColormap([_EMPTY_LAND]), **placing)
    pixels = colours.to_rgba(_visible(shown, style))
    if style.hide_zero and not style.classes:
        pixels[..., 3] *= np.fmin(np.abs(shown) / (style.fade * (limits[1] - limits[0])), 1)
    axes.imshow(pixels, **placing)
    return _png(figure)


def features_png(
    features: Features, values: Floats, style: Style, limits: tuple[float, float], legend: str
) -> bytes:
    parts = [
        (part, row)
        for row in np.argsort(np.nan_to_num(np.abs(values)))
        for part in simple_parts(features.geometries[row])
    ]
    paths = [np.asarray(getattr(part, "exterior", part).coords)[:, :2] for part, _ in parts]
    width, height = np.ptp(np.concatenate(paths), axis=0) if paths else (1, 1)
    figure, axes, colours = _map_frame(style, limits, legend, height / (width or 1))
    faces = colours.to_rgba(_visible(values[[row for _, row in parts]], style))
    kind = parts[0][0].geom_type if parts else ""
    if kind != "LineString":
        faces[faces[:, 3] == 0] = (0.8, 0.8, 0.78, 1)
    if kind == "Point":
        axes.scatter(*np.concatenate(paths).T, c=faces, s=14, edgecolors="#333333", linewidths=0.3)
    elif kind == "Polygon":
        outline = "#555555" if len(parts) < 200 else "face"
        axes.add_collection(PolyCollection(paths, facecolors=faces, edgecolors=outline, linewidths=0.6))
    else:
        axes.add_collection(LineCollection(paths, colors=faces, linewidths=1.6 if len(parts) < 2000 else 0.6))
    axes.autoscale()
    axes.set_aspect("equal", adjustable="datalim")
    return _png(figure)


def chart_png(chart: Chart) -> bytes:
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.add_subplot()
    labels = list(dict.fromkeys(series.label for series in chart.series))
    handles = {}
    for series in chart.series:
        handles[series.label] = _draw(axes, series, DISTINCT[labels.index(series.label) % len(DISTINCT)])
    axes.set(xlabel=_literal(chart.x_label), ylabel=_literal(chart.y_label))
    axes.spines[["top", "right"]].set_visible(False)
    if chart.from_zero and axes.dataLim.ymin >= 0:
        axes.set_ylim(0, axes.dataLim.ymax * 1.05 or 1)
    if all(np.issubdtype(np.asarray(series.x).dtype, np.integer) for series in chart.series):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    if 1 < len(labels) <= 2 * len(DISTINCT):
        # Above the frame, where it hides no data.
        texts = [_literal(label) for label in handles]
        columns = max(1, _LEGEND_LETTERS // (max(map(len, texts)) + 8))
        placing: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncol": columns}
        axes.legend(handles.values(), texts, frameon=False, fontsize="small", **placing)
    return _png(figure)


def _draw(axes: Any, series: Series, colour: str) -> Any:
    y = np.asarray(series.y, dtype=float)
    if series.kind in ("line", "dashed"):
        if series.low is not None:
            axes.fill_between(series.x, series.low, series.high, color=colour, alpha=0.2, linewidth=0)
        return axes.plot(series.x, y, "--" if series.kind == "dashed" else "-", color=colour)[0]
    errors = None if series.low is None else np.maximum([y - series.low, series.high - y], 0)
    if series.kind == "points":
        return axes.errorbar(series.x, y, errors, fmt="o", color=colour, markersize=4, alpha=0.8)
    places = np.arange(len(y))
    axes.set_xticks(places, [_literal(str(label)) for label in series.x], rotation=25, ha="right")
    return axes.bar(places, y, yerr=errors, color=colour, alpha=0.75)


def _map_frame(
    style: Style, limits: tuple[float, float], legend: str, aspect: float
) -> tuple[Figure, Any, Any]:
    figure = Figure(figsize=(6.4, 0.7 + 4.7 * min(max(aspect, 0.45), 1.2)), layout="constrained")
    axes = figure.add_subplot()
    in_km = FuncFormatter(lambda metres, _: f"{metres / 1000:g}")
    axes.xaxis.set_major_formatter(in_km)
    axes.yaxis.set_major_formatter(in_km)
    axes.set(xlabel="Easting (km)", ylabel="Northing (km)")
    axes.tick_params(labelsize="small")
    if style.classes:
        values = [value for value, _ in style.classes]
        borders = [value - 0.5 for value in (*values, values[-1] + 1)]
        colours = ScalarMappable(BoundaryNorm(borders, len(values)), ListedColormap(style.colours))
        bar = figure.colorbar(colours, ax=axes, shrink=0.5, aspect=8)
        bar.set_ticks(
            np.convolve(borders, [0.5, 0.5], "valid").tolist(), labels=[label for _, label in style.classes]
        )
    else:
        colours = ScalarMappable(Normalize(*limits), LinearSegmentedColormap.from_list("ramp", style.colours))
        figure.colorbar(colours, ax=axes, shrink=0.8, label=_literal(legend))
    return figure, axes, colours


def _visible(values: Floats, style: Style) -> np.ma.MaskedArray:
    return np.ma.masked_where(np.isnan(values) | ((values == 0) & style.hide_zero), values)


def _shrink(values: Floats, style: Style) -> Floats:
    """To screen size. Where empty land is hidden, a block shows its extreme, so that thin features stay."""
    step = math.ceil(max(values.shape) / _MAP_PIXELS)
    if step == 1 or style.classes or not style.hide_zero:
        return values[::step, ::step]
    extremes = []
    for pick in (np.fmax, np.fmin):
        by_rows = pick.reduceat(values, np.arange(0, values.shape[0], step), axis=0)
        extremes.append(pick.reduceat(by_rows, np.arange(0, values.shape[1], step), axis=1))
    return np.where(extremes[0] >= -extremes[1], *extremes)


def _literal(text: str) -> str:
    """Matplotlib would read what stands between two dollar signs as a formula."""
    return text.replace("$", r"\$")


def _png(figure: Figure) -> bytes:
    memory = io.BytesIO()
    figure.set_dpi(120)
    # savefig would draw the figure twice, once only for its layout.
    FigureCanvasAgg(figure).print_png(memory, metadata={"Software": None})
    return memory.getvalue()
