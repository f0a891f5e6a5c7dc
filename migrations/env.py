"""Runs migrations on songform's own connection, or, under `alembic`, on the usual database."""

from contextlib import closing

from alembic import context
from sqlalchemy import Connection

from indexer.store.engine.database import Database
from indexer.store.schema import whole_schema


def migrate(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=whole_schema(), render_as_batch=True)
    context.run_migrations()


if "connection" in context.config.attributes:
    migrate(context.config.attributes["connection"])
else:
    with closing(Database()) as database, database.alter() as own_connection:
        migrate(own_connection)
