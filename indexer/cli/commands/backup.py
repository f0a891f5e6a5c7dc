"""`songform backup`"""

import sys
from typing import Annotated

import typer

from indexer.cli import options
from indexer.library.support.text import counted, printable

app = options.new_app()

_OVERWRITE_HELP = "Replace FILE even if it has corrections that this library lacks."


@app.command()
def command(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE")],
    overwrite: Annotated[bool, typer.Option("--overwrite", help=_OVERWRITE_HELP)] = False,
) -> None:
    """Write all your corrections to a text file.

    If FILE is -, the backup goes to stdout.
    """
    library = options.open_library(context)
    if file == "-":
        library.backup(sys.stdout.buffer)
        return
    recordings = counted(library.backup(file, overwrite=overwrite), "recording")
    typer.echo(f"Saved the corrections of {recordings} in {printable(file)}.")
