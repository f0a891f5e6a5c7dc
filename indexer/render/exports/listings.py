"""The formats that hold many tracks in one file: a table of sections, and playlists."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from indexer.render.captions import letter
from indexer.render.levels import Part, parts_at
from indexer.render.output import path_as_utf8
from indexer.structure import Analysis, Section
from indexer.text import printable
from indexer.track import TAG_NAMES, Track

Matches = Iterable[tuple[Track, Analysis]]

# Other programs rely on the order of these columns, so the other tags come after them.
_FIRST_COLUMNS = (
    "path", "artist", "title", "form", "start", "end", "label", "role", "transposition",
    "confidence", "name", "bars", "bpm", "meter", "key", "form_names",
)  # fmt: skip
_COLUMNS = tuple(dict.fromkeys((*_FIRST_COLUMNS, *TAG_NAMES)))
_FORMULA_STARTS = ("=", "+", "-", "@")


def table(matches: Matches, level: str, _title: str) -> str:
    """A CSV table with a row for each section or phrase of every match."""
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS)
    writer.writeheader()
    for track, analysis in matches:
        about = _track_cells(track, analysis)
        writer.writerows(about | _part_cells(part) for part in parts_at(analysis, level))
    return text.getvalue()


def _track_cells(track: Track, analysis: Analysis) -> dict[str, object]:
    values = track.tags.to_dict() | {
        "path": track.path,
        "form": analysis.form,
        "bpm": analysis.bpm and round(analysis.bpm, 3),
        "meter": analysis.meter,
        "key": analysis.key,
        "form_names": "; ".join(analysis.form_names),
    }
    return {column: _cell(value) for column, value in values.items()}


def _part_cells(part: Part) -> dict[str, object]:
    cells = {"start": f"{part.start:.3f}", "end": f"{part.end:.3f}", "label": letter(part)}
    if not isinstance(part, Section):
        return {**cells}
    return {
        **cells,
        "role": part.role,
        "transposition": part.transposition,
        "confidence": f"{part.confidence:.3f}",
        "name": _cell(part.name),
        "bars": part.bars,
    }


def _cell(value: object) -> object:
    """The value, with an apostrophe before text that a spreadsheet would run as a formula."""
    if not isinstance(value, str):
        return value
    line = printable(value)
    return f"'{line}" if line.lstrip().startswith(_FORMULA_STARTS) else line


def playlist(matches: Matches, _level: str, _title: str) -> str:
    """An extended M3U playlist of the matches."""
    lines = ["#EXTM3U"]
    for track, _ in matches:
        lines.append(f"#EXTINF:{round(track.duration)},{printable(track.name)}")
        if not track.is_whole_file:
            lines.append(f"#EXTVLCOPT:start-time={track.start:.3f}")
            lines.append(f"#EXTVLCOPT:stop-time={track.start + track.duration:.3f}")
        path = path_as_utf8(track.path)
        lines.append(path if path.isprintable() else Path(track.path).as_uri())
    return "\n".join(lines) + "\n"
