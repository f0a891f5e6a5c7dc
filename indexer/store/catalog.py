"""The tables `roots`, `files` and `tracks`: scanned folders, their files, and the tracks in those.

Paths are bytes, as the file system gives them. A digest is a hash of the audio that ignores tags.
"""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sqlalchemy import (
    Connection,
    Row,
    bindparam,
    delete,
    exists,
    func,
    insert,
    select,
    update,
)

from indexer.store.engine.bulk import execute_among, upsert_rows
from indexer.store.legacy_hashes import LegacyDigests, migrate_audio
from indexer.store.query.fields import under
from indexer.store.recordings import (
    corrected_among,
    has_failed,
    is_up_to_date,
    save_results,
    upsert_audio,
)
from indexer.store.results import DIGEST_VERSION, Failure, Recipe, Result
from indexer.store.schema import analyses, audio, files, roots, tracks
from indexer.store.tag_columns import tag_columns
from indexer.track import TAGS_VERSION, Stamp, State, Tags

# Called with an audio id when the analysis of audio that may have corrections has changed.
AfterAnalysis = Callable[[Connection, int], None]


class KnownFile(NamedTuple):
    """A row of `files`. `outcome` is set if the file could not be indexed, and says why."""

    id: int
    path: bytes
    stamp: Stamp
    digest: str | None
    state: State
    outcome: str | None
    cue_stamp: str | None
    digest_version: int
    tags_version: int


@dataclass(frozen=True)
class TrackRecord:
    """A track as a scan found it.

    `digest` identifies the track's audio. It is the file's digest if the track is the whole file.
    `result` is None if no analysis was needed. `start` and `end` are seconds into the file, and an
    `end` of None is the file's end. What is stored under the `legacy` digests is moved to this
    track. `is_hidden` marks the audio before a CD's first track.
    """

    digest: str
    tags: Tags = field(default_factory=Tags)
    result: Result | None = None
    start: float = 0.0
    end: float | None = None
    legacy: LegacyDigests | None = None
    is_hidden: bool = False


@dataclass(frozen=True)
class FileRecord:
    """A file as a scan found it: with a `digest` and `tracks`, or else with a `failure`.

    `cue_stamp` changes whenever the file's cue sheets do, and `warning` is about those sheets.
    """

    path: bytes
    root: bytes
    stamp: Stamp
    digest: str | None = None
    tracks: Sequence[TrackRecord] = ()
    failure: Failure | None = None
    cue_stamp: str | None = None
    warning: str | None = None


def add_root(connection: Connection, path: bytes) -> None:
    if path not in root_paths(connection):
        connection.execute(insert(roots).values(path=path))


def root_paths(connection: Connection) -> list[bytes]:
    return list(connection.scalars(select(roots.c.path).order_by(roots.c.path)))


def delete_empty_root(connection: Connection, path: bytes) -> None:
    connection.execute(delete(roots).where(roots.c.path == path, ~exists().where(under(path))))


def is_known(connection: Connection, path: bytes) -> bool:
    """Whether `path` is a root, an indexed file, or a folder with one in it."""
    return holds_files(connection, path) or path in root_paths(connection)


def holds_files(connection: Connection, path: bytes) -> bool:
    return bool(connection.scalar(select(exists().where(under(path)))))


def look_up(
    connection: Connection, paths: Sequence[bytes], recipe: Recipe, retry: bool
) -> dict[bytes, tuple[KnownFile, bool]]:
    """Find the known files among `paths`, each with whether any of its tracks needs analysis."""
    waiting = exists().where(
        tracks.c.file_id == files.c.id, ~is_up_to_date(tracks.c.audio_id, recipe, retry)
    )
    rows = connection.execute(select(files, waiting).where(files.c.path.in_(paths)))
    return {row.path: (_known_file(row), row[-1]) for row in rows}


def files_under(connection: Connection, path: bytes | None = None) -> Iterator[KnownFile]:
    chosen = select(files) if path is None else select(files).where(under(path))
    rows = connection.execute(chosen.order_by(files.c.path).execution_options(yield_per=1000))
    return map(_known_file, rows)


def count_outdated(
    connection: Connection, recipe: Recipe, file_ids: Sequence[int] | None = None
) -> int:
    """Count the tracks analysed with another version of the extractor, in these files or in all."""
    statement = select(func.count()).where(
        analyses.c.audio_id == tracks.c.audio_id,
        analyses.c.method == recipe.method,
        analyses.c.extractor_version != recipe.extractor_version,
        ~has_failed(tracks.c.audio_id, recipe),
    )
    chosen = statement if file_ids is None else statement.where(tracks.c.file_id.in_(file_ids))
    return connection.scalar(chosen) or 0


def files_at(connection: Connection, paths: Sequence[bytes]) -> list[KnownFile]:
    return list(map(_known_file, execute_among(connection, select(files), files.c.path, paths)))


def files_with_digest(connection: Connection, *digests: str) -> list[KnownFile]:
    return list(map(_known_file, execute_among(connection, select(files), files.c.digest, digests)))


def files_with_audio(connection: Connection, audio_digest: str) -> list[KnownFile]:
    holders = select(files).select_from(files.join(tracks).join(audio))
    return list(map(_known_file, connection.execute(holders.where(audio.c.digest == audio_digest))))


def file_of_track(connection: Connection, track_id: int) -> KnownFile | None:
    row = connection.execute(select(files).join(tracks).where(tracks.c.id == track_id)).first()
    return _known_file(row) if row else None


