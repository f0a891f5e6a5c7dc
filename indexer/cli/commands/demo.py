"""`songform demo`"""

import os
from pathlib import Path
from typing import Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import track_line
from indexer.library.support.text import printable

_SUGGESTIONS = (
    "ls form:AABA",
    "show anthem",
    "theme anthem --section chorus",
    "serve",
    "thumbnail --out clips",
    "thumbnail --style summary --out summaries",
)

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    out: Annotated[
        Path | None, options.folder_option("Where to put the audio. Default: your data folder.")
    ] = None,
) -> None:
    """Synthesise a few short pieces and index them."""
    tracks = options.open_library(context).demo(out)
    for folder in {os.path.dirname(track.path) for track in tracks}:
        typer.echo(f"Indexed {printable(folder)}:")
    typer.echo("\n".join(f"  {track_line(track)}" for track in tracks))
    same_db = ", with the same --db" if "songform.db" in context.meta else ""
    typer.echo(f"\nTry next{same_db}:")
    # The script in a checkout says what it is called, as `songform` is not on the PATH there.
    program = os.environ.get("SONGFORM_COMMAND", "songform")
    typer.echo("\n".join(f"  {program} {suggestion}" for suggestion in _SUGGESTIONS))
