"""`songform ls`"""

import json
from typing import Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import complain, track_line

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    query: options.Query = None,
    limit: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="List at most this many.")
    ] = None,
    level: options.Level = "sections",
    method: options.MethodToRead = None,
    as_json: options.AsJson = False,
) -> None:
    """List tracks: form, confidence, length and name.

    \b
    Terms are ANDed, ^ negates, and field+ or field- sorts:
      misery  artist:beatles  ~/Music/Jazz       text, or a file or folder
      form:AABA  form:=AABA  form:~AABA          contains, is, nearest first
      form:AA?A  form:=A*A  phrases:aab          wildcards; the finer level
      form:verse,chorus  has:bridge              roles
      like:misery                                the most alike in structure first
      length:2:00..4:30  year:..1970             ranges
      confidence:0.8..  confidence-              the surest forms
    """
    tracks = options.open_library(context).ls(query or (), method=method, limit=limit)
    if tracks:
        lines = (json.dumps(t.to_dict()) if as_json else track_line(t, level) for t in tracks)
        typer.echo("\n".join(lines))
    elif not as_json and limit != 0:
        complain(str(options.NoMatchError(query)))
