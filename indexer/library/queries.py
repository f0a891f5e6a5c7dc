"""The methods of `Library` that read what is stored."""

from __future__ import annotations

from typing import TYPE_CHECKING

from indexer.errors import UsageError
from indexer.library.base import LibraryBase
from indexer.search import find
from indexer.search.hints import one_of
from indexer.search.query import Matches
from indexer.store import structures
from indexer.track import TAG_NAMES, Track

if TYPE_CHECKING:
    import os
    from collections.abc import Collection, Iterator, Sequence

    from indexer.options import Grouping, MethodName
    from indexer.search.find import FormCounts
    from indexer.search.query import TrackQuery
    from indexer.stats import Stats
    from indexer.structure import Analysis, Section

_TRACKS_PER_STATEMENT = 1000


class Queries(LibraryBase):
    """Finding tracks"""

    def ls(
        self,
        query: TrackQuery = (),
        *,
        method: MethodName | None = None,
        limit: int | None = None,
        offset: int = 0,
        tags: Collection[str] | None = None,
    ) -> list[Track]:
        """List the tracks that match, in order of path unless the query sorts them.

        `offset` skips that many matches and `limit` caps the rest, which gives one page.
        `method` chooses whose analysis is used, and leaves out tracks that it has not analysed.
        Without it, the user's correction is used, or else the default method's analysis, or else
        any other. `tags` names the only tags to read, which makes a long listing quicker.

        >>> [track.tags.title for track in library.ls("title+", offset=1, limit=2)]
        ['Blues', 'Rondo']
        """
        wanted = TAG_NAMES if tags is None else [one_of(tag, TAG_NAMES, "tag") for tag in tags]
        return Matches(find.find(self._database, query, method, limit, offset, wanted))

    def count(self, query: TrackQuery = (), *, method: MethodName | None = None) -> int:
        """Count the tracks that match.

        >>> library.count("form:=AABA")
        1
        """
        return find.count(self._database, query, method)

    def track(self, track: int | TrackQuery, *, method: MethodName | None = None) -> Track:
        """Get one track as it is now: the one with this id, or the only match of a query.

        Raises `NoSuchTrackError` if there is none, and `SongformError` if several match.

        >>> library.track("anthem").name
        'Songform Demo - Anthem'
        """
        if isinstance(track, int):
            return find.track_with_id(self._database, track, method)
        return find.only_track(
            self._database, [track] if isinstance(track, Track) else track, method
        )

    def analysis(self, track: TrackQuery, *, method: MethodName | None = None) -> Analysis:
        """Get the stored analysis of one track.

        >>> [section.role for section in library.analysis("anthem").sections[:3]]
        ['intro', 'verse', 'chorus']
        """
        return find.analysis_of(self._database, self.track(track, method=method))

    def show(
        self, query: TrackQuery = (), *, method: MethodName | None = None
    ) -> Iterator[tuple[Track, Analysis]]:
        """Iterate over the tracks that match, each with its stored analysis."""
        return find.with_analyses(self._database, self.ls(query, method=method))

    def sections(self, tracks: Sequence[Track]) -> dict[int, tuple[Section, ...]]:
        """Get the sections of tracks that `ls` has just listed, by each track's id.

        For drawing a list of tracks, this is much quicker than `show`.
        """
        sections: dict[int, tuple[Section, ...]] = {}
        with self._database.read() as connection:
            for first in range(0, len(tracks), _TRACKS_PER_STATEMENT):
                batch = tracks[first : first + _TRACKS_PER_STATEMENT]
                sections |= structures.sections_of(connection, batch)
        return sections

    def count_forms(
        self, query: TrackQuery = (), *, method: MethodName | None = None, limit: int = 8
    ) -> FormCounts:
        """Count the tracks that match, and those with each of the `limit` commonest forms.

        >>> library.count_forms("standard")
        FormCounts(total=1, forms={'AABA': 1})
        """
        if limit < 0:
            raise UsageError(f"the limit cannot be negative, as {limit} is")
        return find.count_forms(self._database, query, method, limit)

    def stats(
        self,
        query: TrackQuery = (),
        *,
        by: Grouping | None = None,
        method: MethodName | None = None,
        plot: str | os.PathLike[str] | None = None,
    ) -> list[Stats]:
        """Sum up the forms of the matches: as one group, or as a group for each value of `by`.

        `plot` names a PNG or SVG file in which to draw the groups.

        >>> [(group.label, group.tracks) for group in library.stats(by="artist")]
        [('Songform Demo', 4)]
        """
        groups = find.stats(self._database, query, by, method)
        if plot is not None:
            from indexer.render.plots.stats import write_stats_plot

            with self._drawing:
                write_stats_plot(groups, plot)
        return groups
