"""What `theme`, `themes` and `versions` share: their arguments, and their lines of output."""

from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli.printing import track_title
from indexer.library.support.text import format_time, printable

if TYPE_CHECKING:
    from indexer import Hit, Section, Span

OneTrack = Annotated[list[str], typer.Argument(metavar="TRACK")]
Within = Annotated[
    str, typer.Option("--in", metavar="QUERY", help="Search only the tracks that match.")
]


def as_one(terms: list[str]) -> str:
    return terms[0] if len(terms) == 1 else " ".join(f'"{term}"' for term in terms)


def place_text(span: "Span", section: "Section | None") -> str:
    times = f"{format_time(span.start, tenths=True)}-{format_time(span.end, tenths=True)}"
    return f"{times:15} {section.label if section else '-':2}"


def relation_text(transposition: int, tempo: float) -> str:
    return f"{transposition:+d} {tempo:.2f}x"


def hit_line(hit: "Hit") -> str:
    score = f"{hit.score:.2f}{' ' if hit.confident else '?'}"
    line = f"{score} {place_text(hit, hit.section)} {relation_text(hit.transposition, hit.tempo)}"
    return f"{line}  {track_title(hit.track)}" + (printable(f"  {hit.clip}") if hit.clip else "")
