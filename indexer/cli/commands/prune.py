"""`songform prune`"""

import click

from indexer.cli import options
from indexer.cli.printing import complain
from indexer.errors import SongformError
from indexer.text import counted, printable


@click.command("prune")
@click.argument("folders", metavar="[DIR]...", nargs=-1, type=click.Path(readable=False))
@click.option("--yes", "-y", is_flag=True, help="Do not ask.")
@click.option("--dry-run", is_flag=True, help="Only list what would be removed.")
@options.common_options
def command(folders: tuple[str, ...], yes: bool, dry_run: bool) -> None:
    """Forget files that have gone, with their analyses.

    A root that is offline is left alone, unless it is named. No audio file is ever touched.
    """

    def confirm(paths: list[str]) -> bool:
        _list(paths)
        return yes or _ask(f"Remove {counted(len(paths), 'file')} from the library?")

    report = options.open_library().prune(*folders, dry_run=dry_run, confirm=confirm)
    for root in report.offline_roots:
        complain(printable(f"left {root} alone, as it is offline; name it to prune it"))
    files = counted(len(report.paths), "file")
    if not report.paths:
        click.echo("Nothing to prune.")
    elif dry_run:
        _list(report.paths)
        click.echo(f"Would remove {files}.")
    else:
        click.echo(f"Removed {files}." if report.removed else "Nothing was removed.")


def _list(paths: list[str]) -> None:
    click.echo("\n".join(map(printable, paths)))


def _ask(question: str) -> bool:
    try:
        return click.confirm(question, err=True)
    except click.Abort:
        click.echo(err=True)
        raise SongformError("no answer, so nothing was removed; --yes does not ask") from None
