"""Finding the tools. Each is a folder: `TOOL` in its `tool.py` declares it, and its `run.py` does the work.

Declarations import only the standard library, so that every tool is listed even if a package is missing.
"""

from __future__ import annotations

import importlib
from dataclasses import replace
from functools import cache
from pathlib import Path

from ..errors import InputError
from .declaration import Tool

_CORE = Path(__file__).parents[1]


@cache
def all_tools() -> dict[str, Tool]:
    core = __name__.rsplit(".", 2)[0]
    folders = (".".join((core, *path.parent.relative_to(_CORE).parts)) for path in _CORE.rglob("tool.py"))
    tools = [replace(importlib.import_module(f"{folder}.tool").TOOL, folder=folder) for folder in folders]
    return {tool.id: tool for tool in sorted(tools, key=lambda tool: tool.id)}


def find_tool(name: str) -> Tool:
    if name not in all_tools():
        raise InputError(f"There is no tool {name}. The tools are {', '.join(all_tools())}.")
    return all_tools()[name]
