"""summary.json and report.html, from any tool's declaration and results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ... import __version__
from ..ensembles.moments import spread
from ..landscape.features import Features
from ..landscape.grid import Floats
from ..parameters import Crs, FileInput, Flag, Parameter, RecordInput
from ..report.page import Page, readable
from ..report.pictures import Picture
from .declaration import (
    QUALIFIERS,
    Headline,
    Results,
    TableOutput,
    Tool,
)

CHANCE_ALONE = (
    "Intervals and spreads cover chance alone. They leave out errors in the maps, in the parameters and in the "
    "model itself."
)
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


def build_report(
    tool: Tool,
    values: Mapping[str, Any],
    results: Results,
    figures: Sequence[Picture],
    notes: Sequence[str],
    warnings: Sequence[str],
) -> bytes:
    unused = results.unused | {
        item.name for item in tool.parameters if item.parent and values[item.parent] is None
    }
    values = {name: None if name in unused else value for name, value in values.items()}
    page = Page(tool.title, f"Faunascape {__version__}, tool {tool.id}")
    page.answer(results.answer)
    page.numbers(headlines(tool, results))
    if results.caveat or any(remark for _, _, remark in headlines(tool, results)):
        page.paragraph(results.caveat or CHANCE_ALONE)
    page.bullets([*warnings, *results.illustrative, *_illustrative_defaults(tool, values)], warning=True)
    page.figures(
        (figure.title, figure.caption, figure.png, f"figures/{figure.name}.svg") for figure in figures
    )
    for table in tool.outputs_of(TableOutput):
        if table.shown and table.name in results.tables:
            page.heading(f"{table.label} ({table.file_name})")
            page.paragraph(table.help)
            page.table(
                {name.replace("_", " "): values for name, values in results.tables[table.name].items()}
            )
    page.heading("Method")
    for paragraph in (*tool.description.split("\n\n"), tool.citation):
        page.paragraph(paragraph)
    page.bullets([note for note in notes if note not in results.illustrative])
    page.heading("Parameters")
    account = results.tables.get("species_values", {})
    filled = {
        name: f"{kind}: {source}"
        for name, _, kind, source in zip(*account.values())
        if kind in ("measured", "derived")
    }
    used = [parameter for parameter in tool.parameters if values[parameter.name] is not None]
    page.table(
        {
            "Parameter": [parameter.caption for parameter in used],
            "Value": [_shown_value(parameter, values[parameter.name]) for parameter in used],
            "Source": [filled.get(each.name) or _source(each, values[each.name]) for each in used],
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
