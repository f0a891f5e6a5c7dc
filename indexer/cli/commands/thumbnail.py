"""`songform thumbnail`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from indexer.audio.formats import FORMATS
from indexer.cli import options
from indexer.cli.printing import complain, print_json
from indexer.render.excerpts import STYLES
from indexer.text import printable

if TYPE_CHECKING:
    from indexer.render.thumbnails import Clip


@click.command("thumbnail")
@click.argument("query", nargs=-1)
@click.option("--style", type=click.Choice(STYLES), default="chorus", help="Default: chorus.")
@click.option(
    "--length",
    metavar="S",
    type=options.seconds,
    help="Seconds. Default: the whole chorus, or a summary of 30.",
)
@click.option(
    "--format",
    type=click.Choice(list(FORMATS), case_sensitive=False),
    default="mp3",
    help="Default: mp3.",
)
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(file_okay=False),
    default="thumbnails",
    help="Default: thumbnails.",
)
@options.level
@options.method_to_read
@options.as_json
@options.common_options
def command(query: tuple[str, ...], as_json: bool, **choices: Any) -> None:
    """Write the chorus, or a summary, of each match."""

    def report(clip: Clip) -> None:
        if clip.error:
            complain(printable(f"{clip.track.path}: {clip.error}"))
        if as_json:
            print_json(clip.to_dict())
        elif clip.path:
            click.echo(printable(str(clip.path)))

    clips = options.open_library().thumbnail(query, progress=report, **choices)
    if not clips:
        raise options.NoMatchError(query)
    if any(clip.error for clip in clips):
        raise click.exceptions.Exit(1)
