"""`songform ls`"""

import json
import os
import sys
from collections.abc import Collection
from typing import Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import complain, track_lines
from indexer.cli.templates import Template
from indexer.errors import UsageError
from indexer.text import printable
from indexer.track import TAG_NAMES, Track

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
    Terms are ANDed, a lone comma is or, ^ or not: negates, and field+ or field- sorts:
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
    tags = TAG_NAMES if as_json or layout else ("artist", "title")
    tracks = _find(context, query or [], method, limit, tags)
    if not tracks:
        if not as_json and limit != 0:
            complain(str(options.NoMatchError(query)))
    elif paths:
        _print_paths(tracks)
    elif as_json:
        typer.echo("\n".join(json.dumps(track.to_dict()) for track in tracks))
    else:
        typer.echo("\n".join(map(layout.fill, tracks) if layout else track_lines(tracks, level)))


def _find(
    context: typer.Context,
    query: list[str],
    method: str | None,
    limit: int | None,
    tags: Collection[str],
) -> list[Track]:
    """As `Library.ls`, without the time that it takes to read tags that are not printed."""
    from indexer.search.find import find

    return find(options.open_library(context)._database, query, method, limit, tags=tags)


def _print_paths(tracks: list[Track]) -> None:
    """Each file once. Another program needs the very bytes of its name."""
    paths = dict.fromkeys(track.path for track in tracks)
    if sys.stdout.isatty():
        typer.echo("\n".join(map(printable, paths)))
    else:
        typer.echo(os.fsencode("\n".join(paths)))
