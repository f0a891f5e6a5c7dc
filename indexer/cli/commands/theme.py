"""`songform theme`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import complain, print_json
from indexer.cli.theme_text import Within, as_one, hit_line
from indexer.library.support.text import printable

if TYPE_CHECKING:
    from indexer import Hit

app = options.new_app()

_SECTION_HELP = "A letter, a role or your own name for it; B2 is the second B."
_NOTES_HELP = 'A tune, such as "G G G Eb:4".'
_LIMIT_HELP = "List the N best matches, even if they are doubtful."
_DOUBTFUL = 3


@app.command()
def command(
    context: typer.Context,
    source: Annotated[list[str] | None, typer.Argument(metavar="TRACK|FILE")] = None,
    start: Annotated[
        float | None, options.time_option("--from", help="Start of the passage.")
    ] = None,
    end: Annotated[float | None, options.time_option("--to", help="End of the passage.")] = None,
    section: Annotated[str | None, typer.Option(metavar="B", help=_SECTION_HELP)] = None,
    notes: Annotated[str | None, typer.Option(metavar="TEXT", help=_NOTES_HELP)] = None,
    within: Within = "",
    limit: Annotated[int | None, typer.Option(metavar="N", help=_LIMIT_HELP)] = None,
    export: Annotated[Path | None, options.folder_option("Write each hit as a clip.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Find every occurrence of a passage, a hum, a MIDI file or typed notes."""
    hits = options.open_library(context).theme(
        as_one(source) if source else None,
        start=start,
        end=end,
        section=section,
        notes=notes,
        within=within,
        limit=limit,
        export=export,
        doubtful=_DOUBTFUL,
    )
    if not (limit and hits) and not any(hit.confident for hit in hits):
        _show_doubtful(hits)
        raise typer.Exit(1 if export else 0)
    for hit in hits:
        if as_json:
            print_json(hit.to_dict())
        else:
            typer.echo(hit_line(hit))
        if hit.error:
            complain(printable(f"{hit.path}: {hit.error}"))
    if any(hit.error for hit in hits):
        raise typer.Exit(1)


def _show_doubtful(hits: list["Hit"]) -> None:
    heading = "no occurrences; these nearest matches are doubtful:" if hits else "no occurrences"
    complain("\n".join([heading, *map(hit_line, hits)]))
