"""Results go to stdout, and everything else to stderr."""

import json
import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import typer

from indexer import Problem, Track
from indexer.library.support.text import format_time, printable, short_name

INTERRUPTED = 130  # the exit code after Ctrl-C
_FORM_WIDTH = 14
_LENGTH_WIDTH = 6


class WarningHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        complain(printable(record.getMessage()))


def complain(message: str) -> None:
    typer.echo("songform: " + "\n".join(map(printable, message.split("\n"))), err=True)


def print_json(value: Mapping[str, Any]) -> None:
    # Escaping all but ASCII keeps a line valid even for a path that is not UTF-8.
    typer.echo(json.dumps(value))


def print_paths(paths: Iterable[Path]) -> None:
    typer.echo("\n".join(printable(str(path)) for path in paths))


def track_title(track: Track) -> str:
    return printable(track.name) + ("" if track.state == "present" else f"  [{track.state}]")


def track_line(track: Track, level: str = "sections") -> str:
    return next(track_lines([track], level))


def track_lines(tracks: Sequence[Track], level: str = "sections") -> Iterator[str]:
    """Tempo, bars and key have columns unless no track has any."""
    has_time = any(track.bpm or track.bars or track.key for track in tracks)
    for track in tracks:
        probability = "" if track.probability is None else f"p={track.probability:.2f} "
        form = (track.phrase_form if level == "phrases" else track.form) or "-"
        length = format_time(track.duration).rjust(_LENGTH_WIDTH)
        time = _musical_time(track) if has_time else ""
        yield (
            f"{probability}{form.ljust(_FORM_WIDTH)} {track.confidence:.2f} {length}{time}"
            f"  {track_title(track)}"
        )


def _musical_time(track: Track) -> str:
    tempo = f"{round(track.bpm)} bpm" if track.bpm else "-"
    bars = f"{track.bars or ''}x{track.meter}" if track.meter else str(track.bars or "-")
    return f"  {tempo:>7} {bars:>5}  {short_name(track.key) if track.key else '-':3}"


def problem_line(problem: Problem) -> str:
    return printable(f"{problem.outcome}: {problem.path}: {problem.reason}")
