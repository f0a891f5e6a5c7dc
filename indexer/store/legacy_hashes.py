"""Moving what is stored under a legacy digest to the audio's current digest.

A legacy digest is one that an earlier version of the content hash gave.
"""

import logging
from typing import NamedTuple

from sqlalchemy import Connection, delete, exists, insert, literal, select, update

from indexer.store.corrections import History, history, save_history
from indexer.store.results import DIGEST_VERSION
from indexer.store.schema import analyses, audio, corrections, features, files, tracks
from indexer.track import CORRECTED

_IS_LEGACY = audio.c.digest_version < DIGEST_VERSION
_DURATION_TOLERANCE = 0.5  # seconds; a tag that was decoded as audio could spoil the last frame
_log = logging.getLogger(__name__)


class LegacyDigests(NamedTuple):
    """The legacy digests of a track's audio and of its whole file."""

    digest: str
    file_digest: str


class Candidate(NamedTuple):
    """A corrected recording with a legacy digest, which may be the same audio as a new track."""

    digest: str
    features: bytes


def has_legacy_audio(connection: Connection) -> bool:
    return bool(connection.scalar(select(exists().where(_IS_LEGACY))))


def corrected_with_duration(
    connection: Connection, seconds: float, extractor: str
) -> list[Candidate]:
    """Find the corrected recordings that have a legacy digest and last about `seconds`."""
    is_as_long = analyses.c.duration.between(
        seconds - _DURATION_TOLERANCE, seconds + _DURATION_TOLERANCE
    )
    rows = connection.execute(
        select(audio.c.digest, features.c.data)
        .select_from(audio.join(features).join(analyses, analyses.c.audio_id == audio.c.id))
        .where(audio.c.id.in_(select(corrections.c.audio_id)), _IS_LEGACY, is_as_long)
        .where(analyses.c.method == CORRECTED, features.c.extractor == extractor)
    )
    return [Candidate(*row) for row in rows]


def migrate_files(connection: Connection, legacy: str, digest: str) -> None:
    is_legacy = files.c.digest_version < DIGEST_VERSION
    connection.execute(
        update(files).filter_by(digest=legacy).where(is_legacy).values(digest=digest)
    )


def migrate_audio(
    connection: Connection, legacy: str, digest: str, is_longer: bool = False
) -> int | None:
    """Move all that is stored under `legacy` to `digest`. Return the audio's id, or None if none.

    If the audio may decode differently from before, because it `is_longer` or had warnings, its
    results are marked as outdated. Queries show them until a scan replaces them.
    """
    old = connection.execute(select(audio).filter_by(digest=legacy).where(_IS_LEGACY)).first()
    if old is None or legacy == digest:
        return None
    if is_longer or old.warnings:
        _mark_outdated(connection, old.id)
    new_id = connection.scalar(select(audio.c.id).filter_by(digest=digest))
    if new_id is None:
        renamed = {"digest": digest, "digest_version": DIGEST_VERSION}
        connection.execute(update(audio).filter_by(id=old.id).values(renamed))
        return int(old.id)
    _merge_corrections(connection, old.id, new_id)
    _merge_results(connection, old.id, new_id)
    connection.execute(update(tracks).filter_by(audio_id=old.id).values(audio_id=new_id))
    connection.execute(delete(audio).filter_by(id=old.id))
    return int(new_id)


def _mark_outdated(connection: Connection, audio_id: int) -> None:
    connection.execute(update(features).filter_by(audio_id=audio_id).values(version=0))
    connection.execute(update(analyses).filter_by(audio_id=audio_id).values(extractor_version=0))


def _merge_corrections(connection: Connection, old_id: int, new_id: int) -> None:
    """Append the old audio's history of corrections to the new audio's.

    The legacy hash kept apart some copies that differ only in tags, and each may have been
    corrected.
    """
    kept, added = history(connection, new_id), history(connection, old_id)
    save_history(connection, old_id, History())
    if kept == History():
        save_history(connection, new_id, added)
    elif added.corrections and not added.current.is_like(kept.current):
        save_history(connection, new_id, History(kept.corrections + added.corrections))
    else:
        return
    connection.execute(delete(analyses).filter_by(audio_id=new_id, method=CORRECTED))
    if kept.corrections:
        track_id = connection.scalar(
            select(tracks.c.id).where(tracks.c.audio_id.in_([old_id, new_id]))
        )
        _log.warning(
            "copies of the track id:%s had different corrections; `undo` goes back to the other",
            track_id,
        )


def _merge_results(connection: Connection, old_id: int, new_id: int) -> None:
    """Give the new audio those of the old audio's analyses and features that it lacks."""
    methods = connection.scalars(select(analyses.c.method).filter_by(audio_id=new_id)).all()
    lacking = update(analyses).filter_by(audio_id=old_id).where(analyses.c.method.not_in(methods))
    connection.execute(lacking.values(audio_id=new_id))
    extractors = connection.scalars(select(features.c.extractor).filter_by(audio_id=new_id)).all()
    columns = ("extractor", "version", "data")
    copies = select(literal(new_id), *features.c[columns]).where(
        features.c.audio_id == old_id, features.c.extractor.not_in(extractors)
    )
    connection.execute(insert(features).from_select(["audio_id", *columns], copies))
