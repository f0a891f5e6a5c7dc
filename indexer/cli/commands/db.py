"""`songform db`"""

import typer

from indexer.cli import options

app = options.new_app()


@app.callback()
def command() -> None:
    """Look after the database."""


@app.command()
def upgrade(context: typer.Context) -> None:
    """Create the database, or bring its schema up to date.

    Every other command does this too when it is needed. SQLite is backed up first.
    """
    typer.echo(f"The database is at schema {options.open_library(context).upgrade()}.")
