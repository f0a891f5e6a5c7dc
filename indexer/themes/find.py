"""Theme search from end to end."""

import os

from indexer.errors import UsageError
from indexer.render.output import OutputFolder
from indexer.search.query import TrackQuery
from indexer.store.engine.database import Database
from indexer.themes.hits import Hit, hits_of
from indexer.themes.passage import Passage, queries_of
from indexer.themes.ranking import best_of_each_recording
from indexer.themes.scope import indexed_scope
from indexer.themes.search import search


def find_theme(
    database: Database,
    passage: Passage,
    *,
    within: TrackQuery = (),
    limit: int | None = None,
    export: str | os.PathLike[str] | None = None,
    doubtful: int = 0,
) -> list[Hit]:
    """Best first: every occurrence, or with a `limit`, that many of the nearest matches.

    Without either, the nearest match in each of `doubtful` recordings, which are never exported.
    """
    if limit is not None and limit < 1:
        raise UsageError(f"the limit must be at least 1, not {limit}")
    if doubtful < 0:
        raise UsageError(f"the number of doubtful matches cannot be negative, as {doubtful} is")
    queries = queries_of(database, passage)
    scope = indexed_scope(database, within)
    matches = search(database, queries, scope.audio_ids, limit or 0)
    wanted = matches if limit else [match for match in matches if match.confident]
    if not wanted:
        return hits_of(database, best_of_each_recording(matches), scope.track_ids, doubtful)
    hits = hits_of(database, wanted, scope.track_ids, limit)
    if export is None:
        return hits
    from indexer.themes.export import exported

    folder = OutputFolder(export)
    return [exported(database, hit, folder) for hit in hits]
