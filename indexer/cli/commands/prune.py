"""`songform prune`"""

from typing import Annotated

import typer

from indexer import SongformError
from indexer.cli import options
from indexer.cli.commands.carry import mention_offers
from indexer.cli.printing import complain
from indexer.library.support.text import counted, printable

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    folders: Annotated[list[str] | None, typer.Argument(metavar="DIR")] = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only list what would be removed.")
    ] = False,
) -> None:
    """Forget files that have gone, with their analyses.

    A root that is offline is left alone, unless it is named. No audio file is ever touched.
    """

    def confirm(paths: list[str]) -> bool:
        _list(paths)
        return yes or _ask(f"Remove {counted(len(paths), 'file')} from the library?")

    library = options.open_library(context)
    report = library.prune(*folders or (), dry_run=dry_run, confirm=confirm)
    for root in report.offline_roots:
        complain(printable(f"left {root} alone, as it is offline; name it to prune it"))
    if report.kept_corrections:
        tracks = counted(report.kept_corrections, "track")
        complain(f"kept your corrections of {tracks}; they apply again if the audio comes back")
    files = counted(len(report.paths), "file")
    if not report.paths:
        typer.echo("Nothing to prune.")
    elif dry_run:
        _list(report.paths)
        typer.echo(f"Would remove {files}.")
    else:
        typer.echo(f"Removed {files}." if report.removed else "Nothing was removed.")
    mention_offers(library)


def _list(paths: list[str]) -> None:
    typer.echo("\n".join(map(printable, paths)))


def _ask(question: str) -> bool:
    try:
        return typer.confirm(question, err=True)
    except typer.Abort:
        typer.echo(err=True)
        raise SongformError("no answer, so nothing was removed; --yes does not ask") from None
