"""Running a query against the library."""

from collections.abc import Collection, Iterator

from indexer.analysis.registry import DEFAULT_METHOD, check_method_name
from indexer.errors import SongformError, UsageError
from indexer.search.hints import one_of
from indexer.search.likeness import orders_by_likeness
from indexer.search.query import Terms, parse
from indexer.stats import GROUPINGS, Stats
from indexer.store import structures
from indexer.store.engine.database import Database
from indexer.store.query import listing
from indexer.store.query.filters import Equals
from indexer.store.query.stats import gather_stats
from indexer.structure import Analysis
from indexer.text import printable
from indexer.track import TAG_NAMES, Track

_TRACKS_NAMED = 5


class NoSuchTrackError(SongformError):
    """What should name one track names none."""


def find(
    database: Database,
    terms: Terms,
    method: str | None = None,
    limit: int | None = None,
    offset: int = 0,
    tags: Collection[str] = TAG_NAMES,
) -> list[Track]:
    """Naming a method, here or in a `method:` term, leaves out tracks that it has not analysed."""
    if limit is not None and limit < 0:
        raise UsageError(f"the limit cannot be negative, as {limit} is")
    query = parse(terms)
    if method:
        query.filters.append(Equals("method", check_method_name(method)))
    if query.like is not None:
        model = analysis_of(database, only_track(database, [query.like], method))
        query.orders[:0] = orders_by_likeness(model)
    with database.read() as connection:
        return listing.find_tracks(
            connection,
            query.filters,
            query.orders,
            preferred_method=DEFAULT_METHOD,
            likeliest=query.likeliest,
            limit=limit,
            offset=offset,
            tags=tags,
        )


def only_track(database: Database, terms: Track | Terms, method: str | None = None) -> Track:
    """The one track that matches. If there are several, the error lists some by id."""
    if isinstance(terms, Track):
        return terms
    tracks = find(database, terms, method, _TRACKS_NAMED + 1)
    if len(tracks) == 1:
        return tracks[0]
    asked = printable(" ".join(map(str, terms)) if isinstance(terms, list | tuple) else str(terms))
    if not tracks:
        raise NoSuchTrackError(f"no track matches {asked}")
    lines = [f"  id:{track.id}  {printable(track.name)}" for track in tracks[:_TRACKS_NAMED]]
    lines += ["  and more"] * (len(tracks) > _TRACKS_NAMED)
    raise SongformError("\n".join([f"several tracks match {asked}:", *lines]))


def count_forms(database: Database, terms: Terms, limit: int) -> tuple[int, dict[str, int]]:
    """The number of matches, and the `limit` commonest forms among them with their counts."""
    filters = parse(terms).filters
    with database.read() as connection:
        return listing.count_forms(
            connection, filters, preferred_method=DEFAULT_METHOD, limit=limit
        )


def stats(database: Database, terms: Terms, by: str | None, method: str | None) -> list[Stats]:
    """What forms the matches hold: for each value of `by`, or else for all of them."""
    filters = parse(terms).filters
    if method:
        filters.append(Equals("method", check_method_name(method)))
    grouping = one_of(by, GROUPINGS, "grouping") if by else None
    with database.read() as connection:
        return gather_stats(connection, filters, grouping, preferred_method=DEFAULT_METHOD)


def with_analyses(database: Database, tracks: list[Track]) -> Iterator[tuple[Track, Analysis]]:
    for track in tracks:
        with database.read() as connection:
            analysis = structures.load(connection, track)
        if analysis:
            yield track, analysis


def analysis_of(database: Database, track: Track) -> Analysis:
    for _, analysis in with_analyses(database, [track]):
        return analysis
    raise NoSuchTrackError(f"{printable(track.name)} is no longer in the library")
