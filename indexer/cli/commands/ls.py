"""`songform ls`"""

import json

import click

from indexer.cli import options
from indexer.cli.printing import complain, track_line


@click.command("ls")
@click.argument("query", nargs=-1)
@click.option("--limit", type=click.IntRange(min=0), help="List at most this many.")
@options.level
@options.method_to_read
@options.as_json
@options.common_options
def command(
    query: tuple[str, ...], limit: int | None, level: str, method: str | None, as_json: bool
) -> None:
    """List tracks: form, confidence, length and name.

    \b
    Terms are ANDed, ^ negates, and field+ or field- sorts:
      misery  artist:beatles  ~/Music/Jazz       text, or a file or folder
      form:AABA  form:=AABA  form:~AABA          contains, is, nearest first
      form:AA?A  form:=A*A  phrases:aab          wildcards; the finer level
      form:verse,chorus  has:bridge              roles
      length:2:00..4:30  year:..1970             ranges
      confidence:0.8..  confidence-              the surest forms
    """
    tracks = options.open_library().ls(query, method=method, limit=limit)
    if tracks:
        lines = (json.dumps(t.to_dict()) if as_json else track_line(t, level) for t in tracks)
        click.echo("\n".join(lines))
    elif not as_json and limit != 0:
        complain(str(options.NoMatchError(query)))
