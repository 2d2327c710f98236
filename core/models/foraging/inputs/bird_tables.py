"""Users' tables of guilds and of habitat scores: bird4pop's, plain ones, or those that a run wrote."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from ....errors import InputError
from ....parameters import Number
from ....tables.cells import column_key
from ....tables.reading import Table, TableSource, read_table
from ..parameters import MAX_FORAGING_SCORE, Guild, HabitatScore

GUILD_COLUMNS = {
    "growth_a": "growthparam_a",
    "growth_b": "growthparam_b",
    "foraging_range": "range_breeding_m",
    "dispersal_range": "range_dispersal_m",
    "max_nest_density": "maxnestdensity_perha",
    "chicks_per_year": "chicksperyear_mean",
    "adult_survival": "survprob_adult",
    "juvenile_survival": "survprob_juv",
}
UNNAMED = "birds"
_NAME_COLUMNS = ("guild_names", "species", "name", "guild")
_DECLARED = [parameter for parameter in Guild.parameters() if isinstance(parameter, Number)]

Habitats = dict[int, HabitatScore]
Values = dict[str, float]


def read_guilds(guild_table: TableSource | None, habitat_table: TableSource) -> dict[str, Guild]:
    """The guilds of two tables, by name. What the first does not give has its default."""
    return {
        name: Guild(name, habitats, **values)
        for name, (values, habitats) in read_both(guild_table, habitat_table).items()
    }


def read_both(
    guild_table: TableSource | None, habitat_table: TableSource
) -> dict[str, tuple[Values, Habitats]]:
    if guild_table is None:
        return {_named(owner): ({}, habitats) for owner, habitats in read_scores(habitat_table).items()}
    (guilds, numbers), scores = read_guild_values(guild_table), read_scores(habitat_table)
    by_key = {column_key(owner): habitats for owner, habitats in scores.items()}
    return {
        name: (
            values,
            by_key.get(column_key(name)) or by_key.get(numbers.get(name, "")) or by_key.get("", {}),
        )
        for name, values in guilds.items()
    }


def _named(owner: str) -> str:
    return f"guild {owner}" if owner.isdigit() else owner or UNNAMED


def read_guild_values(source: TableSource) -> tuple[dict[str, Values], dict[str, str]]:
    """By name: each guild's values, and the number by which bird4pop's habitat table knows it."""
    table = _read_either(source, ["guild_names", "guild", *GUILD_COLUMNS.values()])
    if table.has("parameter"):
        return _values_by_column(table), {}
    is_bird4pop = any(map(table.has, GUILD_COLUMNS.values()))
    if is_bird4pop:
        table = read_table(source, ["guild_names", "guild", *GUILD_COLUMNS.values()])
    columns = {each: GUILD_COLUMNS[each.name] if is_bird4pop else each.name for each in _DECLARED}
    named = next(filter(table.has, _NAME_COLUMNS), "")
    if not named or not any(map(table.has, columns.values())):
        raise InputError(
            f"{table.name} needs a column name, and some of {', '.join(GUILD_COLUMNS)}; or else "
            "bird4pop's columns. It has "
            f"{', '.join(table.columns)}."
        )
    _refuse_strays(table, [*_NAME_COLUMNS, *columns.values()], is_bird4pop)
    table.require_unique(named)
    values = {
        each.name: table.declared(column, each, optional=not is_bird4pop)
        for each, column in columns.items()
        if table.has(column)
    }
    names, numbers = table.texts(named), {}
    if is_bird4pop:
        table.require_unique("guild")
        numbers = {name: str(int(number)) for name, number in zip(names, table.numbers("guild", whole=True))}
    return {
        name: _known({key: column[row] for key, column in values.items()}) for row, name in enumerate(names)
    }, numbers


def _refuse_strays(table: Table, known: Sequence[str], is_bird4pop: bool) -> None:
    """A misspelt column would silently leave its parameter at the default."""
    for column in () if is_bird4pop else table.columns:
        if column_key(column) not in map(column_key, (*known, "fid", "id")) and table.is_mostly_numeric(
            column
        ):
            raise InputError(
                f"{table.name} has a column {column}, which is no parameter. They are {', '.join(GUILD_COLUMNS)}."
            )


def _values_by_column(table: Table) -> dict[str, Values]:
    table.require_unique("parameter")
    spellings = {column_key(text): each for each in _DECLARED for text in (each.name, each.caption)}
    guilds: dict[str, Values] = {}
    for column, name in _by_ending(table, "value").items():
        guilds[name or UNNAMED] = values = {}
        for row, (label, value) in enumerate(
            zip(table.texts("parameter"), table.numbers(column, optional=True))
        ):
            if column_key(label) not in spellings:
                raise InputError(
                    f"{table.where(row, 'parameter')}: {label} is none of {', '.join(GUILD_COLUMNS)}."
                )
            parameter = spellings[column_key(label)]
            try:
                values.update({} if np.isnan(value) else {parameter.name: parameter.accept(value)})
            except InputError as error:
                raise InputError(f"{table.where(row, column)}: {error}") from None
    if not guilds:
        raise InputError(f"{table.name} has a column parameter, so it needs a column value too.")
    return guilds


def read_scores(source: TableSource) -> dict[str, Habitats]:
    """By the name or number of their guild, which is empty if the table has none."""
    table = _read_either(source, ["guild", "Code_ExpOp", "nesting", "foraging_P1"])
    if table.has("Code_ExpOp") or table.has("foraging_P1"):
        table = read_table(source, ["guild", "Code_ExpOp", "nesting", "foraging_P1"])
        owners = [str(int(number)) for number in table.numbers("guild", whole=True)]
        table.require_unique("guild", "Code_ExpOp")
        return _scores(table, owners, "Code_ExpOp", "nesting", "foraging_P1", "nests_per_km")
    wide = _by_ending(table, "nesting")
    if not wide or table.has("nesting"):
        table = read_table(source, ["code", "nesting", "foraging"])
        named = [column for column in ("guild", "species") if table.has(column)][:1]
        table.require_unique(*named, "code")
        owners = table.texts(named[0]) if named else [""] * len(table)
        return _scores(table, owners, "code", "nesting", "foraging", "nests_per_km")
    table.require_unique("code")
    return {
        name: _scores(
            table, [name] * len(table), "code", column, f"{name} foraging", f"{name} nests_per_km"
        ).get(name, {})
        for column, name in wide.items()
    }


def _scores(
    table: Table, owners: Sequence[str], code: str, nesting: str, foraging: str, per_km: str
) -> dict[str, Habitats]:
    codes = table.numbers(code, whole=True)
    nests, food = (
        table.numbers(nesting, 0, 1, optional=True),
        table.numbers(foraging, 0, MAX_FORAGING_SCORE, optional=True),
    )
    along = table.numbers(per_km, 0, optional=True) if table.has(per_km) else nests * np.nan
    nests = np.where(np.isnan(nests) & ~np.isnan(along), 0, nests)
    betas = list(zip(_betas(table, nesting), _betas(table, foraging)))
    found: dict[str, Habitats] = {owner: {} for owner in owners}
    # A row without scores is as good as absent: it matters only if its code is on the map.
    for row in np.flatnonzero(~np.isnan(nests + food)).tolist():
        score = HabitatScore(nests[row], food[row], *betas[row], None if np.isnan(along[row]) else along[row])
        found[owners[row]][int(codes[row])] = score
    return found


def _betas(table: Table, score: str) -> list[tuple[float, float] | None]:
    """A score without two positive shape parameters is certain."""
    alphas, betas = (table.numbers(f"{score}_{shape}", optional=True) for shape in ("alpha", "beta"))
    return [(alpha, beta) if alpha > 0 and beta > 0 else None for alpha, beta in zip(alphas, betas)]


def _read_either(source: TableSource, bird4pop: Sequence[str]) -> Table:
    """Known columns help to find the header under a title, and the sheet in a workbook."""
    for columns in (bird4pop, ["code"], ["parameter"]):
        with suppress(InputError):
            return read_table(source, columns)
    return read_table(source)


def _by_ending(table: Table, word: str) -> dict[str, str]:
    """The columns such as "robin value", each with its guild."""
    return {
        column: column[: -len(word)].strip(" _.") for column in table.columns if column.lower().endswith(word)
    }


def _known(values: Mapping[str, float]) -> Values:
    return {name: float(value) for name, value in values.items() if not np.isnan(value)}
