"""Running a query."""

from collections.abc import Iterator
from dataclasses import replace

from indexer.analysis.registry import DEFAULT_METHOD, check_method_name
from indexer.errors import UsageError
from indexer.search.query import Query, Terms, parse
from indexer.store import listing, structures
from indexer.store.database import Database
from indexer.store.filters import Equals, Satisfies
from indexer.structure import Analysis
from indexer.track import Track


def find(
    database: Database, terms: Terms, method: str | None = None, limit: int | None = None
) -> list[Track]:
    """Naming a method, here or in a `method:` term, leaves out tracks that it has not analysed."""
    if limit is not None and limit < 0:
        raise UsageError(f"the limit cannot be negative, as {limit} is")
    query = parse(terms)
    if method:
        query.filters.append(Equals("method", check_method_name(method)))
    if limit and (shortlist := _only_the_nearest(query)):
        tracks = _run(database, shortlist, limit)
        if len(tracks) == limit:
            return tracks
    return _run(database, query, limit)


def _only_the_nearest(query: Query) -> Query | None:
    """Ranking every form of a large library takes a second, and the nearest few often suffice."""
    first = next(iter(query.orders), None)
    if not (first and (rank := first.rank) and (is_near := first.is_near)):
        return None
    among_near = replace(first, rank=lambda form: rank(form) if is_near(form) else -1)
    return Query([*query.filters, Satisfies(first.field, is_near)], [among_near, *query.orders[1:]])


def _run(database: Database, query: Query, limit: int | None) -> list[Track]:
    named = (f.value for f in query.filters if isinstance(f, Equals) and f.field == "method")
    with database.read() as connection:
        return listing.find_tracks(
            connection,
            query.filters,
            query.orders,
            preferred_method=next(named, DEFAULT_METHOD),
            limit=limit,
        )


def with_analyses(database: Database, tracks: list[Track]) -> Iterator[tuple[Track, Analysis]]:
    for track in tracks:
        with database.read() as connection:
            analysis = structures.load(connection, track)
        if analysis:
            yield track, analysis
