"""Charts of lines, points and bars."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .contents import Chart, Series
from .pictures import literal
from .styles import DISTINCT
from .words import plain

_LEGEND_LETTERS = 84


def draw_chart(chart: Chart) -> Figure:
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.add_subplot()
    labels = list(dict.fromkeys(series.label for series in chart.series))
    handles = {}
    for series in chart.series:
        handles[series.label] = _draw(axes, series, DISTINCT[labels.index(series.label) % len(DISTINCT)])
    axes.set(xlabel=literal(plain(chart.x_label)), ylabel=literal(plain(chart.y_label)))
    axes.spines[["top", "right"]].set_visible(False)
    if chart.from_zero and axes.dataLim.ymin >= 0:
        axes.set_ylim(0, axes.dataLim.ymax * 1.05 or 1)
    if all(np.issubdtype(np.asarray(series.x).dtype, np.integer) for series in chart.series):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    if 1 < len(labels) <= 2 * len(DISTINCT):
        # Above the frame, where it hides no data.
        texts = [literal(plain(label)) for label in handles]
        columns = max(1, _LEGEND_LETTERS // (max(map(len, texts)) + 8))
        placing: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncol": columns}
        axes.legend(handles.values(), texts, frameon=False, fontsize="small", **placing)
    return figure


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
    axes.set_xticks(places, [literal(plain(str(label))) for label in series.x], rotation=25, ha="right")
    return axes.bar(places, y, yerr=errors, color=colour, alpha=0.75)
