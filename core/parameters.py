"""Parameter declarations: the one source for forms, flags, validation, reports and the manual.

Only the standard library is imported, so that QGIS can list the tools when a package is missing.
"""

from __future__ import annotations

import dataclasses
import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from .errors import InputError


@dataclass(frozen=True)
class Source:
    """Where a default comes from."""

    kind: str
    detail: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.detail}"


def published(reference: str) -> Source:
    return Source("published", reference)


def inferred(reasoning: str) -> Source:
    return Source("inferred", reasoning)


def illustrative(remark: str = "chosen by a model so that the tool runs; not for decisions") -> Source:
    return Source("illustrative", remark)


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    help: str
    default: Any = None
    optional: bool = False
    unit: str = ""
    source: Source | None = None
    advanced: bool = False
    many: bool = False
    parent: str = ""
    """The input without which it has no bearing. For a field, the layer that holds it."""
    formerly: Any = None
    """For a parameter that records may lack, the value that gives their result, if that is not the default."""
    separator: ClassVar[str] = ","

    @property
    def required(self) -> bool:
        return self.default is None and not self.optional

    @property
    def caption(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def default_text(self) -> str:
        items = () if self.default is None else self.default if self.many else [self.default]
        return " ".join(f"{item:.10g}" if isinstance(item, float) else str(item) for item in items)

    @property
    def details(self) -> str:
        """The help, with the default and its source."""
        if self.default is None or self.default is False:
            return self.help
        return f"{self.help} Default: {self.default_text}{f' ({self.source})' if self.source else ''}."

    def accept(self, value: Any) -> Any:
        """The value in its canonical form, or the default where it is empty."""
        if self.many and value is not None:
            value = tuple(self._accept_one(item) for item in self._items(value)) or None
        elif isinstance(value, str) and not value.strip():
            value = None
        elif value is not None:
            value = self._accept_one(value)
        if value is None and self.required:
            raise self.refusal("is required")
        return self.default if value is None else value

    def refusal(self, reason: str) -> InputError:
        return InputError(f"{self.label} ({self.name}) {reason}.")

    def _items(self, value: Any) -> Iterable[Any]:
        if isinstance(value, str):
            value = [value]
        if not isinstance(value, Iterable):
            return [value]
        # A shell passes "a,b" as one item, and Processing passes the whole list as one text.
        pieces = (re.split(self.separator, item) if isinstance(item, str) else [item] for item in value)
        return [piece for group in pieces for piece in group if str(piece).strip()]

    def _accept_one(self, value: Any) -> Any:
        return value


@dataclass(frozen=True)
class Number(Parameter):
    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False
    whole: bool = False
    decimals: int = 3
    """The fewest that a form offers."""
    separator: ClassVar[str] = r"[\s,;]+"

    @property
    def allowed(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        limits = []
        if math.isfinite(self.low):
            limits.append(f"{'above' if self.above_low else 'at least'} {self.low:.10g}")
        if math.isfinite(self.high):
            limits.append(f"at most {self.high:.10g}")
        return f"{noun}, {' and '.join(limits)}" if limits else noun

    def _accept_one(self, value: Any) -> Any:
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        in_range = self.low <= number <= self.high and not (self.above_low and number == self.low)
        if not (math.isfinite(number) and in_range) or (self.whole and not number.is_integer()):
            raise self.refusal(f"must be {self.allowed}, not {value}")
        return int(number) if self.whole else number


@dataclass(frozen=True)
class ClassCode(Number):
    """A land-cover class, by its code or by its name. A run's record holds the code."""

    whole: bool = True
    proposed: str = ""
    """The name that a form starts with."""
    separator: ClassVar[str] = r"[,;]|(?<=\d)\s+(?=-?\d)"

    @property
    def allowed(self) -> str:
        return "a whole number, or the name of a class"

    def _accept_one(self, value: Any) -> Any:
        is_name = isinstance(value, str) and re.search(r"[^\W\d_]{3}", value)
        return value.strip() if is_name else super()._accept_one(value)


@dataclass(frozen=True)
class Flag(Parameter):
    default: bool = False

    def _accept_one(self, value: Any) -> bool:
        if isinstance(value, str):
            value = {"true": True, "false": False}.get(value.strip().lower(), value)
        if value not in (True, False):
            raise self.refusal(f"must be true or false, not {value}")
        return bool(value)


@dataclass(frozen=True)
class Choice(Parameter):
    options: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    """How a form names the options, where they do not speak for themselves."""

    def _accept_one(self, value: Any) -> str:
        word = str(value).strip().lower()
        word = dict(zip(map(str.lower, self.titles), self.options)).get(word, word)
        if word not in self.options:
            raise self.refusal(f"must be one of {', '.join(self.options)}, not {value}")
        return word


@dataclass(frozen=True)
class Text(Parameter):
    suggestions: tuple[str, ...] = ()
    """What a form offers. Any other text may be typed."""

    def _accept_one(self, value: Any) -> str:
        return str(value).strip()


@dataclass(frozen=True)
class ByClass(Text):
    """Numbers for single land-cover classes, as nesting_3=0.2. Each can also be given as a parameter of its own."""

    kinds: tuple[Number, ...] = ()
    many: bool = True

    def member(self, name: str) -> Number | None:
        for kind in self.kinds:
            if found := re.fullmatch(rf"{kind.name}[_. ](.+)", name.strip().lower()):
                return dataclasses.replace(
                    kind, name=f"{kind.name}_{found[1]}", label=f"{kind.label} of {found[1]}"
                )
        return None

    def _accept_one(self, value: Any) -> str:
        name, _, number = str(value).partition("=")
        if (member := self.member(name)) is None:
            raise self.refusal(f"must be like {self.kinds[0].name}_3=0.5, not {value}")
        return f"{member.name}={member.accept(number)!r}"


@dataclass(frozen=True)
class Field(Text):
    """An attribute of a vector input."""


@dataclass(frozen=True)
class Crs(Text):
    """An EPSG code, WKT or a PROJ string."""


@dataclass(frozen=True)
class Extent(Text):
    """A rectangle, as QGIS writes it."""


@dataclass(frozen=True)
class FileInput(Parameter):
    """A path. Data that is already in memory passes through."""

    noun: ClassVar[str] = "file"
    file_filter: ClassVar[str] = "All files (*.*)"

    def _items(self, value: Any) -> Iterable[Any]:
        return value if isinstance(value, (list, tuple)) else [value]

    def _accept_one(self, value: Any) -> Any:
        return os.fspath(value) if isinstance(value, os.PathLike) else value


@dataclass(frozen=True)
class RasterInput(FileInput):
    noun: ClassVar[str] = "raster"


@dataclass(frozen=True)
class CoverInput(FileInput):
    noun: ClassVar[str] = "raster or polygons"


@dataclass(frozen=True)
class VectorInput(FileInput):
    noun: ClassVar[str] = "vector layer"
    geometry: str = "polygon"
    is_habitat: bool = False
    """A scenario's polygons add to it or are cut out of it."""
    or_table: bool = False
    """Points, and a table with or without coordinates, can serve too."""


@dataclass(frozen=True)
class TableInput(FileInput):
    noun: ClassVar[str] = "table"
    file_filter: ClassVar[str] = "Tables (*.csv *.tsv *.txt *.xlsx *.zip *.gz);;All files (*.*)"


@dataclass(frozen=True)
class RecordInput(FileInput):
    noun: ClassVar[str] = "run record"
    file_filter: ClassVar[str] = "Run records (*.json)"

    def _accept_one(self, value: Any) -> Any:
        """A results folder stands for the record in it."""
        path = Path(value)
        return str(path / "run.json" if path.is_dir() else path)


def declare(kind: type[Parameter], label: str, help: str, default: Any = None, **details: Any) -> Any:
    """A field of a `Declared` dataclass. The field's name becomes the parameter's."""
    parameter = kind("", label, help, default, **details)
    return dataclasses.field(default=default, metadata={"parameter": parameter})


D = TypeVar("D", bound="Declared")


@dataclass(frozen=True)
class Declared:
    """A frozen dataclass whose `declare`d fields check themselves and can join a tool's form."""

    def __post_init__(self) -> None:
        for parameter in self.parameters():
            object.__setattr__(self, parameter.name, parameter.accept(getattr(self, parameter.name)))

    @classmethod
    def parameters(cls) -> tuple[Parameter, ...]:
        return tuple(
            dataclasses.replace(field.metadata["parameter"], name=field.name)
            for field in dataclasses.fields(cls)
            if "parameter" in field.metadata
        )

    @classmethod
    def pick(cls: type[D], values: Mapping[str, Any]) -> D:
        """An instance from those of `values` that are its parameters."""
        return cls(**{parameter.name: values[parameter.name] for parameter in cls.parameters()})
