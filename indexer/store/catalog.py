"""Roots, files and the tracks in them. Paths are bytes, as the file system has them."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    Table,
    bindparam,
    delete,
    exists,
    func,
    insert,
    select,
    update,
)

from indexer.store.former_audio import Former, adopt
from indexer.store.recordings import audio_id_for, has_failed, is_settled, save_result
from indexer.store.results import DIGEST_VERSION, Failure, Recipe, Result
from indexer.store.schema import analyses, audio, files, roots, tracks
from indexer.store.tag_columns import tag_columns
from indexer.track import TAGS_VERSION, Stamp, State, Tags

AfterAnalysis = Callable[[Connection, int], None]  # given the id of the audio


class KnownFile(NamedTuple):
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
    """`digest` names the track's audio, and is the file's own where the track is all of it.

    What is stored under a `former` digest passes to it. A track `is_hidden` before the first.
    """

    digest: str
    tags: Tags = field(default_factory=Tags)
    result: Result | None = None
    start: float = 0.0
    end: float | None = None
    former: Former | None = None
    is_hidden: bool = False


@dataclass(frozen=True)
class FileRecord:
    """A file as a scan found it: with a digest and its tracks, or with a failure."""

    path: bytes
    root: bytes
    stamp: Stamp
    digest: str | None = None
    tracks: Sequence[TrackRecord] = ()
    failure: Failure | None = None
    cue_stamp: str | None = None
    warning: str | None = None


def add_root(connection: Connection, path: bytes) -> None:
    _put(connection, roots, {"path": path}, {"path": path})


def root_paths(connection: Connection) -> list[bytes]:
    return list(connection.scalars(select(roots.c.path).order_by(roots.c.path)))


def delete_empty_root(connection: Connection, path: bytes) -> None:
    connection.execute(delete(roots).where(roots.c.path == path, ~exists().where(under(path))))


def under(path: bytes) -> ColumnElement[bool]:
    """The file at `path`, or those in the folder there, as a range that the index serves."""
    stem, separator = path.rstrip(os.sep.encode()), ord(os.sep)
    low, high = stem + bytes([separator]), stem + bytes([separator + 1])
    return (files.c.path == path) | ((files.c.path >= low) & (files.c.path < high))


def knows(connection: Connection, path: bytes) -> bool:
    """Whether `path` is a root, an indexed file, or a folder with one in it."""
    return holds_files(connection, path) or path in root_paths(connection)


def holds_files(connection: Connection, path: bytes) -> bool:
    return bool(connection.scalar(select(exists().where(under(path)))))


def look_up(
    connection: Connection, paths: Sequence[bytes], recipe: Recipe, retry: bool
) -> dict[bytes, tuple[KnownFile, bool]]:
    """The known files among `paths`, each with whether a track of it awaits analysis."""
    waiting = exists().where(
        tracks.c.file_id == files.c.id, ~is_settled(tracks.c.audio_id, recipe, retry)
    )
    rows = connection.execute(select(files, waiting).where(files.c.path.in_(paths)))
    return {row.path: (_known(row), row[-1]) for row in rows}


def files_under(connection: Connection, path: bytes | None = None) -> Iterator[KnownFile]:
    chosen = select(files) if path is None else select(files).where(under(path))
    rows = connection.execute(chosen.order_by(files.c.path).execution_options(yield_per=1000))
    return map(_known, rows)


def count_outdated(
    connection: Connection, recipe: Recipe, file_ids: Sequence[int] | None = None
) -> int:
    """How many tracks, of these files or of all, await another version of the extractor."""
    statement = select(func.count()).where(
        analyses.c.audio_id == tracks.c.audio_id,
        analyses.c.method == recipe.method,
        analyses.c.extractor_version != recipe.extractor_version,
        ~has_failed(tracks.c.audio_id, recipe),
    )
    chosen = statement if file_ids is None else statement.where(tracks.c.file_id.in_(file_ids))
    return connection.scalar(chosen) or 0


def files_at(connection: Connection, paths: Sequence[bytes]) -> list[KnownFile]:
    return list(map(_known, connection.execute(select(files).where(files.c.path.in_(paths)))))


def files_with_digest(connection: Connection, *digests: str) -> list[KnownFile]:
    return list(map(_known, connection.execute(select(files).where(files.c.digest.in_(digests)))))


def files_holding(connection: Connection, audio_digest: str) -> list[KnownFile]:
    holders = select(files).select_from(files.join(tracks).join(audio))
    return list(map(_known, connection.execute(holders.where(audio.c.digest == audio_digest))))


def file_of_track(connection: Connection, track_id: int) -> KnownFile | None:
    row = connection.execute(select(files).join(tracks).where(tracks.c.id == track_id)).first()
    return _known(row) if row else None


def save_file(
    connection: Connection,
    record: FileRecord,
    moved: int | None = None,
    after_analysis: AfterAnalysis | None = None,
) -> int:
    """Returns the file's id. `moved` is that of a file that has become this one.

    A file that can no longer be read keeps the tracks that it had.
    """
    if moved is not None:
        _move_file(connection, moved, record.path)
    outcome, reason = record.failure or (None, None)
    values = record.stamp._asdict() | {"state": "present", "outcome": outcome, "reason": reason}
    values |= {"cue_stamp": record.cue_stamp, "warning": record.warning}
    values |= {"digest_version": DIGEST_VERSION, "tags_version": TAGS_VERSION}
    if record.failure:
        return _put(connection, files, {"path": record.path}, values)
    file_id = _put(connection, files, {"path": record.path}, values | {"digest": record.digest})
    first = -sum(track.is_hidden for track in record.tracks)  # so the others keep their ids
    for position, track in enumerate(record.tracks, first):
        key = {"file_id": file_id, "position": position}
        audio_id = _save_track(connection, key, record, track)
        if after_analysis and track.result and not isinstance(track.result.verdict, Failure):
            after_analysis(connection, audio_id)
    surplus = ~tracks.c.position.between(first, first + len(record.tracks) - 1)
    connection.execute(delete(tracks).where(tracks.c.file_id == file_id, surplus))
    return file_id


def _move_file(connection: Connection, file_id: int, path: bytes) -> None:
    """Give a file a new path, unless that is taken. Its tracks keep their ids."""
    if connection.scalar(select(files.c.id).filter_by(path=path)) is None:
        connection.execute(update(files).filter_by(id=file_id).values(path=path))


def set_states(connection: Connection, states: Sequence[tuple[int, State]]) -> None:
    if states:
        statement = update(files).where(files.c.id == bindparam("file"))
        connection.execute(statement, [{"file": file, "state": state} for file, state in states])


def delete_files(connection: Connection, doomed: Sequence[KnownFile]) -> None:
    """By path, so that a file which a scan has found elsewhere in the meantime is kept."""
    if doomed:
        statement = delete(files).where(files.c.path == bindparam("gone"))
        connection.execute(statement, [{"gone": file.path} for file in doomed])


def _save_track(
    connection: Connection, key: dict[str, Any], file: FileRecord, track: TrackRecord
) -> int:
    audio_id = audio_id_for(connection, track.digest)
    if track.result:
        save_result(connection, audio_id, track.result)
    if track.former:
        adopt(connection, track.former.digest, track.digest)
    name = os.path.relpath(file.path, file.root)
    place = {"audio_id": audio_id, "start_time": track.start, "end_time": track.end}
    _put(connection, tracks, key, place | tag_columns(track.tags, name))
    return audio_id


def _put(connection: Connection, table: Table, key: dict[str, Any], values: dict[str, Any]) -> int:
    """Update the row with this key, or insert it, and return its id."""
    row_id = connection.scalar(select(table.c.id).filter_by(**key))
    if row_id is None:
        row_id = connection.execute(insert(table).returning(table.c.id), key | values).scalar_one()
    else:
        connection.execute(update(table).where(table.c.id == row_id), values)
    return int(row_id)


def _known(row: Row[Any]) -> KnownFile:
    stamp = Stamp(row.size, row.mtime_ns, row.ctime_ns, row.inode)
    rest = row.state, row.outcome, row.cue_stamp, row.digest_version, row.tags_version
    return KnownFile(row.id, row.path, stamp, row.digest, *rest)
