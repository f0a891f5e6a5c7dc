"""`songform restore`"""

import sys
from typing import Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import complain
from indexer.library.support.text import counted, printable

app = options.new_app()

_OVERWRITE_HELP = "Use the backup's correction even where the library has a newer one."


@app.command()
def command(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE")],
    overwrite: Annotated[bool, typer.Option("--overwrite", help=_OVERWRITE_HELP)] = False,
) -> None:
    """Bring back the corrections in a backup.

    If FILE is -, the backup is read from stdin.
    """
    source = sys.stdin.buffer if file == "-" else file
    report = options.open_library(context).restore(source, overwrite=overwrite)
    for name in report.kept:
        complain(f"{printable(name)}: kept your newer correction; --overwrite takes the backup's")
    for name in report.replaced:
        complain(f"{printable(name)}: the backup replaced what it had here; `undo` goes back")
    typer.echo(f"Restored the corrections of {counted(report.restored, 'recording')}.")
    if report.unchanged:
        typer.echo(f"{counted(report.unchanged, 'recording')} had them already.")
    if report.waiting:
        recordings = counted(report.waiting, "recording")
        typer.echo(f"The library lacks the audio of {recordings}. Scan it to use the corrections.")
