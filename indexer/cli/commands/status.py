"""`songform status`"""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import typer

from indexer.cli import options
from indexer.cli.printing import print_json, problem_line
from indexer.library.support.text import format_time, printable

if TYPE_CHECKING:
    from indexer import Status

app = options.new_app()


@app.command()
def command(context: typer.Context, as_json: options.AsJson = False) -> None:
    """Show what the library holds, and which files failed."""
    status = options.open_library(context).status()
    if as_json:
        print_json(status.to_dict())
    else:
        typer.echo("\n".join(_lines(status)))


def _lines(status: "Status") -> Iterator[str]:
    yield f"database  {printable(status.database)}"
    yield from (f"root      {printable(root)}" for root in status.roots)
    yield f"tracks    {status.tracks} ({_tally(status.states)})" if status.tracks else "tracks    0"
    if status.tracks:
        yield f"length    {format_time(status.duration)}"
        yield f"methods   {_tally(status.methods)}"
        yield "forms     " + ", ".join(f"{n} {form}" for form, n in status.forms.items())
        yield f"features  {status.feature_bytes / 1e6:.1f} MB"
    for name, problems in (("failures", status.failures), ("warnings", status.warnings)):
        yield f"{name}  {len(problems)}"
        yield from (f"  {problem_line(problem)}" for problem in problems)


def _tally(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in sorted(counts.items()))
