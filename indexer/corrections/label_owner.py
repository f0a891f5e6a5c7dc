"""Finding the track that a label file belongs to, when the user has not named one."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path, PureWindowsPath

from indexer.corrections.formats.label_file import LabelFile, Origin
from indexer.errors import SongformError
from indexer.render.exports import names
from indexer.render.output import path_as_utf8, safe_stem, stem_of
from indexer.search.find import find, track_with_id
from indexer.store.engine.database import Database
from indexer.text import fold, format_time, printable
from indexer.track import Track

_ADVICE = "name the track after the file, as in: import FILE TRACK"
_TRACKS_LISTED = 10
_REENCODING_SECONDS = 2.0  # another encoding of a recording differs in length by less than this
_TABLE_STEM = "sections"  # a CSV export has this name, whatever its track


def track_of(database: Database, path: Path, labels: LabelFile) -> Track:
    """The one track that the file was exported from or is named after. Doubt raises an error."""
    stem = unicodedata.normalize("NFC", printable(path_as_utf8(path.stem)))
    origin, end = labels.origin, _last_end(labels)
    plain, folder, code = names.split_qualifier(names.without_number(stem)) or ("", "", "")
    stems = [stem, names.without_number(stem), *filter(None, [plain])]
    named = _tracks_named(database, stems)
    if end is None:  # this is no export, so a number in its name is part of the name
        named = [track for track in named if _is_called(track, [stem])] or named
    if origin and names.without_number(stem) == _TABLE_STEM:
        named = []
    if coded := [track for track in named if names.code_of(track) == code]:
        # Files that have swapped places since the export leave the code with the wrong audio.
        return _only(database, stem, _narrowed(coded, named, end))
    if origin and (own := _tracks_at(database, origin)):
        is_renamed = named and not any(track in named for track in own)
        if is_renamed and not names.are_one_recording(database, [*own, *named]):
            problem = f"{stem} was exported from one track, and is named after another"
            raise _doubt(problem, [*own, *named])
        own = _preferring(own, lambda track: _is_called(track, stems))
        return _only(database, stem, _narrowed(own, own, origin.duration or end), "fit")
    if origin:  # the audio has moved, or the file comes from another library
        source = PureWindowsPath(origin.path)  # this reads both kinds of separator
        named = named or _tracks_named(database, [source.stem])
        folder = names.folder_label(printable(source.as_posix()))
    exact = _preferring(named, lambda track: stem_of(track) in stems)
    if end is None or not any(names.ends_at(track, end) for track in exact):
        exact += [t for t in named if safe_stem(t.name) in stems and t not in exact]
    tracks = _narrowed(exact, named, end)
    length = origin.duration if origin else end if code else None
    if length and tracks:
        alike = [track for track in tracks if abs(track.duration - length) <= _REENCODING_SECONDS]
        if not alike:
            raise _doubt(f"{stem} was exported from a track of another length than these", tracks)
        tracks = _preferring(alike, lambda track: names.folder_label(track.path) == folder)
    return _only(database, stem, tracks)


def _last_end(labels: LabelFile) -> float | None:
    """Where the last label ends, which in an export is the end of the track.

    It is None for a list that was typed, whose rounded times could fit the wrong track.
    """
    if not (labels.has_milliseconds or labels.origin):
        return None
    return max((mark.end for mark in labels.marks if mark.length), default=None)


def _tracks_named(database: Database, stems: Sequence[str]) -> list[Track]:
    # A word that all the stems have spares reading every track. `safe_stem` may supply "track".
    words = [word for word in re.findall("[A-Za-z0-9]+", min(stems, key=len)) if word != "track"]
    query = [f"text:{max(words, key=len)}"] if words else []
    tracks = find(database, query, tags=("artist", "title"))
    wanted = set(map(_loosely, stems))
    return [track for track in tracks if wanted & _names_of(track)]


def _is_called(track: Track, stems: Sequence[str]) -> bool:
    return not _names_of(track).isdisjoint(map(_loosely, stems))


def _names_of(track: Track) -> set[str]:
    return set(map(_loosely, {path_as_utf8(Path(track.path).stem), track.name}))


def _loosely(name: str) -> str:
    return _printed(fold(safe_stem(name)))


def _tracks_at(database: Database, origin: Origin) -> list[Track]:
    """The tracks of the audio file that the export names, as far as they fit what else it says."""
    tracks = _tracks_named(database, [Path(origin.path).stem])
    in_file = [track for track in tracks if _printed(track.path) == _printed(origin.path)]
    if origin.duration is not None:  # only CSV has none, and only CSV has paths as they are printed
        in_file = [track for track in in_file if track.path == origin.path]
    if origin.start is not None:
        in_file = [track for track in in_file if round(track.start, 3) == origin.start]
    if (length := origin.duration) is not None:
        in_file = [t for t in in_file if abs(t.duration - length) <= _REENCODING_SECONDS]
    title = _printed(origin.title)
    return _preferring(in_file, lambda track: _printed(track.tags.title or "") == title)


def _printed(text: str) -> str:
    return " ".join(printable(text).split())


def _narrowed(likely: list[Track], possible: list[Track], end: float | None) -> list[Track]:
    """Those `likely` tracks that end with the labels. If only others do, those are added."""
    fitting = [track for track in possible if end is not None and names.ends_at(track, end)]
    return [track for track in likely if track in fitting] or [*likely, *fitting]


def _preferring(tracks: list[Track], is_preferred: Callable[[Track], bool]) -> list[Track]:
    return list(filter(is_preferred, tracks)) or list(tracks)


def _only(
    database: Database, stem: str, tracks: list[Track], relation: str = "are called"
) -> Track:
    if not tracks:
        raise SongformError(f"no tracks are called {stem}; {_ADVICE}")
    if not names.are_one_recording(database, tracks):
        raise _doubt(f"{len(tracks)} tracks {relation} {stem}", tracks)
    return track_with_id(database, tracks[0].id)  # with all its tags


def _doubt(problem: str, tracks: Sequence[Track]) -> SongformError:
    lines = [
        f"  id:{track.id}  {format_time(track.duration)}  {printable(track.path)}"
        + ("" if track.is_whole_file else f", from {format_time(track.start)}")
        for track in tracks[:_TRACKS_LISTED]
    ]
    if len(tracks) > _TRACKS_LISTED:
        lines.append("  and more")
    return SongformError("\n".join([f"{problem}; {_ADVICE}", *lines]))
