"""The export formats. A new one needs a name in `ExportFormat`, and a writer in a table below."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import get_args

from indexer.errors import SongformError
from indexer.options import ExportFormat
from indexer.render.captions import captions, letter
from indexer.render.exports.chapters import ffmetadata, webvtt
from indexer.render.exports.dj.rekordbox import rekordbox
from indexer.render.exports.dj.traktor import traktor
from indexer.render.exports.jams import jams
from indexer.render.exports.listings import playlist, table
from indexer.render.levels import Part, parts_at
from indexer.render.output import path_as_utf8
from indexer.structure import Analysis
from indexer.text import printable
from indexer.track import CUE_EXPORT_REMARK, Track

_CUE_FRAMES_PER_SECOND = 75
_MOST_CUE_TRACKS = 99
_CUE_FILE_TYPES = {".mp3": "MP3", ".aif": "AIFF", ".aiff": "AIFF"}


class ExportError(SongformError):
    """A track that the format cannot hold."""


def lab(_track: Track, analysis: Analysis, level: str) -> str:
    """Labels are letters alone, because mir_eval reads equal labels as the same material."""
    parts = parts_at(analysis, level)
    return _label_lines(parts, map(letter, parts))


def audacity(_track: Track, analysis: Analysis, level: str) -> str:
    parts = parts_at(analysis, level)
    return _label_lines(parts, captions(parts))


def cue(track: Track, analysis: Analysis, level: str) -> str:
    parts = parts_at(analysis, level)
    if len(parts) > _MOST_CUE_TRACKS:
        raise ExportError(f"a cue sheet holds {_MOST_CUE_TRACKS} {level}, not {len(parts)}")
    if set(track.path) & set('"\r\n'):
        raise ExportError("a cue sheet cannot name a file with a quote or a line break in its path")
    lines = [CUE_EXPORT_REMARK]
    lines += [f"REM BPM {analysis.bpm:.1f}"] if analysis.bpm else []
    lines += [f"REM METER {analysis.meter}"] if analysis.meter else []
    lines += [f"REM KEY {_quoted(analysis.key)}"] if analysis.key else []
    lines += [f"PERFORMER {_quoted(track.tags.artist)}"] if track.tags.artist else []
    lines.append(f"TITLE {_quoted(track.tags.title or track.name)}")
    kind = _CUE_FILE_TYPES.get(Path(track.path).suffix.lower(), "WAVE")
    lines.append(f'FILE "{path_as_utf8(track.path)}" {kind}')
    for number, (part, caption) in enumerate(zip(parts, captions(parts), strict=True), 1):
        frames = round((track.start + part.start) * _CUE_FRAMES_PER_SECOND)
        seconds, frame = divmod(frames, _CUE_FRAMES_PER_SECOND)
        lines.append(f"  TRACK {number:02} AUDIO\n    TITLE {_quoted(caption)}")
        lines.append(f"    INDEX 01 {seconds // 60:02}:{seconds % 60:02}:{frame:02}")
    return "\n".join(lines) + "\n"


def as_json(track: Track, analysis: Analysis, _level: str) -> str:
    return json.dumps(track.to_dict() | analysis.to_dict()) + "\n"


def _label_lines(parts: Sequence[Part], labels: Iterable[str]) -> str:
    rows = zip(parts, labels, strict=True)
    return "".join(f"{part.start:.3f}\t{part.end:.3f}\t{label}\n" for part, label in rows)


def _quoted(text: str) -> str:
    return '"{}"'.format(printable(text).replace('"', "'"))


OF_ONE_TRACK = {
    "lab": (".lab", lab),
    "audacity": (".txt", audacity),
    "jams": (".jams", jams),
    "cue": (".cue", cue),
    "json": (".json", as_json),
    "chapters": (".ffmetadata", ffmetadata),
    "vtt": (".vtt", webvtt),
}
OF_ALL_TRACKS = {
    "csv": ("sections", ".csv", table),
    "m3u": ("playlist", ".m3u", playlist),
    "m3u8": ("playlist", ".m3u8", playlist),
    "rekordbox": ("rekordbox", ".xml", rekordbox),
    "traktor": ("traktor", ".nml", traktor),
}
EXPORT_FORMATS = get_args(ExportFormat)
