"""The text of each export format. To add one, add its writer to a table at the end."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from indexer.errors import SongformError
from indexer.render.levels import Part, parts_at
from indexer.structure import SILENCE_LABEL, Analysis, Section
from indexer.text import printable
from indexer.track import CUE_EXPORT_REMARK, Track

Matches = Iterable[tuple[Track, Analysis]]

_CUE_FRAMES_PER_SECOND = 75
_MOST_CUE_TRACKS = 99
_CUE_FILE_TYPES = {".mp3": "MP3", ".aif": "AIFF", ".aiff": "AIFF"}
_JAMS_VERSION = "0.3.5"
_CSV_COLUMNS = "path,artist,title,form,start,end,label,role,transposition,confidence"
_FORMULA_STARTS = ("=", "+", "-", "@")


class ExportError(SongformError):
    """A track that the format cannot hold."""


def lab(_track: Track, analysis: Analysis, level: str) -> str:
    """Letters alone, as mir_eval takes sections with equal labels for the same material."""
    return _label_lines(parts_at(analysis, level), _letter)


def audacity(_track: Track, analysis: Analysis, level: str) -> str:
    return _label_lines(parts_at(analysis, level), _caption)


def jams(track: Track, analysis: Analysis, level: str) -> str:
    parts = parts_at(analysis, level)
    levels: list[Sequence[Part]] = [analysis.sections, analysis.phrases]
    by_namespace: dict[str, list[dict[str, Any]]] = {
        "segment_open": [_observation(part, _letter(part)) for part in parts],
        "tag_open": [_observation(s, s.role) for s in analysis.sections],
        "multi_segment": [
            _observation(part, {"label": _letter(part), "level": depth})
            for depth, layer in enumerate(levels)
            for part in layer
        ],
    }
    duration = round(analysis.duration, 3)
    made_by = {"annotation_tools": "songform", "data_source": analysis.method}
    shared = {"annotation_metadata": made_by, "time": 0, "duration": duration, "sandbox": {}}
    tags = {"title": track.tags.title, "artist": track.tags.artist, "release": track.tags.album}
    document = {
        "file_metadata": {name: value or "" for name, value in tags.items()}
        | {"duration": duration, "identifiers": {}, "jams_version": _JAMS_VERSION},
        "annotations": [
            {"namespace": name, "data": data, **shared} for name, data in by_namespace.items()
        ],
        "sandbox": {"path": track.path, "form": analysis.form},
    }
    return json.dumps(document, indent=2) + "\n"


def cue(track: Track, analysis: Analysis, level: str) -> str:
    parts = parts_at(analysis, level)
    if len(parts) > _MOST_CUE_TRACKS:
        raise ExportError(f"a cue sheet holds {_MOST_CUE_TRACKS} {level}, not {len(parts)}")
    if set(track.path) & set('"\r\n'):
        raise ExportError("a cue sheet cannot name a file with a quote or a line break in its path")
    lines = [CUE_EXPORT_REMARK]
    lines += [f"PERFORMER {_quoted(track.tags.artist)}"] if track.tags.artist else []
    lines.append(f"TITLE {_quoted(track.tags.title or track.name)}")
    kind = _CUE_FILE_TYPES.get(Path(track.path).suffix.lower(), "WAVE")
    lines.append(f'FILE "{track.path}" {kind}')
    for number, part in enumerate(parts, 1):
        frames = round((track.start + part.start) * _CUE_FRAMES_PER_SECOND)
        seconds, frame = divmod(frames, _CUE_FRAMES_PER_SECOND)
        lines.append(f"  TRACK {number:02} AUDIO\n    TITLE {_quoted(_caption(part))}")
        lines.append(f"    INDEX 01 {seconds // 60:02}:{seconds % 60:02}:{frame:02}")
    return "\n".join(lines) + "\n"


def as_json(track: Track, analysis: Analysis, _level: str) -> str:
    return json.dumps(track.to_dict() | analysis.to_dict()) + "\n"


def table(matches: Matches, level: str) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_CSV_COLUMNS.split(","))
    for track, analysis in matches:
        about = list(map(_cell, (track.path, track.tags.artist, track.tags.title, analysis.form)))
        for part in parts_at(analysis, level):
            details: list[object] = ["", "", ""]
            if isinstance(part, Section):
                details = [part.role, part.transposition, f"{part.confidence:.3f}"]
            times = f"{part.start:.3f}", f"{part.end:.3f}"
            writer.writerow([*about, *times, _letter(part), *details])
    return text.getvalue()


def playlist(matches: Matches, _level: str) -> str:
    lines = ["#EXTM3U"]
    for track, _ in matches:
        lines.append(f"#EXTINF:{round(track.duration)},{printable(track.name)}")
        if not track.is_whole_file:
            lines.append(f"#EXTVLCOPT:start-time={track.start:.3f}")
            lines.append(f"#EXTVLCOPT:stop-time={track.start + track.duration:.3f}")
        lines.append(track.path if track.path.isprintable() else Path(track.path).as_uri())
    return "\n".join(lines) + "\n"


def _letter(part: Part) -> str:
    return "silence" if part.label == SILENCE_LABEL else part.label


def _caption(part: Part) -> str:
    if isinstance(part, Section) and part.role != "silence":
        return f"{part.label} {part.role}"
    return _letter(part)


def _label_lines(parts: Sequence[Part], name: Callable[[Part], str]) -> str:
    return "".join(f"{part.start:.3f}\t{part.end:.3f}\t{name(part)}\n" for part in parts)


def _observation(part: Part, value: object) -> dict[str, Any]:
    start = round(part.start, 3)
    return {
        "time": start,
        "duration": round(round(part.end, 3) - start, 3),
        "value": value,
        "confidence": round(part.confidence, 3) if isinstance(part, Section) else None,
    }


def _quoted(text: str) -> str:
    return '"{}"'.format(printable(text).replace('"', "'"))


def _cell(text: str | None) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    line = printable(text or "")
    return "'" * line.lstrip().startswith(_FORMULA_STARTS) + line


OF_ONE_TRACK = {
    "lab": (".lab", lab),
    "audacity": (".txt", audacity),
    "jams": (".jams", jams),
    "cue": (".cue", cue),
    "json": (".json", as_json),
}
OF_ALL_TRACKS = {"csv": ("sections", ".csv", table), "m3u": ("playlist", ".m3u", playlist)}
EXPORT_FORMATS = (*OF_ONE_TRACK, *OF_ALL_TRACKS)
