"""What a backup reads from the database, and what a restore looks up in it."""

import os
from typing import Any, NamedTuple

from sqlalchemy import Connection, exists, func, insert, select, union

from indexer.store.corrections import History, history
from indexer.store.results import DIGEST_VERSION
from indexer.store.schema import analyses, audio, corrections, files, tracks, undone_corrections

_DURATION_TOLERANCE_SECONDS = 1.0
_MOST_CANDIDATES = 50


class CorrectedRecording(NamedTuple):
    """The `digest` identifies the audio. `name` and `path` are None if no file holds it."""

    digest: str
    digest_version: int
    name: str | None
    path: str | None
    duration: float | None
    history: History


def corrected_recordings(connection: Connection) -> list[CorrectedRecording]:
    """Every recording that has corrections, even if they are all undone, in order of digest."""
    ids = union(select(corrections.c.audio_id), select(undone_corrections.c.audio_id))
    rows = connection.execute(select(audio).where(audio.c.id.in_(ids))).all()
    return sorted((_recording(connection, row) for row in rows), key=lambda each: each.digest)


def audio_id_for(connection: Connection, recording: CorrectedRecording) -> int:
    """The id of the recording's row in `audio`, which is added if no scan has made it yet."""
    known = connection.scalar(select(audio.c.id).filter_by(digest=recording.digest))
    if known is not None:
        return int(known)
    added = insert(audio).values(digest=recording.digest, digest_version=recording.digest_version)
    return int(connection.execute(added.returning(audio.c.id)).scalar_one())


def has_track(connection: Connection, audio_id: int) -> bool:
    return bool(connection.scalar(select(exists().where(tracks.c.audio_id == audio_id))))


def tracks_like(
    connection: Connection, recording: CorrectedRecording
) -> list[tuple[bytes, float, float | None, str]]:
    """The path, start, end and current digest of each track that is as long as the recording.

    Those in a file of the same name come first. The list is short, as each will be hashed.
    """
    if recording.duration is None:
        return []
    is_as_long = func.abs(analyses.c.duration - recording.duration) <= _DURATION_TOLERANCE_SECONDS
    rows = connection.execute(
        select(files.c.path, tracks.c.start_time, tracks.c.end_time, audio.c.digest)
        .select_from(files.join(tracks).join(audio).join(analyses))
        .where(is_as_long, audio.c.digest_version == DIGEST_VERSION)
        .distinct()
    ).all()
    wanted = os.path.basename((recording.path or "").replace("\\", "/"))
    found = [(path, start, end, digest) for path, start, end, digest in rows]
    found.sort(key=lambda each: os.fsdecode(os.path.basename(each[0])) != wanted)
    return found[:_MOST_CANDIDATES]


def _recording(connection: Connection, row: Any) -> CorrectedRecording:
    track = connection.execute(
        select(files.c.path, tracks.c.artist, tracks.c.title)
        .select_from(files.join(tracks))
        .where(tracks.c.audio_id == row.id)
        .order_by(tracks.c.id)
    ).first()
    name = path = None
    if track:
        path = os.fsdecode(track.path)
        name = " - ".join(filter(None, (track.artist, track.title))) if track.title else path
    duration = connection.scalar(select(func.max(analyses.c.duration)).filter_by(audio_id=row.id))
    found = history(connection, row.id)
    return CorrectedRecording(row.digest, row.digest_version, name, path, duration, found)
