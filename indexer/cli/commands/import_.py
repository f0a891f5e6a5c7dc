"""`songform import`"""

import logging
from typing import Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import track_line

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE")],
    track: Annotated[list[str] | None, typer.Argument(metavar="TRACK")] = None,
    annotation: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Which annotation of a JAMS file.")
    ] = None,
) -> None:
    """Correct a track from a file of labels.

    JSON and JAMS also set the tempo, the meter, the bars, the key and the form names. Without
    TRACK, it corrects the track that the file was exported from or is named after.
    """
    logging.getLogger("indexer.corrections.importing").setLevel(logging.INFO)  # what was set
    library = options.open_library(context)
    typer.echo(track_line(library.import_labels(file, track or (), annotation=annotation)))
