"""`songform show`"""

import click

from indexer.cli import options
from indexer.cli.printing import print_json, track_title
from indexer.cli.timeline import describe
from indexer.text import printable


@click.command("show")
@click.argument("query", nargs=-1, required=True)
@options.level
@options.method_to_read
@options.as_json
@options.common_options
def command(query: tuple[str, ...], level: str, method: str | None, as_json: bool) -> None:
    """Draw the timeline, sections and repeats of each match."""
    shown = 0
    for track, analysis in options.open_library().show(query, method=method):
        if as_json:
            print_json(track.to_dict() | analysis.to_dict())
        else:
            heading = [click.style(track_title(track), bold=True), printable(track.path)]
            click.echo("\n" * bool(shown) + "\n".join([*heading, *describe(analysis, level)]))
        shown += 1
    if not shown:
        raise options.NoMatchError(query)
