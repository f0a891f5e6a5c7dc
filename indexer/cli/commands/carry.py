"""`songform carry`"""

from typing import TYPE_CHECKING, Annotated

import typer

from indexer import SongformError
from indexer.cli import options
from indexer.cli.printing import complain
from indexer.library.support.text import counted, printable

if TYPE_CHECKING:
    from indexer import Library

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    query: options.Query = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only list what would be carried.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace the new track's own corrections too.")
    ] = False,
) -> None:
    """Carry corrections over to another encoding of a recording.

    If a corrected file has gone and the library has the same recording in another file, such as a
    FLAC that replaced an MP3, that file can take the corrections, moved by the offset between the
    two. `undo` takes them back.
    """
    library = options.open_library(context)
    offers = library.carry_offers(query or ())
    if query and not offers:
        raise SongformError(f"nothing to carry to a track that matches {' '.join(query)}")
    for offer in offers:
        source = offer.old_path or "a file that was pruned or overwritten"
        typer.echo(printable(f"{offer.offset:+.3f} s  id:{offer.track.id}  {offer.track.path}"))
        typer.echo(printable(f"  {', '.join(offer.corrected)} from {source}"))
        if offer.conflicts:
            verb = "replaces" if replace else "skipped, as it would replace"
            typer.echo(f"  {verb} this track's corrected {', '.join(offer.conflicts)}")
    tracks = [offer.track for offer in offers if replace or not offer.conflicts]
    if skipped := len(offers) - len(tracks):
        complain(f"skipping {counted(skipped, 'track')} with other corrections; see --replace")
    if not tracks:
        typer.echo("Nothing to carry.")
    elif dry_run:
        typer.echo(f"Would carry corrections over to {counted(len(tracks), 'track')}.")
    elif yes or _ask(f"Carry corrections over to {counted(len(tracks), 'track')}?"):
        carried = library.carry(tracks, replace=replace)
        typer.echo(f"Carried corrections over to {counted(len(carried), 'track')}.")
    else:
        typer.echo("Nothing was carried.")


def mention_offers(library: "Library") -> None:
    """Tell the user of any corrections that `carry` could carry over."""
    if offers := library.carry_offers():
        tracks = counted(len(offers), "track")
        complain(f"{tracks} can take the corrections of a file that has gone; run `songform carry`")


def _ask(question: str) -> bool:
    try:
        return typer.confirm(question, err=True)
    except typer.Abort:
        typer.echo(err=True)
        raise SongformError("no answer, so nothing was carried; --yes does not ask") from None
