"""The queries that find corrected audio which has lost its file, and audio that may replace it."""

import os
from collections.abc import Iterator
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, exists, func, select, update

from indexer.analysis.registry import DEFAULT_METHOD
from indexer.store.schema import analyses, audio, corrections, features, files, tracks
from indexer.store.schema.theme_index import theme_codes
from indexer.store.themes import EXTRACTOR

_ROWS_AT_ONCE = 2000


class CodedAudio(NamedTuple):
    """A recording's id, its duration in seconds, and its codes in one layer of the theme index."""

    id: int
    duration: float
    codes: bytes


def lost_audio(connection: Connection) -> list[int]:
    """The ids of the corrected audio whose files have all gone, and that has not been carried.

    Only audio with stored features is listed. A file on an offline drive has not gone.
    """
    counted = select(corrections.c.audio_id, func.count().label("corrections"))
    corrected = counted.group_by(corrections.c.audio_id).subquery()
    audio_id = corrected.c.audio_id
    has_file = exists().where(_is_in_file(audio_id), files.c.state != "missing")
    has_features = exists().where(
        features.c.audio_id == audio_id, features.c.extractor == EXTRACTOR
    )
    is_carried = exists().where(
        audio.c.id == audio_id, audio.c.corrections_carried == corrected.c.corrections
    )
    lost = select(audio_id).where(~has_file, has_features, ~is_carried)
    return list(connection.scalars(lost.order_by(audio_id)))


def mark_carried(connection: Connection, audio_id: int) -> None:
    """Record how many corrections were carried over, so that only later ones are offered again."""
    count = connection.scalar(select(func.count()).where(corrections.c.audio_id == audio_id))
    connection.execute(update(audio).filter_by(id=audio_id).values(corrections_carried=count))


def present_audio(
    connection: Connection, layer: str, shortest: float, longest: float
) -> Iterator[list[CodedAudio]]:
    """Batches of the audio that is in a present file and lasts between these numbers of seconds."""
    audio_id = analyses.c.audio_id
    # As a subquery, the codes are read only for audio of the right duration.
    codes = select(theme_codes.c.codes).filter_by(
        audio_id=audio_id, extractor=EXTRACTOR, layer=layer
    )
    statement = select(audio_id, analyses.c.duration, codes.scalar_subquery()).where(
        analyses.c.method == DEFAULT_METHOD,
        analyses.c.duration.between(shortest, longest),
        exists().where(_is_in_file(audio_id), files.c.state == "present"),
    )
    result = connection.execute(statement.execution_options(yield_per=_ROWS_AT_ONCE))
    for rows in result.partitions():
        yield [CodedAudio(*row) for row in rows if row[-1]]


def present_track(connection: Connection, audio_id: int) -> int | None:
    """The id of the first track that has this audio in a present file."""
    first = select(func.min(tracks.c.id)).where(_is_in_file(audio_id), files.c.state == "present")
    track_id: int | None = connection.scalar(first)
    return track_id


def last_path(connection: Connection, audio_id: int) -> str | None:
    """The path of a file that had this audio, unless it has been pruned or overwritten."""
    path = connection.scalar(select(files.c.path).where(_is_in_file(audio_id)).limit(1))
    return None if path is None else os.fsdecode(path)


def _is_in_file(audio_id: ColumnElement[int] | int) -> ColumnElement[bool]:
    return (tracks.c.audio_id == audio_id) & (tracks.c.file_id == files.c.id)
