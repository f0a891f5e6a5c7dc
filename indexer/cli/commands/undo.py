"""`songform undo`"""

from typing import Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import track_line

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    track: Annotated[list[str], typer.Argument(metavar="TRACK")],
    everything: Annotated[bool, typer.Option("--all", help="Go back to the analysis.")] = False,
) -> None:
    """Take back the last correction of a track."""
    typer.echo(track_line(options.open_library(context).undo(track, everything=everything)))
