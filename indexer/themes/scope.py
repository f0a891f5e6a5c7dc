"""The part of the library that a search looks in."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass

from indexer.errors import SongformError
from indexer.search.find import find
from indexer.search.query import TrackQuery, is_empty
from indexer.store import themes
from indexer.store.engine.database import Database
from indexer.text import counted
from indexer.themes.index import update_index

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Scope:
    """`audio_of` gives each track's audio, both by id. None stands for the whole library."""

    audio_of: Mapping[int, int] | None

    @property
    def audio_ids(self) -> list[int] | None:
        return None if self.audio_of is None else sorted(set(self.audio_of.values()))

    @property
    def track_ids(self) -> set[int] | None:
        return None if self.audio_of is None else set(self.audio_of)

    def including(self, track_id: int, audio_id: int) -> "Scope":
        return self if self.audio_of is None else Scope({**self.audio_of, track_id: audio_id})


def indexed_scope(database: Database, within: TrackQuery) -> Scope:
    """The tracks that match, or all of them, with the index brought up to date."""
    scope = Scope(None if is_empty(within) else _audio_of(database, within))
    update_index(database)
    _warn_of_unsearchable(database)
    return scope


def _audio_of(database: Database, terms: TrackQuery) -> dict[int, int]:
    track_ids = [track.id for track in find(database, terms)]
    with database.read() as connection:
        audio_of = themes.audio_of_tracks(connection, track_ids)
    if not audio_of:
        raise SongformError("no track matches the query to search in")
    return audio_of


def _warn_of_unsearchable(database: Database) -> None:
    with database.read() as connection:
        count = themes.count_unsearchable(connection)
    if count:
        _log.warning(
            "theme search leaves out %s that only another method has analysed; "
            "`songform scan DIR --method auto` adds the features that it needs",
            counted(count, "track"),
        )
