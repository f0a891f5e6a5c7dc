"""`songform db`"""

from typing import Annotated

import typer

from indexer.cli import options
from indexer.cli.interrupts import prompt_interrupts
from indexer.library.support.text import counted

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


@app.command()
def copy(context: typer.Context, url: Annotated[str, typer.Argument(metavar="PATH|URL")]) -> None:
    """Copy the whole library to a new SQLite file, or to an empty Postgres database.

    The library may be in use meanwhile.
    """
    with prompt_interrupts():
        tracks = options.open_library(context).copy(url)
    typer.echo(f"Copied the library, with {counted(tracks, 'track')}.")