def save_file(
    connection: Connection,
    record: FileRecord,
    moved: int | None = None,
    after_analysis: AfterAnalysis | None = None,
) -> int:
    """Save one file and return its id. `moved` is the id of a known file that moved to its path."""
    moves = {} if moved is None else {moved: record.path}
    return save_files(connection, [record], moves, after_analysis)[record.path]


def save_files(
    connection: Connection,
    records: Sequence[FileRecord],
    moves: Mapping[int, bytes],
    after_analysis: AfterAnalysis | None = None,
) -> dict[bytes, int]:
    """Save files with their tracks and results, and return the id of each path.

    `moves` maps the ids of known files to their new paths. A file that has become unreadable keeps
    the tracks that it had.
    """
    for file_id, path in moves.items():
        _move_file(connection, file_id, path)
    readable = [record for record in records if not record.failure]
    ids = _upsert_files(connection, readable)
    _save_tracks(connection, {ids[record.path]: record for record in readable}, after_analysis)
    return ids | _upsert_files(connection, [record for record in records if record.failure])


def _move_file(connection: Connection, file_id: int, path: bytes) -> None:
    """Give a file a new path, unless that is taken. Its tracks keep their ids."""
    if connection.scalar(select(files.c.id).filter_by(path=path)) is None:
        connection.execute(update(files).filter_by(id=file_id).values(path=path))


def move_folder(connection: Connection, old: bytes, new: bytes) -> None:
    """Change the paths of the files and roots below `old` to the same paths below `new`.

    Both name the same folder on disk, so a file that is known under both keeps only its new row.
    """

    def moved(path: bytes) -> bytes:
        return os.path.normpath(os.path.join(new, os.path.relpath(path, old)))

    for file_id, path in connection.execute(
        select(files.c.id, files.c.path).where(under(old))
    ).all():
        is_known = connection.scalar(select(files.c.id).filter_by(path=moved(path)))
        change = delete(files) if is_known else update(files).values(path=moved(path))
        connection.execute(change.where(files.c.id == file_id))
    for root in root_paths(connection):
        if os.path.join(root, b"").startswith(os.path.join(old, b"")):
            connection.execute(delete(roots).filter_by(path=root))
            add_root(connection, moved(root))


def set_states(connection: Connection, states: Sequence[tuple[int, State]]) -> None:
    if states:
        statement = update(files).where(files.c.id == bindparam("file"))
        connection.execute(statement, [{"file": file, "state": state} for file, state in states])


def delete_files(connection: Connection, gone: Sequence[KnownFile]) -> None:
    """Delete files by path and not by id, so that one which a scan has just moved is kept."""
    if gone:
        statement = delete(files).where(files.c.path == bindparam("gone"))
        connection.execute(statement, [{"gone": file.path} for file in gone])


def _upsert_files(connection: Connection, records: Sequence[FileRecord]) -> dict[bytes, int]:
    ids = upsert_rows(connection, files, ["path"], list(map(_file_row, records)))
    return {record.path: id_ for record, id_ in zip(records, ids, strict=True)}


def _file_row(record: FileRecord) -> dict[str, Any]:
    outcome, reason = record.failure or (None, None)
    row = record.stamp._asdict() | {"state": "present", "outcome": outcome, "reason": reason}
    row |= {"path": record.path, "cue_stamp": record.cue_stamp, "warning": record.warning}
    row |= {"digest_version": DIGEST_VERSION, "tags_version": TAGS_VERSION}
    return row if record.failure else row | {"digest": record.digest}


def _save_tracks(
    connection: Connection, records: Mapping[int, FileRecord], after_analysis: AfterAnalysis | None
) -> None:
    all_tracks = [track for record in records.values() for track in record.tracks]
    audio_ids = upsert_audio(connection, (track.digest for track in all_tracks))
    results = [(audio_ids[track.digest], track.result) for track in all_tracks if track.result]
    save_results(connection, results)
    for track in all_tracks:
        if track.legacy:
            migrate_audio(connection, track.legacy.digest, track.digest)
    rows = [row for id_, record in records.items() for row in _track_rows(id_, record, audio_ids)]
    kept = set(upsert_rows(connection, tracks, ["file_id", "position"], rows))
    stored = execute_among(connection, select(tracks.c.id), tracks.c.file_id, records)
    execute_among(connection, delete(tracks), tracks.c.id, {id_ for (id_,) in stored} - kept)
    if after_analysis:
        analysed = (id_ for id_, result in results if not isinstance(result.verdict, Failure))
        for audio_id in corrected_among(connection, analysed):
            after_analysis(connection, audio_id)


def _track_rows(
    file_id: int, record: FileRecord, audio_ids: Mapping[str, int]
) -> Iterator[dict[str, Any]]:
    name = os.path.relpath(record.path, record.root)
    # A hidden track has position -1, so that the other tracks keep their positions and ids.
    first = -sum(track.is_hidden for track in record.tracks)
    for position, track in enumerate(record.tracks, first):
        key = {"file_id": file_id, "position": position, "audio_id": audio_ids[track.digest]}
        yield (
            key | {"start_time": track.start, "end_time": track.end} | tag_columns(track.tags, name)
        )


def _known_file(row: Row[Any]) -> KnownFile:
    stamp = Stamp(row.size, row.mtime_ns, row.ctime_ns, row.inode)
    rest = row.state, row.outcome, row.cue_stamp, row.digest_version, row.tags_version
    return KnownFile(row.id, row.path, stamp, row.digest, *rest)
