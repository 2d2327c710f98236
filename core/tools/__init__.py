"""The tools. Each is a folder: `TOOL` in its `__init__.py` declares it, and its `run.py` does the work.

Declarations import only the standard library, so that every tool is listed even if a package is missing.
"""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache

from ..errors import InputError
from .declaration import Tool


@cache
def all_tools() -> dict[str, Tool]:
    folders = sorted(module.name for module in pkgutil.iter_modules(__path__) if module.ispkg)
    modules = [importlib.import_module(f".{name}", __name__) for name in folders]
    return {module.TOOL.id: module.TOOL for module in modules if hasattr(module, "TOOL")}


def find_tool(name: str) -> Tool:
    if name not in all_tools():
        raise InputError(f"There is no tool {name}. The tools are {', '.join(all_tools())}.")
    return all_tools()[name]
