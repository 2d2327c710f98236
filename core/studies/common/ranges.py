"""The parameters that a study varies, checked against the model's declarations."""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable, NamedTuple

from ...ensembles.parameters import Replication
from ...errors import InputError
from ...parameters import ByClass, FileInput, Number
from ...tables.cells import column_key
from ...tables.reading import read_table
from ...toolkit.declaration import Job, Tool
from .study import Study

_ENTRY = re.compile(r"([A-Za-z][\w-]*)(?:=([^:=]+):([^:=]+))?")
_PROBABILITY_UNITS = ("0–1", "per year")
_NEAR_OPEN_LIMIT = 0.01
"""A spread that reaches a limit that is itself not allowed stops this share of the way short of it."""


@dataclass(frozen=True)
class Range:
    name: str
    low: float
    high: float
    whole: bool
    caption: str

    def value(self, x: float) -> float:
        """The nearest value to `x`, in the parameter's own unit, that the model accepts."""
        inside = min(max(float(x), self.low), self.high)
        return round(inside) if self.whole else inside


class _Entry(NamedTuple):
    name: str
    limits: tuple[Any, Any] | None
    where: Callable[[str], str] | None = None
    """For a table's row, the place of its cell in a column."""

    @contextmanager
    def blamed(self, column: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.where(column)}: {error}") if self.where else error from None


def read_ranges(job: Job, study: Study) -> list[Range]:
    """For a tool with `RANGE_PARAMETERS`. Empty if the user gave none."""
    ranges: dict[str, Range] = {}
    for entry in _entries(job):
        with entry.blamed("parameter"):
            parameter = _find(study.tool, entry.name)
            if reason := _why_fixed(parameter, study.values.get(parameter.name)):
                raise InputError(f"{parameter.name} cannot be varied: {reason}.")
            if parameter.name in ranges:
                raise InputError(f"{parameter.name} has more than one range. Keep one.")
        ranges[parameter.name] = (
            _between(parameter, entry, *entry.limits)
            if entry.limits
            else _implied(parameter, study, job["spread"])
        )
    return list(ranges.values())


def default_ranges(study: Study, spread: float, from_presets: Collection[str]) -> list[Range]:
    """Around each number that has a source or comes from a preset, is not 0, and bears on the baseline."""
    ranges = [
        _around(parameter, study.values[parameter.name], spread)
        for parameter in study.tool.parameters
        if isinstance(parameter, Number)
        and (parameter.source or parameter.name in from_presets)
        and study.values[parameter.name]
        and not _why_fixed(parameter, study.values[parameter.name])
        and (not parameter.parent or study.values.get(parameter.parent))
    ]
    return [each for each in ranges if each.low < each.high]


def variable_parameters(study: Study) -> list[str]:
    return [
        parameter.name
        for parameter in study.tool.parameters
        if isinstance(parameter, Number) and not _why_fixed(parameter, study.values[parameter.name])
    ]


def unused_parameters(job: Job) -> set[str]:
    """For `Results.unused`: the spread has no bearing if every range has its limits."""
    entries = _entries(job)
    return {"spread"} if entries and all(entry.limits for entry in entries) else set()


def _entries(job: Job) -> list[_Entry]:
    return _from_text(job["ranges"]) + _from_table(job["range_table"])


def _from_text(text: str | None) -> list[_Entry]:
    entries = []
    for entry in re.findall(r"[^\s,;]+", re.sub(r"\s*([=:])\s*", r"\1", text or "")):
        match = _ENTRY.fullmatch(entry)
        if not match:
            raise InputError(
                f"The ranges cannot be read at {entry!r}. Write NAME=LOW:HIGH or a name alone, with decimal "
                "points, such as: survival=0.45:0.6, leading_young."
            )
        entries.append(_Entry(match[1], (match[2], match[3]) if match[2] else None))
    return entries


