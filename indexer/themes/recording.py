"""An indexed track with all that a search without a given passage needs of it."""

import os
from dataclasses import dataclass

from indexer.errors import SongformError
from indexer.search.find import analysis_of
from indexer.store import themes
from indexer.store.engine.database import Database
from indexer.structure import Analysis, Span
from indexer.text import printable
from indexer.themes.chromagrams import Chromagrams
from indexer.themes.passage import searchable, stored_queries
from indexer.themes.query import Query
from indexer.themes.sources import indexed_track
from indexer.themes.stored import chromagrams_by_audio
from indexer.track import Track


@dataclass(frozen=True, eq=False)
class Recording:
    track: Track
    analysis: Analysis
    audio_id: int
    chroma: Chromagrams

    def queries(self, span: Span) -> list[Query]:
        """None if the span is silent."""
        return searchable(stored_queries(self.chroma, span, self.audio_id))


def recording_of(database: Database, source: str | os.PathLike[str] | Track) -> Recording:
    track = indexed_track(database, source)
    analysis = analysis_of(database, track)
    with database.read() as connection:
        audio_ids = list(themes.audio_of_tracks(connection, [track.id]).values())
    for audio_id, chroma in chromagrams_by_audio(database, audio_ids):
        return Recording(track, analysis, audio_id, chroma)
    raise SongformError(
        f"{printable(track.name)} lacks the features of theme search; "
        "`songform scan DIR --method auto` adds them"
    )
