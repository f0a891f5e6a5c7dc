"""What theme search reads and writes. It works on audio, which several tracks may share."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Column, Connection, Select, delete, exists, func, select

from indexer.analysis.registry import DEFAULT_METHOD
from indexer.store.engine.bulk import insert_rows
from indexer.store.schema import analyses, audio, features, tracks
from indexer.store.schema.theme_index import theme_codes

# By name, because importing the extractor would load SciPy into every search.
EXTRACTOR = "profile"

_IDS_PER_STATEMENT = 5000
_SEARCHABLE = features.c.extractor == EXTRACTOR


def audio_without_layer(connection: Connection, layer: str) -> list[int]:
    stored = select(features.c.audio_id).where(_SEARCHABLE)
    indexed = select(theme_codes.c.audio_id).where(theme_codes.c.layer == layer)
    # Every search asks, and counting is ten times as quick. Codes never outlive their features.
    counts = {connection.scalar(s.with_only_columns(func.count())) for s in (stored, indexed)}
    return [] if len(counts) == 1 else sorted(connection.scalars(stored.except_(indexed)))


def replace_codes(connection: Connection, layers: Mapping[int, Mapping[str, bytes]]) -> None:
    """Give each audio these layers, and no others."""
    rows = [
        {"audio_id": audio_id, "extractor": EXTRACTOR, "layer": layer, "codes": codes}
        for audio_id, by_layer in layers.items()
        for layer, codes in by_layer.items()
    ]
    if rows:
        connection.execute(delete(theme_codes).where(theme_codes.c.audio_id.in_(list(layers))))
        # A search reads one layer, so its rows are kept together on the disk.
        insert_rows(connection, theme_codes, sorted(rows, key=lambda row: str(row["layer"])))


def codes_of(
    connection: Connection, layer: str, audio_ids: Sequence[int] | None
) -> dict[int, bytes]:
    """Of this audio, or of all that a track holds."""
    is_held = exists().where(tracks.c.audio_id == theme_codes.c.audio_id)
    statement = select(*theme_codes.c["audio_id", "codes"]).filter_by(layer=layer).where(is_held)
    return _mapping(connection, statement, theme_codes.c.audio_id, audio_ids)


def features_of(connection: Connection, audio_ids: Sequence[int]) -> dict[int, bytes]:
    statement = select(features.c.audio_id, features.c.data).where(_SEARCHABLE)
    return _mapping(connection, statement, features.c.audio_id, audio_ids)


def audio_of_tracks(connection: Connection, track_ids: Sequence[int]) -> dict[int, int]:
    statement = select(tracks.c.id, tracks.c.audio_id)
    return _mapping(connection, statement, tracks.c.id, track_ids)


def tracks_holding(connection: Connection, audio_ids: Sequence[int]) -> dict[int, int]:
    """The id of each track that holds any of this audio, with the id of its audio."""
    statement = select(tracks.c.id, tracks.c.audio_id)
    return _mapping(connection, statement, tracks.c.audio_id, audio_ids)


def count_audio(connection: Connection) -> int:
    return connection.execute(select(func.count()).select_from(audio)).scalar_one()


def count_unsearchable(connection: Connection) -> int:
    """Tracks that only a method with other features has analysed."""
    is_searchable = exists().where(features.c.audio_id == analyses.c.audio_id, _SEARCHABLE)
    lacking = select(analyses.c.audio_id).where(analyses.c.method != DEFAULT_METHOD, ~is_searchable)
    counting = select(func.count()).where(tracks.c.audio_id.in_(lacking))
    return connection.execute(counting).scalar_one()


def _mapping(
    connection: Connection, statement: Select[Any, Any], key: Column[Any], ids: Sequence[int] | None
) -> dict[Any, Any]:
    """From the first column to the second, for the rows whose `key` is in `ids`, or for all."""
    if ids is None:
        parts = [statement]
    else:
        firsts = range(0, len(ids), _IDS_PER_STATEMENT)
        parts = [statement.where(key.in_(ids[i : i + _IDS_PER_STATEMENT])) for i in firsts]
    return dict(row for part in parts for row in connection.execute(part).all())
