"""Reading and advancing the counters that give a table's new rows their ids."""

from sqlalchemy import Connection, Table, func, select, text

from indexer.store.engine.errors import StoreError
from indexer.store.schema import whole_schema

_POSTGRES_LAST_VALUE = """
SELECT last_value FROM pg_sequences
WHERE quote_ident(schemaname) || '.' || quote_ident(sequencename) = :sequence
"""
_POSTGRES_PRIVILEGE = """
SELECT has_sequence_privilege(CAST(:sequence AS text), CAST(:privileges AS text)),
    quote_ident(current_user), quote_ident(current_database())
"""


def numbered_tables() -> list[Table]:
    """The tables whose rows get their ids from the database."""
    return [t for t in whole_schema().sorted_tables if t.autoincrement_column is not None]


def last_id(connection: Connection, table: Table) -> int:
    """The highest id that the table is known to have given out, even to a deleted row, or 0."""
    assert table.autoincrement_column is not None
    if connection.dialect.name == "sqlite":
        reading = text("SELECT seq FROM sqlite_sequence WHERE name = :table")
        counter = connection.scalar(reading, {"table": table.name})
    else:
        sequence = _postgres_sequence(connection, table, "SELECT", "USAGE")
        counter = connection.scalar(text(_POSTGRES_LAST_VALUE), {"sequence": sequence})
    highest = connection.scalar(select(func.max(table.autoincrement_column)))
    return max(counter or 0, highest or 0)


def continue_after(connection: Connection, table: Table, given_out: int) -> None:
    """Make the table's next id higher than `given_out`. Its counter never goes back."""
    if given_out <= 0:
        return
    last = max(given_out, last_id(connection, table))
    if connection.dialect.name != "sqlite":
        sequence = _postgres_sequence(connection, table, "UPDATE")
        setting = text("SELECT setval(CAST(:sequence AS text), :last)")
        connection.execute(setting, {"sequence": sequence, "last": last})
    elif table.dialect_options["sqlite"]["autoincrement"]:  # other tables have no counter
        values = {"table": table.name, "last": last}
        connection.execute(text("DELETE FROM sqlite_sequence WHERE name = :table"), values)
        connection.execute(text("INSERT INTO sqlite_sequence VALUES (:table, :last)"), values)


def _postgres_sequence(connection: Connection, table: Table, *privileges: str) -> str:
    """The quoted name of the table's sequence, on which the role must hold one of `privileges`."""
    sequence = _sequence_name(connection, table)
    asked = {"sequence": sequence, "privileges": ", ".join(privileges)}
    is_allowed, role, database = connection.execute(text(_POSTGRES_PRIVILEGE), asked).one()
    if not is_allowed:
        # The role may lack the others too, and must gain nothing on another program's sequences.
        ours = ", ".join(_sequence_name(connection, each) for each in numbered_tables())
        raise StoreError(
            f"permission denied for the sequence {sequence}. songform was copying the library as "
            f"the role {role}. Have an administrator run, in the database {database}: "
            f"GRANT {privileges[0]} ON SEQUENCE {ours} TO {role};"
        )
    return sequence


def _sequence_name(connection: Connection, table: Table) -> str:
    assert table.autoincrement_column is not None
    naming = func.pg_get_serial_sequence(table.name, table.autoincrement_column.name)
    return str(connection.scalar(select(naming)))
