"""Reading and writing many rows in few statements."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from operator import itemgetter
from typing import Any

from sqlalchemy import (
    ARRAY,
    ColumnElement,
    Connection,
    Row,
    Table,
    any_,
    bindparam,
    literal,
    select,
    update,
)
from sqlalchemy.exc import DBAPIError

Values = Mapping[str, Any]

_MAX_PARAMETERS = 5000  # both engines limit them


def execute_among(
    connection: Connection, statement: Any, column: ColumnElement[Any], values: Iterable[Any]
) -> list[Row[Any]]:
    """Run the statement where `column` holds one of the values. Returns its rows, if it has any."""
    listed, rows = list(values), list[Row[Any]]()
    for first in range(0, len(listed), _MAX_PARAMETERS):
        part = listed[first : first + _MAX_PARAMETERS]
        result = connection.execute(statement.where(_is_among(connection, column, part)))
        rows += result.all() if result.returns_rows else []
    return rows


def _is_among(
    connection: Connection, column: ColumnElement[Any], values: list[Any]
) -> ColumnElement[bool]:
    if connection.dialect.name == "sqlite":
        return column.in_(values)
    return column == any_(literal(values, ARRAY(column.type)))  # psycopg is slow over parameters


def upsert_rows(
    connection: Connection, table: Table, key: Sequence[str], rows: Sequence[Values]
) -> list[int]:
    """Update the row that has each one's key, or insert it. Returns their ids."""
    key_of = itemgetter(*key)
    by_key, ids = {key_of(row): row for row in rows}, _ids_by_key(connection, table, key, rows)
    if known := [{**row, "row_id": ids[each]} for each, row in by_key.items() if each in ids]:
        connection.execute(update(table).where(table.c.id == bindparam("row_id")), known)
    new = {each: row for each, row in by_key.items() if each not in ids}
    ids.update(
        zip(new, insert_rows_with_ids(connection, table, key, list(new.values())), strict=True)
    )
    return [ids[key_of(row)] for row in rows]


def insert_rows_with_ids(
    connection: Connection, table: Table, key: Sequence[str], rows: Sequence[Values]
) -> list[int]:
    """Insert rows that differ in their key. Returns their ids."""
    insert_rows(connection, table, rows)
    ids = _ids_by_key(connection, table, key, rows)
    return [ids[each] for each in map(itemgetter(*key), rows)]


def insert_rows(connection: Connection, table: Table, rows: Sequence[Values]) -> None:
    """All have the same two or more columns."""
    if rows:
        names = list(rows[0])
        insert_tuples(connection, table, names, list(map(itemgetter(*names), rows)))


def insert_tuples(
    connection: Connection, table: Table, names: Sequence[str], rows: list[tuple[Any, ...]]
) -> None:
    """Straight through the driver, so the values must be of Python's own types."""
    if not rows:
        return
    quote = connection.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(map(quote, names))})"
    if connection.dialect.name == "sqlite":
        marks = ", ".join("?" * len(names))
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({marks})", rows)
    else:
        _copy(connection, f"COPY {target} FROM STDIN", rows)


def binary_row(connection: Connection, statement: Any) -> Sequence[Any]:
    """The one row, which Postgres would otherwise send as text of twice the size."""
    if connection.dialect.name == "sqlite":
        return connection.execute(statement).one()
    compiled = statement.compile(connection)
    with _postgres_cursor(connection, str(compiled)) as cursor:
        (row,) = cursor.execute(str(compiled), compiled.params, binary=True)
    return tuple(row)


def _copy(connection: Connection, statement: str, rows: list[tuple[Any, ...]]) -> None:
    with _postgres_cursor(connection, statement) as cursor, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)


@contextmanager
def _postgres_cursor(connection: Connection, statement: str) -> Iterator[Any]:
    """The driver's own, with its errors as SQLAlchemy would raise them."""
    driver: Any = connection.connection.driver_connection
    driver_error = connection.dialect.loaded_dbapi.Error
    try:
        with driver.cursor() as cursor:
            yield cursor
    except driver_error as error:
        raise DBAPIError.instance(statement, None, error, driver_error) from error


def _ids_by_key(
    connection: Connection, table: Table, key: Sequence[str], rows: Sequence[Values]
) -> dict[Any, int]:
    """By key, of all that agree with one of the rows in the key's first column."""
    statement = select(*(table.c[name] for name in key), table.c.id)
    found = execute_among(connection, statement, table.c[key[0]], {row[key[0]] for row in rows})
    key_of = itemgetter(*range(len(key)))
    return {key_of(row): row.id for row in found}
