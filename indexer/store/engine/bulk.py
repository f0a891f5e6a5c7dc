"""Reading and writing many rows in few statements."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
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

_MAX_PARAMETERS = 5000  # SQLite and Postgres both limit the parameters of a statement


def execute_among(
    connection: Connection, statement: Any, column: ColumnElement[Any], values: Iterable[Any]
) -> list[Row[Any]]:
    """Run the statement for the rows whose `column` is in `values`, and return any result rows.

    A long list of values is split over several statements.
    """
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
    # One array, because psycopg is slow with many separate parameters.
    return column == any_(literal(values, ARRAY(column.type)))


def upsert_rows(
    connection: Connection, table: Table, key: Sequence[str], rows: Sequence[Values]
) -> list[int]:
    """Update the rows whose `key` columns match, insert the rest, and return the ids in order."""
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
    """Insert rows and return their ids in order. The `key` columns must identify each row."""
    insert_rows(connection, table, rows)
    ids = _ids_by_key(connection, table, key, rows)
    return [ids[each] for each in map(itemgetter(*key), rows)]


def insert_rows(connection: Connection, table: Table, rows: Sequence[Values]) -> None:
    """Insert rows that all have the same columns, of which there must be at least two."""
    if rows:
        names = list(rows[0])
        insert_tuples(connection, table, names, list(map(itemgetter(*names), rows)))


def insert_tuples(
    connection: Connection, table: Table, names: Sequence[str], rows: list[tuple[Any, ...]]
) -> None:
    """Insert rows directly through the driver. Values must be plain Python types, not NumPy's."""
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
    """Fetch a statement's only row in binary. As text, Postgres sends blobs at twice the size."""
    if connection.dialect.name == "sqlite":
        return connection.execute(statement).one()
    compiled = statement.compile(connection)
    with _postgres_cursor(connection, str(compiled)) as cursor:
        (row,) = cursor.execute(str(compiled), compiled.params, binary=True)
    return tuple(row)


@contextmanager
def streamed_rows(connection: Connection, table: Table) -> Iterator[Iterator[tuple[Any, ...]]]:
    """Read a whole table one row at a time, as values that `insert_tuples` takes."""
    statement = str(select(table).compile(connection))
    if connection.dialect.name == "sqlite":
        with connection.exec_driver_sql(statement) as result:
            yield map(tuple, result)
    else:
        with (
            _postgres_cursor(connection, statement) as cursor,
            closing(cursor.stream(statement)) as rows,
        ):
            yield rows


def _copy(connection: Connection, statement: str, rows: list[tuple[Any, ...]]) -> None:
    with _postgres_cursor(connection, statement) as cursor, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)


@contextmanager
def _postgres_cursor(connection: Connection, statement: str) -> Iterator[Any]:
    """Open a psycopg cursor, and raise its errors as SQLAlchemy would."""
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
    """Map keys to ids, for every stored row that matches one of `rows` in the first key column."""
    statement = select(*(table.c[name] for name in key), table.c.id)
    found = execute_among(connection, statement, table.c[key[0]], {row[key[0]] for row in rows})
    key_of = itemgetter(*range(len(key)))
    return {key_of(row): row.id for row in found}
