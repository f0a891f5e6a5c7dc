"""`songform theme`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import complain, print_json, track_title
from indexer.text import format_time, printable

if TYPE_CHECKING:
    from indexer.themes.hits import Hit

app = options.new_app()

_SECTION_HELP = "A letter, a role or your own name for it; B2 is the second B."
_NOTES_HELP = 'A tune, such as "G G G Eb:4".'
_IN_HELP = "Search only the tracks that match."
_LIMIT_HELP = "The N best matches, even below the cut-off."


@app.command()
def command(
    context: typer.Context,
    source: Annotated[list[str] | None, typer.Argument(metavar="TRACK|FILE")] = None,
    start: Annotated[float | None, options.time_option("--from", help="Its start.")] = None,
    end: Annotated[float | None, options.time_option("--to", help="Its end.")] = None,
    section: Annotated[str | None, typer.Option(metavar="B", help=_SECTION_HELP)] = None,
    notes: Annotated[str | None, typer.Option(metavar="TEXT", help=_NOTES_HELP)] = None,
    within: Annotated[str, typer.Option("--in", metavar="QUERY", help=_IN_HELP)] = "",
    limit: Annotated[int | None, typer.Option(metavar="N", help=_LIMIT_HELP)] = None,
    export: Annotated[Path | None, options.folder_option("Write each hit as a clip.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Find every occurrence of a passage, a hum or typed notes."""
    hits = options.open_library(context).theme(
        _as_one(source) if source else None,
        start=start,
        end=end,
        section=section,
        notes=notes,
        within=within,
        limit=limit,
        export=export,
    )
    for hit in hits:
        if as_json:
            print_json(hit.to_dict())
        else:
            typer.echo(_hit_line(hit))
        if hit.error:
            complain(printable(f"{hit.path}: {hit.error}"))
    if not hits:
        complain("no occurrences" + "; --limit N lists the nearest matches" * (limit is None))
    if (export and not hits) or any(hit.error for hit in hits):
        raise typer.Exit(1)


def _as_one(terms: list[str]) -> str:
    return terms[0] if len(terms) == 1 else " ".join(f'"{term}"' for term in terms)


def _hit_line(hit: "Hit") -> str:
    score = f"{hit.score:.2f}{' ' if hit.confident else '?'}"
    span = f"{format_time(hit.start, tenths=True)}-{format_time(hit.end, tenths=True)}"
    section = hit.section.label if hit.section else "-"
    line = f"{score} {span:15} {section:2} {hit.transposition:+d} {hit.tempo:.2f}x"
    return f"{line}  {track_title(hit.track)}" + (printable(f"  {hit.clip}") if hit.clip else "")
