"""Theme search from end to end."""

import logging
import os

from indexer.errors import SongformError, UsageError
from indexer.render.output import OutputFolder
from indexer.search.find import find
from indexer.search.query import Terms
from indexer.store import themes
from indexer.store.database import Database
from indexer.text import counted
from indexer.themes.hits import Hit, hits_of
from indexer.themes.index import update_index
from indexer.themes.passage import Passage, queries_of
from indexer.themes.search import search

_log = logging.getLogger(__name__)


def find_theme(
    database: Database,
    passage: Passage,
    *,
    within: Terms = (),
    limit: int | None = None,
    export: str | os.PathLike[str] | None = None,
) -> list[Hit]:
    """Best first: every occurrence, or with a `limit`, that many of the nearest matches."""
    if limit is not None and limit < 1:
        raise UsageError(f"the limit must be at least 1, not {limit}")
    queries = queries_of(database, passage)
    audio_of = _scope(database, within) if within else None
    audio_ids = sorted(set(audio_of.values())) if audio_of else None
    update_index(database)
    _warn_of_unsearchable(database)
    matches = search(database, queries, audio_ids, limit or 0)
    wanted = matches if limit else [match for match in matches if match.confident]
    hits = hits_of(database, wanted, set(audio_of) if audio_of else None, limit)
    if export is None:
        return hits
    from indexer.themes.export import exported

    folder = OutputFolder(export)
    return [exported(database, hit, folder) for hit in hits]


def _scope(database: Database, terms: Terms) -> dict[int, int]:
    """The id of each track that matches, with the id of its audio."""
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
