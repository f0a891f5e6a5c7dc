"""`songform demo`"""

import os

import click

from indexer.cli import options
from indexer.cli.printing import track_line
from indexer.text import printable

_SUGGESTIONS = (
    "ls form:AABA",
    "show anthem",
    "thumbnail --out clips",
    "thumbnail --style summary --out summaries",
)


@click.command("demo")
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(file_okay=False),
    help="Where to put the audio. Default: your data folder.",
)
@options.common_options
def command(out: str | None) -> None:
    """Synthesise a few short pieces and index them."""
    tracks = options.open_library().demo(out)
    for folder in {os.path.dirname(track.path) for track in tracks}:
        click.echo(f"Indexed {printable(folder)}:")
    click.echo("\n".join(f"  {track_line(track)}" for track in tracks))
    same_db = ", with the same --db" * ("songform.db" in click.get_current_context().meta)
    click.echo(f"\nTry next{same_db}:")
    # The script in a checkout says what it is called, as `songform` is not on the PATH there.
    program = os.environ.get("SONGFORM_COMMAND", "songform")
    click.echo("\n".join(f"  {program} {suggestion}" for suggestion in _SUGGESTIONS))
