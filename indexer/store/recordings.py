"""Audio content, known by its digest, and what each method has made of it."""

from collections.abc import Sequence

from sqlalchemy import (
    ColumnElement,
    Connection,
    Exists,
    Table,
    delete,
    exists,
    func,
    insert,
    select,
    update,
)

from indexer.store import structures
from indexer.store.results import DIGEST_VERSION, Failure, Recipe, Result
from indexer.store.schema import analyses, audio, corrections, failures, features, tracks
from indexer.track import CORRECTED, INACCESSIBLE_OUTCOME


def is_settled(audio_id: ColumnElement[int], recipe: Recipe, retry: bool) -> ColumnElement[bool]:
    """Whether this recipe has analysed the audio, or, unless `retry`, has failed on it."""
    analysed = _made(analyses, audio_id, recipe)
    return analysed if retry else analysed | has_failed(audio_id, recipe)


def has_failed(audio_id: ColumnElement[int], recipe: Recipe) -> Exists:
    return _made(failures, audio_id, recipe).where(failures.c.outcome != INACCESSIBLE_OUTCOME)


def _made(table: Table, audio_id: ColumnElement[int], recipe: Recipe) -> Exists:
    return exists().where(
        table.c.audio_id == audio_id,
        table.c.method == recipe.method,
        table.c.version == recipe.version,
        table.c.extractor_version == recipe.extractor_version,
    )


def awaiting_analysis(
    connection: Connection, digests: Sequence[str], recipe: Recipe, retry: bool
) -> dict[int, bytes | None]:
    """The positions of the digests that need it, each with its stored features if any fit."""
    return {
        position: stored_features(connection, digest, recipe)
        for position, digest in enumerate(digests)
        if needs_analysis(connection, digest, recipe, retry)
    }


def needs_analysis(connection: Connection, digest: str, recipe: Recipe, retry: bool) -> bool:
    settled = select(audio.c.id).where(
        audio.c.digest == digest, is_settled(audio.c.id, recipe, retry)
    )
    return connection.scalar(settled) is None


def stored_features(connection: Connection, digest: str, recipe: Recipe) -> bytes | None:
    data: bytes | None = connection.scalar(
        select(features.c.data)
        .join(audio)
        .where(
            audio.c.digest == digest,
            features.c.extractor == recipe.extractor,
            features.c.version == recipe.extractor_version,
        )
    )
    return data


def audio_id_for(connection: Connection, digest: str) -> int:
    """The id of the audio with this digest, which is added if it is new."""
    current = {"digest": digest, "digest_version": DIGEST_VERSION}
    known = connection.execute(select(audio).filter_by(digest=digest)).first()
    if known is None:
        return int(connection.execute(insert(audio).returning(audio.c.id), current).scalar_one())
    if known.digest_version != DIGEST_VERSION:
        connection.execute(update(audio).filter_by(id=known.id), current)
    return int(known.id)


def save_result(connection: Connection, audio_id: int, result: Result) -> None:
    """Replace the method's earlier result. A failure leaves an earlier analysis in place."""
    recipe = result.recipe
    key = {"audio_id": audio_id, "method": recipe.method}
    made_by = key | {"version": recipe.version, "extractor_version": recipe.extractor_version}
    if result.features is not None:
        _save_features(connection, audio_id, result)
    connection.execute(delete(failures).filter_by(**key))
    if isinstance(result.verdict, Failure):
        connection.execute(insert(failures), made_by | result.verdict._asdict())
    else:
        connection.execute(delete(analyses).filter_by(**key))
        structures.save(connection, result.verdict, made_by)


def delete_unused(connection: Connection) -> int:
    """Drop audio that no track holds any more, with its features and analyses.

    Corrections stay, in case their audio comes back. Returns how many recordings that concerns.
    """
    is_unused = ~exists().where(tracks.c.audio_id == audio.c.id)
    is_corrected = exists().where(corrections.c.audio_id == audio.c.id)
    connection.execute(delete(audio).where(is_unused, ~is_corrected))
    kept = select(audio.c.id).where(is_unused)
    for table in (features, failures):
        connection.execute(delete(table).where(table.c.audio_id.in_(kept)))
    is_computed = analyses.c.method != CORRECTED
    connection.execute(delete(analyses).where(analyses.c.audio_id.in_(kept), is_computed))
    return connection.scalar(select(func.count()).select_from(kept.subquery())) or 0


def features_of_track(connection: Connection, track_id: int, extractor: str) -> bytes | None:
    data: bytes | None = connection.scalar(
        select(features.c.data)
        .join(tracks, tracks.c.audio_id == features.c.audio_id)
        .where(tracks.c.id == track_id, features.c.extractor == extractor)
    )
    return data


def _save_features(connection: Connection, audio_id: int, result: Result) -> None:
    key = {"audio_id": audio_id, "extractor": result.recipe.extractor}
    content = {"version": result.recipe.extractor_version, "data": result.features}
    connection.execute(delete(features).filter_by(**key))
    connection.execute(insert(features), key | content)
    warnings = "; ".join(result.warnings) or None
    connection.execute(update(audio).filter_by(id=audio_id).values(warnings=warnings))
