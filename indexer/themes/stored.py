"""Recordings' chromagrams, read from the database."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from indexer.store import themes
from indexer.store.engine.database import Database
from indexer.themes.chromagrams import Chromagrams
from indexer.themes.index import decoded
from indexer.themes.locate import Candidate


def chromagrams_by_audio(
    database: Database, audio_ids: Sequence[int]
) -> Iterator[tuple[int, Chromagrams]]:
    """Audio whose features are missing or damaged is left out."""
    with database.read() as connection:
        stored = themes.features_of(connection, audio_ids)
    return decoded(stored)


def candidates_of(database: Database, pairs: Sequence[tuple[int, int]]) -> Iterator[Candidate]:
    """From pairs of an audio id and a key."""
    keys = defaultdict(list)
    for audio_id, key in pairs:
        keys[audio_id].append(key)
    stored = chromagrams_by_audio(database, list(keys))
    return (Candidate(audio_id, chroma, keys[audio_id]) for audio_id, chroma in stored)


def count_searched(database: Database, audio_ids: Sequence[int] | None) -> int:
    """None stands for all audio."""
    if audio_ids is not None:
        return len(audio_ids)
    with database.read() as connection:
        return themes.count_audio(connection)
