"""The range model's tables: brood sizes, and the parameter sets of an ensemble."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ....errors import InputError
from ....parameters import Declared, Number
from ....tables.cells import column_key
from ....tables.reading import TableSource, read_table

D = TypeVar("D", bound=Declared)


def read_broods(source: TableSource) -> dict[int, float]:
    """Columns size and frequency. Frequencies may be counts or shares."""
    table = read_table(source, ["size", "frequency"])
    table.require_unique("size")
    return dict(
        zip(map(int, table.numbers("size", 0, 100, whole=True)), table.numbers("frequency", 0).tolist())
    )


def read_parameter_sets(source: TableSource, base: D) -> dict[str, D]:
    """A column name, and one for each parameter that varies. An empty cell keeps the value of `base`.

    Other columns of text are remarks. Other columns of numbers are refused, as they may be misspelt.
    """
    table = read_table(source, ["name"])
    table.require_unique("name")
    known = {
        column_key(parameter.name): parameter
        for parameter in base.parameters()
        if isinstance(parameter, Number)
    }
    varied = {}
    for column in table.columns:
        if column_key(column) in known:
            parameter = known[column_key(column)]
            varied[parameter.name] = table.declared(column, parameter, optional=True)
        elif column_key(column) != "name" and table.is_mostly_numeric(column):
            names = ", ".join(parameter.name for parameter in known.values())
            raise InputError(f"{table.name} has a column {column}, which is no parameter. They are {names}.")
    sets = {}
    for row, name in enumerate(table.texts("name")):
        try:
            sets[name] = replace(
                base, **{key: values[row] for key, values in varied.items() if not np.isnan(values[row])}
            )
        except InputError as error:
            raise InputError(f"{table.where(row, 'name')}: {error}") from None
    return sets
