"""The methods of `Library` that search by the music itself."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from indexer.library.queries import Queries
from indexer.track import Track

if TYPE_CHECKING:
    from indexer.search.query import TrackQuery
    from indexer.themes.discovery import Theme
    from indexer.themes.hits import Hit
    from indexer.themes.versions import Version


class Themes(Queries):
    """Themes and versions"""

    def theme(
        self,
        source: TrackQuery | None = None,
        *,
        start: float | None = None,
        end: float | None = None,
        section: str | None = None,
        notes: str | None = None,
        within: TrackQuery = (),
        limit: int | None = None,
        export: str | os.PathLike[str] | None = None,
        doubtful: int = 0,
    ) -> list[Hit]:
        """Find every occurrence of a passage or a tune, in any key and tempo, the best first.

        `source` is one track, or the path of an audio or MIDI file. Choose a passage of it by
        `start` and `end` in seconds, or by `section`. In place of a source, `notes` is a typed
        tune such as "G G G Eb:4". Only the tracks that match `within` are searched.

        With `limit`, the result is that many of the nearest matches, even if they are not
        confident. With `doubtful=N`, a search that finds no occurrence gives the best weak match
        in each of N recordings. `export` is a folder in which to write each hit as a clip.

        >>> hits = library.theme("anthem", section="chorus")
        >>> sorted({hit.track.tags.title for hit in hits})
        ['Anthem', 'Rondo']
        """
        from indexer.themes.find import find_theme
        from indexer.themes.passage import Passage

        one = None if source is None else self._one_source(source)
        passage = Passage(one, start, end, section, notes)
        return find_theme(
            self._database, passage, within=within, limit=limit, export=export, doubtful=doubtful
        )

    def themes(self, track: TrackQuery, *, within: TrackQuery = ()) -> list[Theme]:
        """Find the themes of one track, the most important first.

        Each comes with its occurrences in the track itself, and in the tracks that match `within`.
        """
        from indexer.themes.discovery import find_themes

        return find_themes(self._database, self._one_source(track), within=within)

    def versions(self, track: TrackQuery, *, within: TrackQuery = ()) -> list[Version]:
        """Find other recordings of the same piece among those that match `within`, best first."""
        from indexer.themes.versions import find_versions

        return find_versions(self._database, self._one_source(track), within=within)

    def _one_source(self, source: TrackQuery) -> str | os.PathLike[str] | Track:
        """Text is left for the search to resolve, as it may name a file that is not indexed."""
        return source if isinstance(source, str | os.PathLike | Track) else self.track(source)
