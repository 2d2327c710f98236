"""Writes the names that every later release must keep: python pin_public_names.py tests/public_names.json"""

from __future__ import annotations

import dataclasses
import inspect
import json
import sys
from pathlib import Path
from typing import Any

from faunascape import core
from faunascape.core.cli import build_parser
from faunascape.core.parameters import Choice, ClassCode, Parameter
from faunascape.core.resources import RESOURCES
from faunascape.core.toolkit.registry import all_tools


def arguments(function: Any) -> list[str]:
    """A positional one is pinned with its place, and an optional one as optional."""
    pinned = []
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        name = (
            f"{place}:{argument.name}" if argument.kind is argument.POSITIONAL_OR_KEYWORD else argument.name
        )
        pinned.append(name if argument.default is argument.empty else f"{name}?")
    return pinned


def members(value: Any) -> list[str]:
    if inspect.isfunction(value):
        return arguments(value)
    if not inspect.isclass(value):
        return []
    fields = arguments(value) if dataclasses.is_dataclass(value) else []
    return fields + [
        f".{name}"
        for name in vars(value)
        if not name.startswith("_") and name not in getattr(value, "__dataclass_fields__", ())
    ]


def kind_of(parameter: Parameter) -> str:
    """A class code takes every number that it took before it took names."""
    return "Number" if isinstance(parameter, ClassCode) else type(parameter).__name__


def public_names() -> dict[str, list[str]]:
    names = {"chains": sorted(path.stem for path in (RESOURCES / "chains").glob("*.model3"))}
    commands = next(action.choices for action in build_parser()._actions if isinstance(action.choices, dict))
    for name, command in commands.items():
        names[f"flags of {name}"] = [flag for action in command._actions for flag in action.option_strings]
    for tool in all_tools().values():
        names[f"parameters of {tool.id}"] = [
            *(
                f"{item.name}{'' if item.required else '?'}: {kind_of(item)}{'[]' * item.many}"
                for item in tool.parameters
            ),
            *(
                f"{item.name}={option}"
                for item in tool.parameters
                if isinstance(item, Choice)
                for option in item.options
            ),
        ]
        names[f"outputs of {tool.id}"] = [output.file_name for output in tool.outputs]
    return {**names, **{f"core.{name}": members(getattr(core, name)) for name in core.__getattr__("__all__")}}


if __name__ == "__main__":
    # Names are only ever added, so that running this cannot hide a break.
    path = Path(sys.argv[1])
    pinned = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    for place, names in public_names().items():
        pinned[place] = list(dict.fromkeys([*pinned.get(place, ()), *names]))
    path.write_text(json.dumps(pinned, indent=1) + "\n", encoding="utf-8")
