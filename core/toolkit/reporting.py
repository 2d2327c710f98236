"""summary.json and report.html, from any tool's declaration and results."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ... import __version__
from ..ensembles.moments import spread
from ..landscape.features import Features
from ..landscape.grid import Floats, Raster
from ..monitor import Monitor
from ..parameters import Crs, FileInput, Flag, Parameter, RecordInput
from ..report.figures import chart_png, colour_limits, features_png, raster_png
from ..report.page import Page, readable
from .declaration import (
    QUALIFIERS,
    Headline,
    MapOutput,
    RasterOutput,
    Results,
    TableOutput,
    Tool,
    VectorOutput,
)

CHANCE_ALONE = (
    "Intervals and spreads cover chance alone. They leave out errors in the maps, in the parameters and in the "
    "model itself."
)
_MAX_BANDS = 8
_MOST_NAMED = 5


def defined(values: Any) -> Floats:
    """A headline's values, without the replicates in which it is undefined."""
    array = np.atleast_1d(np.asarray(values, dtype=np.float64))
    return array[np.isfinite(array)]


def summarise(tool: Tool, results: Results) -> dict[str, float | None]:
    summary: dict[str, float | None] = {}
    for headline in tool.outputs_of(Headline):
        values = defined(results.numbers.get(headline.name, np.nan))
        mean = float(values.mean()) if values.size else None
        summary[headline.name] = int(mean) if mean is not None and mean.is_integer() else mean
    return summary


def coloured_field(output: VectorOutput, features: Features) -> str:
    """The result's field. Where the user's layer had one of that name, ours comes later, with a number."""
    return [name for name in features.attributes if re.fullmatch(rf"{output.coloured_by}(_\d+)?", name)][-1]


def feature_values(output: VectorOutput, features: Features) -> Floats:
    return np.array(features.attributes[coloured_field(output, features)], dtype=np.float64)


def band_limits(output: RasterOutput, raster: Raster) -> list[tuple[float, float]]:
    """The ends of each band's ramp. Years share one, so that they can be compared."""
    if output.temporal:
        return [colour_limits(raster.bands, output.style)] * len(raster.bands)
    return [colour_limits(band, output.style) for band in raster.bands]


def build_report(
    tool: Tool,
    values: Mapping[str, Any],
    results: Results,
    notes: Sequence[str],
    warnings: Sequence[str],
    monitor: Monitor,
) -> bytes:
    unused = results.unused | {
        item.name for item in tool.parameters if item.parent and values[item.parent] is None
    }
    values = {name: None if name in unused else value for name, value in values.items()}
    page = Page(tool.title, f"Faunascape {__version__}, tool {tool.id}")
    page.numbers(headlines(tool, results))
    if results.caveat or any(remark for _, _, remark in headlines(tool, results)):
        page.paragraph(results.caveat or CHANCE_ALONE)
    page.bullets([*warnings, *results.illustrative, *_illustrative_defaults(tool, values)], warning=True)
    figures = []
    for figure in _figures(tool, results):
        monitor.check()
        figures.append(figure)
    page.figures(figures)
    for table in tool.outputs_of(TableOutput):
        if table.shown and table.name in results.tables:
            page.heading(f"{table.label} ({table.file_name})")
            page.paragraph(table.help)
            page.table(results.tables[table.name])
    page.heading("Method")
    for paragraph in (*tool.description.split("\n\n"), tool.citation):
        page.paragraph(paragraph)
    page.bullets([note for note in notes if note not in results.illustrative])
    page.heading("Parameters")
    used = [parameter for parameter in tool.parameters if values[parameter.name] is not None]
    page.table(
        {
            "Parameter": [parameter.caption for parameter in used],
            "Value": [_shown_value(parameter, values[parameter.name]) for parameter in used],
            "Source": [_source(parameter, values[parameter.name]) for parameter in used],
        },
        max_rows=len(used),
    )
    return page.encode()


def headlines(tool: Tool, results: Results) -> Iterator[tuple[str, str, str]]:
    """Each defined one's caption, value and how sure it is, as text."""
    for headline in tool.outputs_of(Headline):
        values = defined(results.numbers.get(headline.name, np.nan))
        if values.size and not headline.name.endswith(QUALIFIERS):
            remark = f"s.d. {readable(float(spread(values)))}, n = {values.size:,}" if values.size > 1 else ""
            if defined(results.numbers.get(f"{headline.name}_low", np.nan)).size:
                low, high = (
                    readable(float(results.numbers[f"{headline.name}_{end}"])) for end in ("low", "high")
                )
                remark = f"95 % interval {low} to {high}"
            yield headline.caption, readable(float(values.mean()), headline.unit != "year"), remark


def _figures(tool: Tool, results: Results) -> Iterator[tuple[str, str, bytes]]:
    for output in tool.outputs_of(MapOutput):
        if not (output.shown or output.reported):
            continue
        if isinstance(output, RasterOutput) and output.name in results.rasters:
            raster = results.rasters[output.name]
            limits, last = band_limits(output, raster), len(raster.bands) - 1
            for band in sorted({0, last}) if output.temporal else range(min(last + 1, _MAX_BANDS)):
                png = raster_png(raster.bands[band], raster.grid, output.style, limits[band], output.unit)
                which = f": {'year ' * output.temporal}{raster.band_names[band]}" if last else ""
                yield output.label + which, output.help, png
        elif isinstance(output, VectorOutput) and output.name in results.vectors:
            features = results.vectors[output.name]
            values = feature_values(output, features)
            png = features_png(
                features, values, output.style, colour_limits(values, output.style), output.unit
            )
            yield output.label, output.help, png
    for chart in results.charts:
        yield chart.title, chart.caption, chart_png(chart)


def _illustrative_defaults(tool: Tool, values: Mapping[str, Any]) -> list[str]:
    labels = [
        parameter.label[0].lower() + parameter.label[1:]
        for parameter in tool.parameters
        if parameter.source
        and parameter.source.kind == "illustrative"
        and _is_default(parameter, values[parameter.name])
    ]
    if len(labels) > _MOST_NAMED:
        return [
            f"{len(labels)} parameters kept illustrative defaults, which are not for decisions. See their "
            "sources below."
        ]
    return [
        f"These parameters kept illustrative defaults, which are not for decisions: {'; '.join(labels)}."
    ] * bool(labels)


def _is_default(parameter: Parameter, value: Any) -> bool:
    return value is not None and value == parameter.default


def _source(parameter: Parameter, value: Any) -> str:
    return str(parameter.source or "default") if _is_default(parameter, value) else "set for this run"


def _shown_value(parameter: Parameter, value: Any) -> str:
    items = value if parameter.many else [value]
    if isinstance(parameter, RecordInput):
        return "/".join(Path(value).absolute().parts[-2:])
    if isinstance(parameter, FileInput):
        return ", ".join(Path(item).name if isinstance(item, str) else _layer_name(item) for item in items)
    if isinstance(parameter, Flag):
        return "yes" if value else "no"
    return ", ".join(
        f"{item:.10g}" if isinstance(item, float) else str(item)[: 80 if isinstance(parameter, Crs) else None]
        for item in items
    )


def _layer_name(layer: Any) -> str:
    return layer.name if isinstance(layer, Features) else "a layer in memory"
