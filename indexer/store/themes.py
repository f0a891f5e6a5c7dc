"""The queries of theme search. They work on audio, which several tracks may share."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Column, Connection, Select, delete, exists, func, select

from indexer.analysis.registry import DEFAULT_METHOD
from indexer.store.engine.bulk import insert_rows
from indexer.store.schema import analyses, audio, features, tracks
from indexer.store.schema.theme_index import theme_codes

# The extractor's name is repeated here, because importing it would load SciPy in every search.
EXTRACTOR = "profile"

_IDS_PER_STATEMENT = 5000
_SEARCHABLE = features.c.extractor == EXTRACTOR


def audio_without_layer(connection: Connection, layer: str) -> list[int]:
    """The ids of the audio that has searchable features but no codes of this layer."""
    stored = select(features.c.audio_id).where(_SEARCHABLE)
    indexed = select(theme_codes.c.audio_id).where(theme_codes.c.layer == layer)
    # Every search calls this, and counting is ten times as quick as comparing. Equal counts mean
    # that nothing is missing, because codes are deleted along with their features.
    counts = {connection.scalar(s.with_only_columns(func.count())) for s in (stored, indexed)}
    return [] if len(counts) == 1 else sorted(connection.scalars(stored.except_(indexed)))


def replace_codes(connection: Connection, layers: Mapping[int, Mapping[str, bytes]]) -> None:
    """Replace all the codes of each audio. `layers` maps an audio id to its codes by layer."""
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
    """The codes of this layer by audio id, for `audio_ids` or for all. Unused audio is left out."""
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
    """Map the id of each track that has any of this audio to the id of its audio."""
    statement = select(tracks.c.id, tracks.c.audio_id)
    return _mapping(connection, statement, tracks.c.audio_id, audio_ids)


def count_audio(connection: Connection) -> int:
    return connection.execute(select(func.count()).select_from(audio)).scalar_one()


def count_unsearchable(connection: Connection) -> int:
    """Count the tracks analysed only by methods whose features theme search cannot use."""
    is_searchable = exists().where(features.c.audio_id == analyses.c.audio_id, _SEARCHABLE)
    lacking = select(analyses.c.audio_id).where(analyses.c.method != DEFAULT_METHOD, ~is_searchable)
    counting = select(func.count()).where(tracks.c.audio_id.in_(lacking))
    return connection.execute(counting).scalar_one()


def _mapping(
    connection: Connection, statement: Select[Any, Any], key: Column[Any], ids: Sequence[int] | None
) -> dict[Any, Any]:
    """Map the first column to the second, for the rows whose `key` is in `ids`, or for all rows."""
    if ids is None:
        parts = [statement]
    else:
        firsts = range(0, len(ids), _IDS_PER_STATEMENT)
        parts = [statement.where(key.in_(ids[i : i + _IDS_PER_STATEMENT])) for i in firsts]
    return dict(row for part in parts for row in connection.execute(part).all())
