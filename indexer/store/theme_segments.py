"""The inverted file of the theme index, which is stored in segments.

A segment holds one layer's codes for many recordings, and never changes. Each row of `theme_codes`
names the segment that holds it, or is "pending" if none does. New codes are pending, and so are
those of a dropped segment.
"""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from indexer.store.engine.bulk import binary_row, execute_among
from indexer.store.schema.theme_index import (
    SEGMENT_CONTENTS,
    theme_codes,
    theme_quantisers,
    theme_segments,
)


class Summary(NamedTuple):
    """A segment without its contents. Ids are reused, so `digest` identifies the contents."""

    id: int
    recordings: int
    frames: int
    digest: str


def summaries(connection: Connection, layer: str) -> list[Summary]:
    statement = select(*theme_segments.c[Summary._fields]).filter_by(layer=layer).order_by("id")
    return [Summary(*row) for row in connection.execute(statement)]


def count_current(connection: Connection, segment_id: int) -> int:
    """Count the recordings in the segment whose codes have not been replaced or deleted."""
    statement = select(func.count()).where(theme_codes.c.segment_id == segment_id)
    return connection.execute(statement).scalar_one()


def pending_audio(connection: Connection, layer: str) -> list[int]:
    """The ids of the audio whose codes of this layer are in no segment."""
    return sorted(connection.scalars(select(theme_codes.c.audio_id).where(_is_pending(layer))))


def _is_pending(layer: str) -> ColumnElement[bool]:
    return theme_codes.c.segment_id.is_(None) & (theme_codes.c.layer == layer)


def codes_of(connection: Connection, layer: str, audio_ids: Sequence[int]) -> dict[int, bytes]:
    """The codes of this layer by audio id, including audio that no track refers to."""
    statement = select(*theme_codes.c["audio_id", "codes"]).filter_by(layer=layer)
    rows = execute_among(connection, statement, theme_codes.c.audio_id, audio_ids)
    return dict(sorted(map(tuple, rows)))


def add_segment(
    connection: Connection,
    layer: str,
    audio_ids: Sequence[int],
    frames: int,
    contents: Mapping[str, bytes],
) -> None:
    """Store a segment, and record that it holds this layer's codes of the audio."""
    digest = hashlib.sha256(b"".join(contents.values())).hexdigest()
    row = {"layer": layer, "recordings": len(audio_ids), "frames": frames, "digest": digest}
    id_ = connection.scalar(
        insert(theme_segments).returning(theme_segments.c.id), row | {**contents}
    )
    joining = update(theme_codes).filter_by(layer=layer).values(segment_id=id_)
    execute_among(connection, joining, theme_codes.c.audio_id, audio_ids)


def drop_segments(connection: Connection, ids: Collection[int]) -> None:
    execute_among(connection, delete(theme_segments), theme_segments.c.id, ids)


def contents_of(connection: Connection, segment_id: int) -> dict[str, bytes]:
    statement = select(*theme_segments.c[SEGMENT_CONTENTS]).filter_by(id=segment_id)
    return dict(zip(SEGMENT_CONTENTS, binary_row(connection, statement), strict=True))


def fitted_sizes(connection: Connection) -> dict[str, int]:
    """For each layer that has a quantiser, how many recordings there were when it was fitted."""
    return dict(map(tuple, connection.execute(select(*theme_quantisers.c["layer", "recordings"]))))


def quantiser_of(connection: Connection, layer: str) -> bytes:
    statement = select(theme_quantisers.c.data).filter_by(layer=layer)
    data: bytes = connection.execute(statement).scalar_one()
    return data


def add_quantiser(connection: Connection, layer: str, recordings: int, data: bytes) -> None:
    row = {"layer": layer, "recordings": recordings, "data": data}
    connection.execute(insert(theme_quantisers), row)


def drop_quantisers(connection: Connection, layers: Collection[str]) -> None:
    """Delete the quantisers of these layers, and their segments."""
    execute_among(connection, delete(theme_quantisers), theme_quantisers.c.layer, layers)
