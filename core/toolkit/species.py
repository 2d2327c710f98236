"""The library of birds, and what a species fills into a model. Only the standard library is imported."""

from __future__ import annotations

import csv
import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Callable, NamedTuple

from ..errors import InputError
from ..parameters import Text
from ..resources import RESOURCES

FLEDGING_SHARE = 0.6
"""Of the eggs laid. No table gives it, so it is illustrative."""
_LEAST_GROWTH = 1.05
_QUALIFIERS = ("eurasian", "european", "common", "northern", "western")


class Trait(NamedTuple):
    value: float
    kind: str
    """measured, or derived from what was."""
    source: str


@dataclass(frozen=True, eq=False)
class Species:
    latin: str
    english: str
    traits: Mapping[str, Trait]

    @property
    def name(self) -> str:
        """As people say it: robin."""
        first, *rest = self.english.lower().split()
        return " ".join(rest if first in _QUALIFIERS else [first, *rest])

    def measured(self, trait: str, factor: float = 1) -> Trait | None:
        """`factor` changes only the unit."""
        found = self.traits.get(trait)
        return found and found._replace(value=float(f"{found.value * factor:.6g}"))

    def derived(self, how: str, formula: Callable[..., float], *needed: str) -> Trait | None:
        if not all(trait in self.traits for trait in needed):
            return None
        used = [self.traits[trait] for trait in needed]
        sources = "; ".join(dict.fromkeys(part for each in used for part in each.source.split("; ")))
        return Trait(float(f"{formula(*(each.value for each in used)):.4g}"), "derived", f"{how} ({sources})")

    def fledglings(self) -> Trait | None:
        how = f"clutch × broods × {FLEDGING_SHARE}, an illustrative share of eggs that fledge"
        return self.derived(
            how, lambda eggs, broods: eggs * broods * FLEDGING_SHARE, "clutch_eggs", "broods_per_year"
        )

    def highest_growth(self) -> float:
        """By a year, from survival and the age at first breeding alone (Niel and Lebreton 2005).

        >>> round(find_species("nuthatch").highest_growth(), 3), round(1 + (1 - 0.53) ** 0.5, 3)
        (1.686, 1.686)
        """
        adult, age = (self.traits[name].value for name in ("adult_survival", "first_breeding_age"))
        term = adult * age - adult + age + 1
        return float(term + (term**2 - 4 * adult * age**2) ** 0.5) / (2 * age)

    def first_year_survival(self) -> Trait | None:
        """The measured one, unless there is none, or the bird could not replace itself with it."""
        needed = ("clutch_eggs", "broods_per_year", "adult_survival", "first_breeding_age")
        eggs, broods, adult, age = (self.traits[name].value for name in needed)
        recruits = eggs * broods * FLEDGING_SHARE / 2 * adult ** (age - 1)

        def for_growth(growth: float) -> float:
            return float(growth ** (age - 1) * (growth - adult) / recruits)

        measured = self.measured("first_year_survival")
        if measured and measured.value >= min(for_growth(_LEAST_GROWTH), adult):
            return measured
        how = "what gives the highest growth of Niel and Lebreton (2005), and no more than that of adults"
        how += (
            f"; with the table's {measured.value:g} the bird would hardly replace itself" if measured else ""
        )
        return self.derived(how, lambda *_: min(for_growth(self.highest_growth()), adult), *needed)

    def survival_to_breeding(self) -> Trait | None:
        """For models whose birds breed at one year."""
        first = self.first_year_survival()
        if first is None or self.traits["first_breeding_age"].value == 1:
            return first
        return self.derived(
            f"first-year survival ({first.kind}: {first.source}) × adult survival for each further year "
            "before breeding",
            lambda adult, age: first.value * adult ** (age - 1),
            *("adult_survival", "first_breeding_age"),
        )


Fillings = Mapping[str, "Trait | None"]
"""By parameter. None where the library has nothing for it."""


@cache
def library() -> list[Species]:
    found: dict[tuple[str, str], dict[str, Trait]] = {}
    with (RESOURCES / "species/birds.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            traits = found.setdefault((row["latin"], row["english"]), {})
            traits[row["trait"]] = Trait(float(row["value"]), row["kind"], row["source"])
    return [Species(*names, traits) for names, traits in found.items()]


def find_species(name: str) -> Species:
    """By its Latin or English name, or the end of that if no other bird's ends so.

    >>> find_species("robin").latin, find_species("Tyto alba").name, find_species("sand martin").latin
    ('Erithacus rubecula', 'barn-owl', 'Riparia riparia')
    """
    wanted = _words(name)
    found = [each for each in library() if wanted in map(_words, (each.latin, each.english, each.name))]
    found = found or [each for each in library() if _words(each.english).endswith(f" {wanted}")]
    if len(found) == 1:
        return found[0]
    names = [text for each in library() for text in (each.name, each.latin.lower())]
    near = [each.name for each in found] or difflib.get_close_matches(wanted, names, 3)
    hint = (
        f"Did you mean {' or '.join(near)}?" if near else "Leave species empty, and give its values yourself."
    )
    raise InputError(f"The library has no single bird called {name}. {hint}")


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


SPECIES = Text(
    "species",
    "Species from the library",
    "Its English or Latin name. It fills the values that you do not set, and the report lists what it cannot fill.",
    optional=True,
    suggestions=tuple(sorted(each.name for each in library())),
)


def gaps(fillings: Fillings, used: Mapping[str, Any], defaults: object) -> str:
    """A warning, if another animal's default stands where the library has nothing."""
    left = [
        f"{name} ({used[name]:g})"
        for name, trait in fillings.items()
        if not trait and used[name] is not None and used[name] == getattr(defaults, name)
    ]
    return (
        f"The library has nothing for {', '.join(left)}, so the default of another bird decides the "
        "numbers. Set your own."
        if left
        else ""
    )


def account(fillings: Fillings, used: Mapping[str, Any], left: Sequence[str] = ()) -> dict[str, list[Any]]:
    """A table of what a species filled, and what it could not. `left` are parameters that no species fills."""
    rows: list[tuple[Any, ...]] = []
    for name, trait in {**fillings, **dict.fromkeys(left)}.items():
        if trait is None:
            rows.append(
                (
                    name,
                    used[name],
                    "not filled",
                    "The library has nothing for it: your value, or the default.",
                )
            )
        elif trait.value == used[name]:
            rows.append((name, *trait))
        else:
            rows.append((name, used[name], "yours", f"The library would give {trait.value:g}."))
    return dict(zip(("parameter", "value", "kind", "source"), map(list, zip(*rows))))
