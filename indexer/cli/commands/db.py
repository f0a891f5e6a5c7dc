"""`songform db`"""

import click

from indexer.cli import options


@click.group("db")
@options.common_options
def command() -> None:
    """Look after the database."""


@command.command()
@options.common_options
def upgrade() -> None:
    """Create the database, or bring its schema up to date.

    Every other command does this too when it is needed. SQLite is backed up first.
    """
    click.echo(f"The database is at schema {options.open_library().upgrade()}.")
