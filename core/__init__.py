"""Faunascape's Python API. Only the names in `__all__` are public.

Each loads on first use, so that QGIS can list the tools even where numpy or scipy is missing. An unknown name loads
nothing: QGIS asks every module for one while it unloads them.
"""

from __future__ import annotations

import ast
import importlib
from functools import cache as _once
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .public import *  # noqa: F403


@_once
def _homes() -> dict[str, str]:
    """The module of each name that public.py imports."""
    statements = ast.parse(Path(__file__).with_name("public.py").read_bytes()).body
    imports = [each for each in statements if isinstance(each, ast.ImportFrom)]
    return {alias.name: f".{each.module}" for each in imports for alias in each.names}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return sorted(_homes())
    if name in _homes():
        return getattr(importlib.import_module(_homes()[name], __name__), name)
    raise AttributeError(f"module {__name__} has no attribute {name}")


def __dir__() -> list[str]:
    return sorted(_homes())
