"""Audio that an earlier version of the content hash named, and its passage to the present name."""

import logging
from typing import NamedTuple

from sqlalchemy import Connection, delete, exists, insert, literal, select, update

from indexer.store.results import DIGEST_VERSION
from indexer.store.schema import analyses, audio, corrections, features, files, tracks
from indexer.track import CORRECTED

_IS_LEGACY = audio.c.digest_version < DIGEST_VERSION
_DURATION_TOLERANCE = 0.5  # a tag that was taken for audio could spoil the last frame
_log = logging.getLogger(__name__)


class LegacyDigests(NamedTuple):
    """The earlier digests of a track's audio and of its file."""

    digest: str
    file_digest: str


class Candidate(NamedTuple):
    digest: str
    features: bytes


def has_legacy_audio(connection: Connection) -> bool:
    return bool(connection.scalar(select(exists().where(_IS_LEGACY))))


def corrected_with_duration(
    connection: Connection, seconds: float, extractor: str
) -> list[Candidate]:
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
    """Let all that is stored under `former` be that of `digest`. Returns the audio's id, if any.

    What was made of audio that decodes otherwise now stays on show until a scan makes it again.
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
    """Copies that differed in their tags alone were apart, and each may have been corrected."""
    states = select(corrections.c.sections).order_by(corrections.c.position)
    kept, added = (connection.scalars(states.filter_by(audio_id=i)).all() for i in (new_id, old_id))
    connection.execute(delete(corrections).filter_by(audio_id=old_id))
    if not added or kept[-1:] == added[-1:]:
        return
    rows = [{"position": at, "sections": state} for at, state in enumerate(added, len(kept))]
    connection.execute(insert(corrections).values(audio_id=new_id), rows)
    connection.execute(delete(analyses).filter_by(audio_id=new_id, method=CORRECTED))
    if kept:
        track_id = connection.scalar(
            select(tracks.c.id).where(tracks.c.audio_id.in_([old_id, new_id]))
        )
        _log.warning(
            "copies of the track id:%s had different corrections; `undo` goes back to the other",
            track_id,
        )


def _merge_results(connection: Connection, old_id: int, new_id: int) -> None:
    """Whatever the new audio lacks."""
    methods = connection.scalars(select(analyses.c.method).filter_by(audio_id=new_id)).all()
    lacking = update(analyses).filter_by(audio_id=old_id).where(analyses.c.method.not_in(methods))
    connection.execute(lacking.values(audio_id=new_id))
    extractors = connection.scalars(select(features.c.extractor).filter_by(audio_id=new_id)).all()
    columns = ("extractor", "version", "data")
    copies = select(literal(new_id), *features.c[columns]).where(
        features.c.audio_id == old_id, features.c.extractor.not_in(extractors)
    )
    connection.execute(insert(features).from_select(["audio_id", *columns], copies))
