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
    return {tool.id: tool for tool in sorted(map(_declared_in, _folders()), key=lambda tool: tool.id)}


@cache
def _folders() -> list[Path]:
    return [path.parent for path in _CORE.rglob("tool.py")]


@cache
def _declared_in(folder: Path) -> Tool:
    package = ".".join((__name__.rsplit(".", 2)[0], *folder.relative_to(_CORE).parts))
    return replace(importlib.import_module(f"{package}.tool").TOOL, folder=package)


def tools_for(name: str) -> list[Tool]:
    """Only the tool of that name, if its folder gives it away, which spares importing all the others."""
    named = [_declared_in(folder) for folder in _folders() if folder.name == name]
    return [tool for tool in named if tool.id == name] or list(all_tools().values())


def find_tool(name: str) -> Tool:
    tools = {tool.id: tool for tool in tools_for(name)}
    if name not in tools:
        raise InputError(f"There is no tool {name}. The tools are {', '.join(tools)}.")
    return tools[name]
