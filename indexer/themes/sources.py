"""Which track or file a name stands for."""

import os

from indexer.errors import SongformError
from indexer.search.find import NoSuchTrackError, find, only_track
from indexer.store import catalog
from indexer.store.engine.database import Database
from indexer.text import printable
from indexer.track import Stamp, Track


def resolve(database: Database, source: str | os.PathLike[str] | Track) -> Track | str:
    """An indexed track, or else the path of a file that has to be decoded."""
    if isinstance(source, Track):
        return source
    name = os.fspath(source)
    path = os.path.expanduser(name)
    if os.path.isfile(path):
        tracks = find(database, [os.path.abspath(path)], limit=2)
        return tracks[0] if len(tracks) == 1 and _is_as_scanned(database, tracks[0]) else path
    try:
        return only_track(database, [name] if os.sep in name else source)
    except NoSuchTrackError:
        raise SongformError(f"no file or track matches {printable(name)}") from None


def indexed_track(database: Database, source: str | os.PathLike[str] | Track) -> Track:
    """The track as it was scanned, even if its file has changed since."""
    found = resolve(database, source)
    if isinstance(found, Track):
        return found
    try:
        return only_track(database, [os.path.abspath(found)])
    except NoSuchTrackError:
        raise SongformError(f"{printable(found)} is not in the library; scan it first") from None


def is_midi(path: str) -> bool:
    if path.lower().endswith((".mid", ".midi", ".kar")):
        return True
    with open(path, "rb") as file:
        return file.read(4) == b"MThd"


def _is_as_scanned(database: Database, track: Track) -> bool:
    with database.read() as connection:
        file = catalog.file_of_track(connection, track.id)
    try:
        stamp = Stamp.of(os.stat(track.path))
    except OSError:
        return False
    return file is not None and not file.outcome and stamp.unchanged_since(file.stamp)
