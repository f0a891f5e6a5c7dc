"""Filtering and ordering by what SQL cannot compute: Python judges each distinct value once."""

import json
from collections.abc import Callable, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Integer, Select, case, cast, func, select, true

# Postgres would look each value up in an index. Under IS TRUE it hashes them, if they fit work_mem.
_HASHED_SIZES = range(5000, 300_000)


def distinct(connection: Connection, one_column: Select[Any]) -> list[str]:
    values = one_column.distinct().subquery().c[0]
    # As one text, since a row for each costs several times as much. No value holds a space.
    joined = connection.scalar(select(func.aggregate_strings(values, " ")))
    return [] if joined is None else joined.split(" ")


def is_among(
    connection: Connection, column: ColumnElement[str], values: list[str]
) -> ColumnElement[bool]:
    # One parameter for any number of values: both engines limit how many a statement has.
    if connection.dialect.name == "sqlite":
        return column.in_(select(func.json_each(json.dumps(values)).table_valued("value").c.value))
    # The planner can count these rows. `= ANY` of an array that it cannot see is quadratic.
    joined = " ".join(values + values[:1])  # or a lone empty value would read as none
    is_in = column.in_(select(func.unnest(func.string_to_array(joined, " "))))
    return is_in.is_(true()) if len(values) in _HASHED_SIZES else is_in


def is_among_ids(
    connection: Connection, column: ColumnElement[int], ids: Sequence[int]
) -> ColumnElement[bool]:
    if connection.dialect.name == "sqlite":
        return column.in_(select(func.json_each(json.dumps(ids)).table_valued("value").c.value))
    listed = func.unnest(func.string_to_array(" ".join(map(str, ids)), " "))
    return column.in_(select(cast(listed, Integer)))


def ranked(
    connection: Connection,
    column: ColumnElement[str],
    values: Sequence[str],
    rank: Callable[[str], int],
) -> ColumnElement[int]:
    """The column's rank, wherever it holds one of `values`."""
    groups: dict[int, list[str]] = {}
    for value in values:
        groups.setdefault(rank(value), []).append(value)
    commonest, *others = sorted(groups, key=lambda number: -len(groups[number])) or [0]
    branches = [(is_among(connection, column, groups[n]), n) for n in others]
    return case(*branches, else_=commonest) if branches else cast(commonest, Integer)
