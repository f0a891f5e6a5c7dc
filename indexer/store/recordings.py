"""The tables `audio`, `features` and `failures`: each distinct recording, and its results."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Exists,
    Select,
    Table,
    case,
    delete,
    exists,
    func,
    insert,
    select,
    update,
)

from indexer.store import structures
from indexer.store.engine.bulk import execute_among, insert_rows, upsert_rows
from indexer.store.results import DIGEST_VERSION, Failure, Recipe, Result
from indexer.store.schema import (
    analyses,
    audio,
    corrections,
    failures,
    features,
    tracks,
    undone_corrections,
)
from indexer.track import CORRECTED, INACCESSIBLE_OUTCOME


def is_up_to_date(audio_id: ColumnElement[int], recipe: Recipe, retry: bool) -> ColumnElement[bool]:
    """A condition that the recipe has analysed the audio or, unless `retry`, has failed on it."""
    analysed = _has_row(analyses, audio_id, recipe)
    return analysed if retry else analysed | has_failed(audio_id, recipe)


def has_failed(audio_id: ColumnElement[int], recipe: Recipe) -> Exists:
    """A condition that the recipe has failed on the audio. An I/O error does not count."""
    return _has_row(failures, audio_id, recipe).where(failures.c.outcome != INACCESSIBLE_OUTCOME)


def _has_row(table: Table, audio_id: ColumnElement[int], recipe: Recipe) -> Exists:
    return exists().where(
        table.c.audio_id == audio_id,
        table.c.method == recipe.method,
        table.c.version == recipe.version,
        table.c.extractor_version == recipe.extractor_version,
    )


def awaiting_analysis(
    connection: Connection, files: Sequence[Sequence[str]], recipe: Recipe, retry: bool
) -> list[dict[int, bytes | None]]:
    """Find the tracks that need analysis, given the digests of each file's tracks.

    Returns a dictionary for each file. It maps the position of each such track to its stored
    features, or to None if the audio must be decoded.
    """
    statement = _select_status(recipe, retry)
    rows = execute_among(connection, statement, audio.c.digest, chain.from_iterable(files))
    done = {row.digest for row in rows if row.is_done}
    stored = {row.digest: row.data for row in rows}
    return [
        {at: stored.get(digest) for at, digest in enumerate(digests) if digest not in done}
        for digests in files
    ]


@cache
def _select_status(recipe: Recipe, retry: bool) -> Select[*tuple[Any, ...]]:
    """Select each digest, whether it is up to date, and if not, any features that can be reused."""
    is_done = is_up_to_date(audio.c.id, recipe, retry)
    reusable = select(features.c.data).where(
        features.c.audio_id == audio.c.id,
        features.c.extractor == recipe.extractor,
        features.c.version == recipe.extractor_version,
    )
    data = case((~is_done, reusable.scalar_subquery()))
    return select(audio.c.digest, is_done.label("is_done"), data.label("data"))


def upsert_audio(connection: Connection, digests: Iterable[str]) -> dict[str, int]:
    """Map each digest to the id of its row in `audio`, adding the rows that are missing."""
    distinct = list(dict.fromkeys(digests))
    rows = [{"digest": digest, "digest_version": DIGEST_VERSION} for digest in distinct]
    return dict(zip(distinct, upsert_rows(connection, audio, ["digest"], rows), strict=True))


def save_results(connection: Connection, results: Iterable[tuple[int, Result]]) -> None:
    """Save pairs of an audio id and a result, replacing earlier results by the same method.

    A failure does not remove an earlier analysis.
    """
    by_recipe: dict[Recipe, dict[int, Result]] = {}
    for audio_id, result in results:
        by_recipe.setdefault(result.recipe, {})[audio_id] = result
    for recipe, by_audio in by_recipe.items():
        _save_features(connection, recipe, by_audio)
        _save_verdicts(connection, recipe, by_audio)


def corrected_among(connection: Connection, audio_ids: Iterable[int]) -> list[int]:
    """Those of the audio ids that have corrections."""
    statement = select(corrections.c.audio_id).distinct()
    return [
        id_ for (id_,) in execute_among(connection, statement, corrections.c.audio_id, audio_ids)
    ]


def delete_unused(connection: Connection) -> int:
    """Delete the audio that no track refers to, with its features and analyses.

    Corrections are kept, even undone ones, in case their audio comes back. Audio with a
    correction in force also keeps its features, by which another encoding of it is recognised.
    Returns the number of unused recordings that have a correction in force.
    """
    is_unused = ~exists().where(tracks.c.audio_id == audio.c.id)
    is_corrected = exists().where(corrections.c.audio_id == audio.c.id)
    has_undone = exists().where(undone_corrections.c.audio_id == audio.c.id)
    connection.execute(delete(audio).where(is_unused, ~is_corrected, ~has_undone))
    kept = select(audio.c.id).where(is_unused)
    connection.execute(delete(failures).where(failures.c.audio_id.in_(kept)))
    connection.execute(delete(features).where(features.c.audio_id.in_(kept.where(~is_corrected))))
    is_computed = analyses.c.method != CORRECTED
    connection.execute(delete(analyses).where(analyses.c.audio_id.in_(kept), is_computed))
    corrected = kept.where(is_corrected).subquery()
    return connection.scalar(select(func.count()).select_from(corrected)) or 0


def features_of_track(connection: Connection, track_id: int, extractor: str) -> bytes | None:
    """The track's encoded features from this extractor, or None if none are stored."""
    data: bytes | None = connection.scalar(
        select(features.c.data)
        .join(tracks, tracks.c.audio_id == features.c.audio_id)
        .where(tracks.c.id == track_id, features.c.extractor == extractor)
    )
    return data


def _save_features(connection: Connection, recipe: Recipe, results: Mapping[int, Result]) -> None:
    decoded = {id_: result for id_, result in results.items() if result.features is not None}
    # Deleting the old features, unlike updating them, also deletes their codes in the theme index.
    _delete(connection, features, decoded, extractor=recipe.extractor)
    made_by = {"extractor": recipe.extractor, "version": recipe.extractor_version}
    rows = [made_by | {"audio_id": id_, "data": r.features} for id_, r in decoded.items()]
    if rows:  # not by `insert_rows`, which would send Postgres the bytes as text
        connection.execute(insert(features), rows)
    forget = update(audio).where(audio.c.warnings.is_not(None)).values(warnings=None)
    execute_among(connection, forget, audio.c.id, decoded)
    for audio_id, result in decoded.items():
        if warnings := "; ".join(result.warnings):
            connection.execute(update(audio).filter_by(id=audio_id).values(warnings=warnings))


def _save_verdicts(connection: Connection, recipe: Recipe, results: Mapping[int, Result]) -> None:
    made_by = recipe._asdict()
    del made_by["extractor"]
    verdicts = [(r.verdict, made_by | {"audio_id": id_}) for id_, r in results.items()]
    failed = [key | verdict._asdict() for verdict, key in verdicts if isinstance(verdict, Failure)]
    analysed = [(verdict, key) for verdict, key in verdicts if not isinstance(verdict, Failure)]
    _delete(connection, failures, results, method=recipe.method)
    insert_rows(connection, failures, failed)
    _delete(connection, analyses, (key["audio_id"] for _, key in analysed), method=recipe.method)
    structures.save_all(connection, analysed)


def _delete(connection: Connection, table: Table, audio_ids: Iterable[int], **key: str) -> None:
    execute_among(connection, delete(table).filter_by(**key), table.c.audio_id, audio_ids)
