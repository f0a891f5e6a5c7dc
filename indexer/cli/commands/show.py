"""`songform show`"""

from typing import Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import print_json, track_title
from indexer.cli.timeline import describe
from indexer.library.support.text import printable

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    query: Annotated[list[str], typer.Argument(metavar="QUERY")],
    level: options.Level = "sections",
    method: options.MethodToRead = None,
    as_json: options.AsJson = False,
) -> None:
    """Draw the timeline, sections and repeats of each match."""
    shown = 0
    for track, analysis in options.open_library(context).show(query, method=method):
        if as_json:
            print_json(track.to_dict() | analysis.to_dict())
        else:
            heading = [typer.style(track_title(track), bold=True), printable(track.path)]
            if shown:
                typer.echo()
            typer.echo("\n".join([*heading, *describe(analysis, level)]))
        shown += 1
    if not shown:
        raise options.NoMatchError(query)
