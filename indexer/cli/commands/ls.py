"""`songform ls`"""

import json
import os
import sys
from typing import Annotated

import typer

from indexer import Track, UsageError
from indexer.cli import options
from indexer.cli.printing import complain, track_lines
from indexer.cli.templates import Template
from indexer.library.support.text import printable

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
    paths: Annotated[bool, typer.Option("--paths", "-p", help="Print only paths.")] = False,
    template: Annotated[
        str | None,
        typer.Option("--format", "-f", metavar="TEMPLATE", help="As in '$artist - $title: $form'."),
    ] = None,
) -> None:
    """List tracks: form, confidence, length, tempo, bars x meter, key and name.

    \b
    A track must match every term. A comma on its own means "or", ^ or not: before
    a term negates it, and field+ or field- sorts. For example:
      misery  artist:beatles  ~/Music/Jazz       text, or a file or folder
      title:=Help!  title::^help                 the exact text; a regular expression
      form:AABA  form:=AABA  form:~AABA          contains, is, nearest first
      form:AA?A  form:=A*A  phrases:aab          wildcards; the finer level
      form:rondo  form:12-bar  maybe:AABA        named forms; in any reading
      form:verse,chorus  has:bridge              roles
      like:misery                                the most alike in structure first
      length:2:00..4:30  year:..1970             ranges
      bpm:120..128  meter:3  key:Am  key:8A      tempo, beats in a bar, key
      bars:32  intro-bars:16..  chorus-start+    bars; a role's bars, length or start
      confidence:0.8..  confidence-              the surest forms
    """
    if as_json + paths + (template is not None) > 1:
        raise UsageError("choose one of --json, --paths and --format")
    layout = None if template is None else Template(template)
    tags = None if as_json or layout else ("artist", "title")  # reading fewer tags is quicker
    tracks = options.open_library(context).ls(query or (), method=method, limit=limit, tags=tags)
    if not tracks:
        if not as_json and limit != 0:
            complain(str(options.NoMatchError(query)))
    elif paths:
        _print_paths(tracks)
    elif as_json:
        typer.echo("\n".join(json.dumps(track.to_dict()) for track in tracks))
    else:
        typer.echo("\n".join(map(layout.fill, tracks) if layout else track_lines(tracks, level)))


def _print_paths(tracks: list[Track]) -> None:
    """Print each file once. A pipe gets the exact bytes of its name, for another program."""
    paths = dict.fromkeys(track.path for track in tracks)
    if sys.stdout.isatty():
        typer.echo("\n".join(map(printable, paths)))
    else:
        typer.echo(os.fsencode("\n".join(paths)))
