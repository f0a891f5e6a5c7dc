"""Which track or file a name stands for."""

import os

from indexer.errors import SongformError
from indexer.search.find import find
from indexer.store import catalog
from indexer.store.database import Database
from indexer.text import printable
from indexer.track import Stamp, Track

_TRACKS_NAMED = 5


def resolve(database: Database, source: str | os.PathLike[str] | Track) -> Track | str:
    """An indexed track, or else the path of a file that has to be listened to."""
    if isinstance(source, Track):
        return source
    name = os.fspath(source)
    path = os.path.expanduser(name)
    if os.path.isfile(path):
        tracks = find(database, [os.path.abspath(path)], limit=2)
        return tracks[0] if len(tracks) == 1 and _is_as_scanned(database, tracks[0]) else path
    tracks = find(database, [name] if os.sep in name else source, limit=_TRACKS_NAMED + 1)
    if not tracks:
        raise SongformError(f"no file or track matches {printable(name)}")
    if len(tracks) > 1:
        lines = [f"  id:{track.id}  {printable(track.name)}" for track in tracks[:_TRACKS_NAMED]]
        lines += ["  and more"] * (len(tracks) > _TRACKS_NAMED)
        raise SongformError("\n".join([f"several tracks match {printable(name)}:", *lines]))
    return tracks[0]


def _is_as_scanned(database: Database, track: Track) -> bool:
    with database.read() as connection:
        file = catalog.file_of_track(connection, track.id)
    try:
        stamp = Stamp.of(os.stat(track.path))
    except OSError:
        return False
    return file is not None and not file.outcome and stamp.unchanged_since(file.stamp)
