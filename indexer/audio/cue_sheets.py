"""Cue sheets, which say where each track of an album begins in its file."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from indexer.audio.tags.values import tags_from
from indexer.errors import SongformError
from indexer.track import Tags

_FRAMES_PER_SECOND = 75
_LINE = re.compile(r"(?:(REM)\s+)?(\S+)\s*(.*)", re.IGNORECASE)
# A file's name, then an optional type. After quotes or an extension, any word is taken as the
# type. After any other name only the usual types are, as the last word may be part of the name.
_FILE = re.compile(
    r'(".+"|\u201c.+\u201d)\s*\w*|(.+\.\w+)\s+\w+|(.+?)(?:\s+(?:WAVE?|MP3|AIFF|BINARY))?',
    re.IGNORECASE,
)
_TRACK = re.compile(r"([0-9]{1,6})(?:\s+(\S+))?")
_INDEX = re.compile(r"([0-9]{1,2})\s+([0-9]{1,5}):([0-5]?[0-9]):([0-6]?[0-9]|7[0-4])")
_ALBUM_FIELDS = {"TITLE": "album", "PERFORMER": "albumartist", "SONGWRITER": "composer"}
_TRACK_FIELDS = {"TITLE": "title", "PERFORMER": "artist", "SONGWRITER": "composer"}
_REMARKS = {
    "GENRE": "genre",
    "DATE": "year",
    "YEAR": "year",
    "DISCNUMBER": "disc",
    "COMPOSER": "composer",
}


class CueError(SongformError):
    """A cue sheet cannot be used, because it does not say clearly where its tracks are."""


class Entry(NamedTuple):
    """One track of a cue sheet. `start` is in seconds from the start of its file."""

    start: float
    tags: Tags


@dataclass
class _Track:
    fields: dict[str, str]
    is_audio: bool
    place: tuple[str, float] | None = None  # the file's name, and the start in seconds


@dataclass
class _Sheet:
    keeps_folders: bool
    album: dict[str, str] = field(default_factory=dict)
    tracks: list[_Track] = field(default_factory=list)
    file: str | None = None

    def read(self, command: str, value: str) -> None:
        if command == "FILE":
            name = _unquoted("".join(_match(_FILE, value, 'FILE "album.flac" WAVE').groups("")))
            path = name.replace("\\", "/")
            self.file = path if self.keeps_folders else path.rpartition("/")[2]
        elif command == "TRACK":
            number, kind = _match(_TRACK, value, "TRACK 01 AUDIO").groups("AUDIO")
            self.tracks.append(_Track({"track": number}, kind.upper() in ("AUDIO", "CDG")))
        elif command == "INDEX":
            self._read_index(value)
        elif command in _TRACK_FIELDS:
            self.set_field((_TRACK_FIELDS if self.tracks else _ALBUM_FIELDS)[command], value)

    def set_field(self, name: str, value: str) -> None:
        (self.tracks[-1].fields if self.tracks else self.album)[name] = _unquoted(value)

    def _read_index(self, value: str) -> None:
        number, minutes, seconds, frames = map(
            int, _match(_INDEX, value, "INDEX 01 03:59:74").groups()
        )
        if self.file is None or not self.tracks:
            raise CueError("INDEX comes before FILE and TRACK")
        if number == 1:  # INDEX 00 begins the pregap, which stays with the track before
            if self.tracks[-1].place:
                raise CueError("the track has a second INDEX 01")
            start = minutes * 60 + seconds + frames / _FRAMES_PER_SECOND
            self.tracks[-1].place = (self.file, start)


def parse_cue(text: str, *, keep_folders: bool = False) -> dict[str, list[Entry]]:
    """The audio tracks of each file that the sheet names, in order of time.

    A file's name loses its folders unless `keep_folders` is set. Raises `CueError`.
    """
    sheet = _Sheet(keep_folders)
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        if not (match := _LINE.fullmatch(line.strip().strip("\ufeff\x1a\0"))):
            continue
        command, value = match[2].upper(), match[3]
        try:
            if not match[1]:
                sheet.read(command, value)
            elif command in _REMARKS:
                sheet.set_field(_REMARKS[command], value)
        except CueError as error:
            raise CueError(f"line {number}: {error}") from None
    return _entries(sheet)


def check_order(entries: list[Entry]) -> None:
    for earlier, later in pairwise(entries):
        if later.start <= earlier.start:
            raise CueError(f"track {later.tags.track} does not start after the one before it")


def _entries(sheet: _Sheet) -> dict[str, list[Entry]]:
    files: dict[str, list[Entry]] = {}
    album = sheet.album | {"artist": sheet.album.get("albumartist", "")}
    for track in (track for track in sheet.tracks if track.is_audio):
        if track.place is None:
            raise CueError(f"track {track.fields['track']} has no INDEX 01")
        name, start = track.place
        own = {name: value for name, value in track.fields.items() if value}
        files.setdefault(name, []).append(Entry(start, tags_from(album | own)))
    if not files:
        raise CueError("it lists no audio track")
    for entries in files.values():
        check_order(entries)
    return files


def _match(pattern: re.Pattern[str], value: str, example: str) -> re.Match[str]:
    if match := pattern.fullmatch(value):
        return match
    raise CueError(f"{value[:40]!r} is not as in the example {example}")


def _unquoted(value: str) -> str:
    is_quoted = len(value) > 1 and value[0] + value[-1] in ('""', "\u201c\u201d")
    return value[1:-1] if is_quoted else value
