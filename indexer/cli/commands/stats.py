"""`songform stats`"""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from indexer import Grouping, Stats
from indexer.cli import options
from indexer.cli.printing import complain, print_json
from indexer.library.support.text import format_time, names_by_count, printable

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    query: options.Query = None,
    by: Annotated[
        Grouping | None, options.choice_option(Grouping, "Give a row for each value.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", dir_okay=False, help="Draw it, as PNG or SVG.")
    ] = None,
    method: options.MethodToRead = None,
    as_json: options.AsJson = False,
) -> None:
    """Count named forms, and time the usual intro and first chorus."""
    library = options.open_library(context)
    groups = library.stats(query or (), by=by, method=method)
    if not groups:
        raise options.NoMatchError(query)
    if plot:
        complain(f"wrote {library.plot_stats(groups, plot)}")
    if as_json:
        for group in groups:
            print_json(group.to_dict())
    else:
        typer.echo("\n".join(_table(groups)))


def _table(groups: list[Stats]) -> Iterator[str]:
    """The label comes last, because its width is hard to know in a script such as Chinese."""
    names = names_by_count(groups)
    rows = [["tracks", "intro", "chorus at", *names], *(_cells(group, names) for group in groups)]
    labels = [groups[0].by or "", *(printable(group.label) for group in groups)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row, label in zip(rows, labels, strict=True):
        yield "  ".join([*map(str.rjust, row, widths), label]).rstrip()


def _cells(group: Stats, names: list[str]) -> list[str]:
    times = ("-" if s is None else format_time(s) for s in (group.intro_length, group.chorus_start))
    shares = (f"{group.forms[name]:.0%}" if name in group.forms else "-" for name in names)
    return [str(group.tracks), *times, *shares]
