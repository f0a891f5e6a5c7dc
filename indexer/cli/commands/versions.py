"""`songform versions`"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import typer

from indexer.cli import options
from indexer.cli.printing import complain, print_json, track_title
from indexer.cli.theme_text import OneTrack, Within, as_one, place_text, relation_text

if TYPE_CHECKING:
    from indexer import Version

app = options.new_app()


@app.command()
def command(
    context: typer.Context, track: OneTrack, within: Within = "", as_json: options.AsJson = False
) -> None:
    """List other recordings of a track: duplicates, live takes and covers."""
    versions = options.open_library(context).versions(as_one(track), within=within)
    for version in versions:
        if as_json:
            print_json(version.to_dict())
        else:
            typer.echo("\n".join(_lines(version)))
    if not versions:
        complain("no other versions")


def _lines(version: "Version") -> Iterator[str]:
    relation = relation_text(version.transposition, version.tempo)
    extent = "the same audio" if version.duplicate else f"{version.coverage:.0%} found"
    yield f"{version.score:.2f}  {relation}  {track_title(version.track)}  ({extent})"
    for pair in () if version.duplicate else version.sections:
        here, there = place_text(pair, pair.section), place_text(pair.other, pair.other.section)
        relation = relation_text(pair.other.transposition, pair.other.tempo)
        yield f"  {here} = {there} {relation}  {pair.other.score:.2f}"