def _from_table(source: Any) -> list[_Entry]:
    if source is None:
        return []
    table = read_table(source, ("parameter", "low", "high"))
    table.require_unique("parameter")
    lows, highs = (table.numbers(column, optional=True).tolist() for column in ("low", "high"))
    entries = []
    for row, (name, low, high) in enumerate(zip(table.texts("parameter"), lows, highs)):
        if math.isnan(low) != math.isnan(high):
            place = table.where(row, "low" if math.isnan(low) else "high")
            raise InputError(f"{place}: {name} has only one limit. Give both, or neither.")
        entries.append(_Entry(name, None if math.isnan(low) else (low, high), partial(table.where, row)))
    return entries


def _find(tool: Tool, name: str) -> Number:
    known = {column_key(parameter.name): parameter for parameter in tool.parameters}
    members = (item.member(name) for item in tool.parameters if isinstance(item, ByClass))
    if column_key(name) not in known and (member := next(filter(None, members), None)):
        return member
    if column_key(name) not in known:
        names = [parameter.name for parameter in tool.parameters]
        hint = "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(name.lower(), names, 1))
        raise InputError(f"{tool.id} has no parameter {name} to vary.{hint}")
    parameter = known[column_key(name)]
    if not isinstance(parameter, Number):
        what = "a file" if isinstance(parameter, FileInput) else "not a number"
        raise InputError(f"{parameter.name} cannot be varied: it is {what}. Use compare to try another.")
    return parameter


def _why_fixed(parameter: Number, value: Any) -> str | None:
    if parameter.name in (setting.name for setting in Replication.parameters()):
        return "it says how the model is run, and is no part of it"
    if parameter.whole and math.isinf(parameter.low) and math.isinf(parameter.high):
        return "it is a class code, not a quantity"
    if parameter.many and len(value or ()) != 1:
        return "it is a list, and the baseline does not give it exactly one value"
    return None


def _between(parameter: Number, entry: _Entry, *limits: Any) -> Range:
    def accepted(column: str, limit: Any) -> float:
        with entry.blamed(column):
            try:
                return _single(parameter.accept(limit))
            except InputError as error:
                raise InputError(
                    f"The range {parameter.name}={limits[0]}:{limits[1]} is not allowed. {error}"
                ) from None

    low, high = map(accepted, ("low", "high"), limits)
    if low >= high:
        with entry.blamed("high"):
            raise InputError(
                f"The range of {parameter.name} must go from low to high, not {low:g} to {high:g}."
            )
    return Range(parameter.name, low, high, parameter.whole, parameter.caption)


def _implied(parameter: Number, study: Study, spread: float) -> Range:
    """For a name alone."""
    if (parameter.low, parameter.high) == (0, 1) and parameter.unit in _PROBABILITY_UNITS:
        return Range(parameter.name, _NEAR_OPEN_LIMIT * parameter.above_low, 1.0, False, parameter.caption)
    value = study.values.get(parameter.name)
    if value is not None and (around := _around(parameter, value, spread)).low < around.high:
        return around
    state = "empty" if value is None else f"{_single(value):g}"
    raise InputError(
        f"{parameter.name} is {state} in the baseline, so a spread around it gives no range. "
        f"Write {parameter.name}=LOW:HIGH."
    )


def _around(parameter: Number, value: Any, spread: float) -> Range:
    centre = _single(value)
    reach = abs(centre) * spread
    if parameter.whole and centre:
        reach = max(round(reach), 1)
    low, high = (float(f"{limit:.12g}") for limit in (centre - reach, centre + reach))
    low, high = max(low, parameter.low), min(high, parameter.high)
    if parameter.above_low and low == parameter.low:
        low += 1 if parameter.whole else _NEAR_OPEN_LIMIT * (centre - low)
    return Range(parameter.name, low, high, parameter.whole, parameter.caption)


def _single(value: Any) -> float:
    return value[0] if isinstance(value, (list, tuple)) else value
