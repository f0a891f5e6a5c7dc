"""`songform redo`"""

from typing import Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import track_line

app = options.new_app()


@app.command()
def command(
    context: typer.Context, track: Annotated[list[str], typer.Argument(metavar="TRACK")]
) -> None:
    """Bring back what the last undo of a track took away."""
    typer.echo(track_line(options.open_library(context).redo(track)))
