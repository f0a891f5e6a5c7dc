"""Naming exported label files so that `import` can tell which track each belongs to.

A label file is told from that of a namesake by where its last label ends. Where that may not be
enough, its name gets a qualifier: the track's folder and a code, as in `01 [Help! 3fa9c2d1].lab`.
"""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from indexer.options import DEFAULT_METHOD
from indexer.render.output import path_as_utf8, safe_stem, stem_of
from indexer.store.corrections import audio_of
from indexer.store.engine.database import Database
from indexer.store.query.filters import Between
from indexer.store.query.listing import find_tracks
from indexer.track import Track

_NUMBER = re.compile(r" \([1-9]\d*\)$")
_QUALIFIED = re.compile(r"(?P<stem>.+) \[(?P<folder>[^\[\]]*) (?P<code>[0-9a-f]{8})\]")
_MAX_FOLDER_BYTES = 40
_ROUNDING_SECONDS = 0.002


def export_stems(tracks: Sequence[Track], database: Database) -> list[str]:
    """The stem of each track's label file, when these tracks are exported together."""
    stems = [stem_of(track) for track in tracks]
    uses = Counter(stem.casefold() for stem in stems)
    twins = with_twins(tracks, database)
    return [
        qualified_stem(track) if uses[stem.casefold()] > 1 or track.id in twins else stem
        for track, stem in zip(tracks, stems, strict=True)
    ]


def with_twins(
    tracks: Sequence[Track], database: Database, *, in_same_file: bool = False
) -> set[int]:
    """The ids of those tracks whose name and length another recording in the library has."""
    families = defaultdict(list)
    for other in _of_similar_length(database, tracks) if tracks else ():
        families[_family(other)].append(other)

    def is_twin(track: Track, other: Track) -> bool:
        if other.id == track.id or not ends_at(other, round(track.duration, 3)):
            return False
        if in_same_file and other.path != track.path:
            return False
        return not are_one_recording(database, [track, other])

    return {t.id for t in tracks if any(is_twin(t, other) for other in families[_family(t)])}


def are_one_recording(database: Database, tracks: Sequence[Track]) -> bool:
    """Whether the tracks are copies of the same audio, and so share their corrections."""
    with database.read() as connection:
        first = audio_of(connection, tracks[0])
        return all(audio_of(connection, track) == first for track in tracks[1:])


def ends_at(track: Track, end: float) -> bool:
    return abs(track.duration - end) <= _ROUNDING_SECONDS


def qualified_stem(track: Track) -> str:
    return f"{stem_of(track)} [{folder_label(track.path)} {code_of(track)}]"


def split_qualifier(stem: str) -> tuple[str, str, str] | None:
    """The plain stem, the folder and the code of a stem from `qualified_stem`, or else None."""
    match = _QUALIFIED.fullmatch(stem)
    return (match["stem"], match["folder"], match["code"]) if match else None


def without_number(stem: str) -> str:
    """The stem without the " (2)" that a file gets when its name is taken."""
    return _NUMBER.sub("", stem)


def folder_label(path: str) -> str:
    name = safe_stem(re.sub(r"[\[\]]", "", path_as_utf8(Path(path).parent.name)) or "root")
    return name.encode()[:_MAX_FOLDER_BYTES].decode(errors="ignore").strip()


def code_of(track: Track) -> str:
    """Eight digits that stand for the track's path and its start within the file."""
    return sha256(os.fsencode(f"{track.path}\0{track.start:.3f}")).hexdigest()[:8]


def _family(track: Track) -> str:
    """Tracks of one family can have files of the same name, once those are numbered."""
    return without_number(stem_of(track))


def _of_similar_length(database: Database, tracks: Sequence[Track]) -> list[Track]:
    lengths = [track.duration for track in tracks]
    similar = Between("length", min(lengths) - 1, max(lengths) + 1)
    with database.read() as connection:
        return find_tracks(
            connection, [similar], [], preferred_method=DEFAULT_METHOD, tags=("artist", "title")
        )
