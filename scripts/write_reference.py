"""Writes the parameter reference from the tools' declarations: python write_reference.py FOLDER"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path

from faunascape.core.parameters import Choice, FileInput, Flag, Number, Parameter
from faunascape.core.toolkit.declaration import Tool
from faunascape.core.toolkit.registry import all_tools

NOTICE = "<!-- Written by `make reference` from the declarations. Do not edit. -->"
INTRODUCTION = """# Tool reference

A parameter `guild_table` is `GUILD_TABLE` in Processing and `--guild-table` in a shell. A list is written
`--edge-codes 11 21` in a shell and `11,21` in Processing. Outputs are upper case in Processing too, which also
has `OUT` (the folder), `REPORT` and `RUN_RECORD`.

A default is **published** (with its source), **inferred** (with the reasoning) or **illustrative** (chosen by
a model so that the tool runs; not for decisions). One without a source is a setting of the program.
"""


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    header = list(header)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def takes(parameter: Parameter) -> str:
    if isinstance(parameter, Choice):
        one = ", ".join(f"`{option}`" for option in parameter.options)
    elif isinstance(parameter, Number):
        one = parameter.allowed
    elif isinstance(parameter, FileInput):
        one = parameter.noun
    else:
        one = "on or off" if isinstance(parameter, Flag) else "text"
    return f"list: {one}" if parameter.many else one


def default(parameter: Parameter) -> str:
    if parameter.required:
        return "**required**"
    if isinstance(parameter, Flag):
        return "on" if parameter.default else "off"
    return parameter.default_text + (f" ({parameter.source})" if parameter.source else "")


def page(tool: Tool) -> str:
    parameters = (
        (f"`{item.name}`", f"{item.caption}. {item.help}", takes(item), default(item))
        for item in tool.parameters
    )
    outputs = ((f"`{item.file_name}`", f"{item.caption}. {item.help}") for item in tool.outputs)
    parts = (
        f"# `{tool.id}`: {tool.title}",
        NOTICE,
        tool.description,
        tool.citation,
        "## Parameters",
        table(("Name", "Meaning", "Takes", "Default"), parameters),
        "## Outputs",
        "Names without an extension are numbers in `summary.json`.",
        table(("Name", "Meaning"), outputs),
    )
    return "\n\n".join(part for part in parts if part) + "\n"


def pages() -> dict[str, str]:
    tools = sorted(all_tools().values(), key=lambda tool: (tool.group, tool.id))
    index = table(
        ("Tool", "Title", "Group"),
        ((f"[`{tool.id}`]({tool.id}.md)", tool.title, tool.group) for tool in tools),
    )
    return {
        "README.md": f"{INTRODUCTION}\n{NOTICE}\n\n{index}\n",
        **{f"{tool.id}.md": page(tool) for tool in tools},
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in pages().items():
        (folder / name).write_text(text, encoding="utf-8")
