"""`songform thumbnail`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.audio.formats import FORMATS
from indexer.cli import options
from indexer.cli.printing import complain, print_json
from indexer.render.excerpts import STYLES
from indexer.text import printable

if TYPE_CHECKING:
    from indexer.render.thumbnails import Clip

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    query: options.Query = None,
    style: Annotated[str, options.choice_option(STYLES)] = "chorus",
    length: Annotated[
        float | None,
        options.time_option(help="Seconds. Default: the whole chorus, or a summary of 30."),
    ] = None,
    format: Annotated[str, options.choice_option(FORMATS)] = "mp3",  # noqa: A002
    out: Annotated[Path, options.folder_option("Where to put the clips.")] = Path("thumbnails"),
    level: options.Level = "sections",
    method: options.MethodToRead = None,
    as_json: options.AsJson = False,
) -> None:
    """Write the chorus, or a summary, of each match."""

    def report(clip: "Clip") -> None:
        if clip.error:
            complain(printable(f"{clip.track.path}: {clip.error}"))
        if as_json:
            print_json(clip.to_dict())
        elif clip.path:
            typer.echo(printable(str(clip.path)))

    clips = options.open_library(context).thumbnail(
        query or (),
        out=out,
        style=style,
        length=length,
        format=format,
        level=level,
        method=method,
        progress=report,
    )
    if not clips:
        raise options.NoMatchError(query)
    if any(clip.error for clip in clips):
        raise typer.Exit(1)
